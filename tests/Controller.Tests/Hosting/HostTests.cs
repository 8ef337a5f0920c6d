using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using NomaTestbed.Controller.Hosting;
using NomaTestbed.Controller.Profiles.Plugins;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Store;
using NomaTestbed.Simulator.Clock;

namespace NomaTestbed.Controller.Tests.Hosting;

public sealed class HostTests : IDisposable, IRunListener, ILoggerProvider, ILogger
{
    private readonly TempFolder folder = new();
    private readonly HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
    private readonly ConcurrentQueue<(LogLevel Level, string Text)> log = new();
    private readonly ConcurrentQueue<CycleReport> cycles = new();
    private readonly TaskCompletionSource running = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public HostTests()
    {
        builder.Configuration.AddInMemoryCollection([new("Noma:Profile", "simulator"), new("Noma:OutputFolder", Run)]);
        builder.Services.AddSingleton<IRunListener>(this);
        builder.Logging.AddProvider(this);
    }

    private string Run => folder.PathOf("run");

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task One_call_runs_the_loop_with_the_hosts_configuration_logger_listener_and_metrics()
    {
        builder.Configuration["Noma:Set:0"] = "loop.design=zf-gee";
        builder.Services.AddNomaLoop(options => options.Cycles = 25);
        using var host = builder.Build();
        var measured = new ConcurrentQueue<(string Name, double Value)>();
        using var metrics = Listen(host, measured);

        await host.StartAsync();
        await host.WaitForShutdownAsync();

        metrics.RecordObservableInstruments();
        using var stored = RunReader.Open(Run);
        Assert.Equal(stored.Cycles().Select(cycle => cycle.MeasuredPowerWatts), cycles.Select(cycle => cycle.MeasuredPowerWatts));
        Assert.Contains("\"design\":\"zf-gee\"", cycles.First().ToJson());
        Assert.Equal(25, measured.Where(point => point.Name == "noma.cycles solved").Sum(point => point.Value));
        Assert.Equal(
            stored.Readings().Select(reading => reading.Watts!.Value),
            measured.Where(point => point.Name == $"noma.draw {stored.Header.Meters[0].Name}").Select(point => point.Value));
        Assert.Contains(("noma.rf.state off", 1), measured);
        Assert.Contains((LogLevel.Information, "The run has ended: Done. RF is Off."), log);
    }

    [Fact]
    public async Task RF_is_off_while_other_services_start_and_before_any_is_stopped()
    {
        var seen = new List<RfOutput>();
        builder.Services.AddNomaLoop(options => options.IsPaced = true);
        builder.Services.AddHostedService(host => new Neighbour(() => seen.Add(host.GetRequiredService<INomaLoop>().Rf.Output)));
        using var host = builder.Build();
        await host.StartAsync();
        await running.Task;

        await host.StopAsync();

        await host.Services.GetRequiredService<INomaLoop>().Completion;
        Assert.Equal([RfOutput.Unknown, RfOutput.Off], seen);
    }

    [Fact]
    public async Task A_host_that_is_only_disposed_still_mutes()
    {
        builder.Services.AddNomaLoop(options => options.IsPaced = true);
        var host = builder.Build();
        var loop = host.Services.GetRequiredService<INomaLoop>();
        await host.StartAsync();
        await running.Task;

        host.Dispose();

        Assert.Equal(RfOutput.Off, loop.Rf.Output);
    }

    [Fact]
    public async Task A_trip_on_the_hosts_clock_is_logged_counted_and_thrown()
    {
        var clock = new VirtualClock();
        builder.Services.AddSingleton<TimeProvider>(clock);
        builder.Services.AddNomaLoop(options =>
        {
            (options.Cycles, options.StopsHost) = (5, false);
            options.Set.Add("safety.trip_w=1");
        });
        using var host = builder.Build();
        var measured = new ConcurrentQueue<(string Name, double Value)>();
        using var metrics = Listen(host, measured);

        await host.StartAsync();

        var error = await Assert.ThrowsAnyAsync<Exception>(() => host.Services.GetRequiredService<INomaLoop>().Completion);
        Assert.Contains((LogLevel.Critical, $"The run failed: {error.Message}"), log);
        Assert.Contains(("noma.faults loop", 1), measured);
        Assert.NotEqual(0, clock.GetTimestamp());
    }

    void IRunListener.OnCycle(CycleReport cycle)
    {
        cycles.Enqueue(cycle);
        running.TrySetResult();
    }

    ILogger ILoggerProvider.CreateLogger(string categoryName) => this;

    IDisposable? ILogger.BeginScope<TState>(TState state) => null;

    bool ILogger.IsEnabled(LogLevel logLevel) => true;

    void ILogger.Log<TState>(
        LogLevel level, EventId id, TState state, Exception? error, Func<TState, Exception?, string> format) =>
        log.Enqueue((level, format(state, error)));

    // Each measurement is named by its instrument and its first tag after "simulated".
    private static MeterListener Listen(IHost host, ConcurrentQueue<(string Name, double Value)> measured)
    {
        var factory = host.Services.GetRequiredService<IMeterFactory>();
        var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter.Scope == factory)
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<long>((instrument, value, tags, _) => Take(instrument, value, tags));
        listener.SetMeasurementEventCallback<int>((instrument, value, tags, _) => Take(instrument, value, tags));
        listener.SetMeasurementEventCallback<double>((instrument, value, tags, _) => Take(instrument, value, tags));
        listener.Start();
        return listener;

        void Take(Instrument instrument, double value, ReadOnlySpan<KeyValuePair<string, object?>> tags) =>
            measured.Enqueue(($"{instrument.Name} {(tags.Length > 1 ? tags[1].Value : "")}", value));
    }

    private sealed class Neighbour(Action look) : IHostedService
    {
        public Task StartAsync(CancellationToken cancellationToken) => StopAsync(cancellationToken);

        public Task StopAsync(CancellationToken cancellationToken)
        {
            look();
            return Task.CompletedTask;
        }
    }
}
