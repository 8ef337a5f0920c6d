using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Profiles.Plugins;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Store;

namespace NomaTestbed.Controller.Hosting;

/// <summary>Composes the loop from services.</summary>
public static class NomaLoopServices
{
    /// <summary>
    /// Adds the closed loop to a host. It logs through <c>ILogger</c>, offers the meter <c>NomaTestbed</c>, feeds every
    /// <see cref="IRunListener"/> of the host, and runs on the host's <see cref="TimeProvider"/> if that is not the system's.
    /// Other services reach it as <see cref="INomaLoop"/>.
    /// </summary>
    public static IServiceCollection AddNomaLoop(this IServiceCollection services, Action<NomaLoopOptions>? configure = null)
    {
        services.AddLogging().AddMetrics();
        services.AddOptions<NomaLoopOptions>()
            .Configure<IServiceProvider>((options, host) => host.GetService<IConfiguration>()?.GetSection("Noma").Bind(options))
            .Configure(options => configure?.Invoke(options));
        services.TryAddSingleton<RunOrder>();
        services.TryAddSingleton<RunSummary>();
        services.TryAddEnumerable(ServiceDescriptor.Singleton<IRunSink, RunLog>());
        services.TryAddEnumerable(ServiceDescriptor.Singleton<IRunSink, RunMetrics>());
        services.TryAddSingleton(Compose);
        services.TryAddSingleton<LoopService>();
        services.TryAddSingleton<INomaLoop>(host => host.GetRequiredService<LoopService>());
        return services.AddHostedService(host => host.GetRequiredService<LoopService>());
    }

    private static LoopRun Compose(IServiceProvider host)
    {
        var order = host.GetRequiredService<RunOrder>();
        var runner = new BenchRunner(order.Profile)
        {
            Folder = order.Folder,
            IsPaced = order.IsPaced,
            Stored = host.GetRequiredService<RunSummary>(),
            Sinks = [.. host.GetServices<IRunSink>()],
            Listeners = [.. host.GetServices<IRunListener>()],
            Time = host.GetService<TimeProvider>() is { } time && time != TimeProvider.System ? time : null,
        };
        return new LoopRun(runner, order.Cycles);
    }
}
