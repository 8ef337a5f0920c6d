using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace NomaTestbed.Controller.Hosting;

/// <summary>The host that the loop runs in, and anything that is served beside it.</summary>
internal static class LoopHost
{
    /// <summary>Returns, or throws what ended the loop, only once RF is off and the run is stored.</summary>
    /// <param name="builder">With whatever else is to be hosted. That starts before the loop and stops after it.</param>
    public static async Task RunAsync(IHostBuilder builder, LoopService loop, CancellationToken cancellation)
    {
        using var host = builder.ConfigureServices(services => AddServices(services, loop)).Build();
        await host.StartAsync(cancellation);
        var running = loop.ExecuteTask!;
        await running.WaitAsync(cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await host.StopAsync(CancellationToken.None);
        await running;
    }

    private static void AddServices(IServiceCollection services, LoopService loop)
    {
        services.AddSingleton<IHostLifetime, CallerLifetime>();
        services.AddSingleton<IHostedService>(loop);
        services.Configure<HostOptions>(options =>
            options.BackgroundServiceExceptionBehavior = BackgroundServiceExceptionBehavior.Ignore);
    }

    /// <summary>Leaves the signals to the command line, which handles more of them than the host would.</summary>
    private sealed class CallerLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
