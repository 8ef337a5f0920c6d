using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using NomaTestbed.Controller.Hosting;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Dashboard;

/// <summary>Serves the dashboard beside a hosted loop.</summary>
public static partial class NomaDashboardServices
{
    /// <summary>Adds the live page and its API, and logs their link. A simulated bench then runs in real time.</summary>
    /// <param name="services">With the loop added.</param>
    /// <param name="port">A port of 127.0.0.1; 0 takes a free one.</param>
    public static IServiceCollection AddNomaDashboard(this IServiceCollection services, int port) =>
        services.AddDashboard(port, announce: null);

    internal static IServiceCollection AddDashboard(this IServiceCollection services, int port, Action<string>? announce)
    {
        services.PostConfigure<NomaLoopOptions>(options => options.IsPaced = true);
        services.AddSingleton<LiveRun>();
        services.AddSingleton<IRunSink>(host => host.GetRequiredService<LiveRun>());
        return services.AddHostedService(host => new DashboardService(
            port,
            host.GetRequiredService<LoopRun>(),
            host.GetRequiredService<LiveRun>(),
            announce ?? host.GetRequiredService<ILogger<INomaLoop>>().LogLink));
    }

    [LoggerMessage(7, LogLevel.Information, "Dashboard: {Link}")]
    private static partial void LogLink(this ILogger logger, string link);
}
