using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Dashboard;

/// <summary>The web server. It starts before the loop's service, so that a busy port is found before RF is on.</summary>
internal sealed class DashboardService : IHostedService, IDisposable
{
    private const int MaxConnections = 200;
    private static readonly TimeSpan ClosingTime = TimeSpan.FromSeconds(2);

    private readonly Access access = new(Environment.GetEnvironmentVariable(Access.TokenVariable));
    private readonly Routes routes;
    private readonly Action<string> announce;
    private readonly KestrelServer server;
    private ListenOptions endpoint = null!;

    /// <param name="port">0 takes a free one.</param>
    /// <param name="live">One of the loop's sinks.</param>
    /// <param name="announce">Gets the link to the page, with its token.</param>
    public DashboardService(int port, LoopRun loop, LiveRun live, Action<string> announce)
    {
        if (port is < IPEndPoint.MinPort or > IPEndPoint.MaxPort)
        {
            throw new InputException($"--dashboard must be a port from 1 to {IPEndPoint.MaxPort}, or 0 for any free one.");
        }

        this.announce = announce;
        routes = new Routes(loop, live, access);

        // Kestrel alone reads no settings file or variable, so nothing can move it off loopback.
        var options = new KestrelServerOptions { AddServerHeader = false };
        options.Limits.MaxRequestBodySize = Routes.MaxBodyBytes;
        options.Limits.MaxConcurrentConnections = MaxConnections;
        options.Listen(IPAddress.Loopback, port, listening => endpoint = listening);
        var sockets = new SocketTransportFactory(Options.Create(new SocketTransportOptions()), NullLoggerFactory.Instance);
        server = new KestrelServer(Options.Create(options), sockets, NullLoggerFactory.Instance);
    }

    public async Task StartAsync(CancellationToken cancellationToken)
    {
        try
        {
            await server.StartAsync(routes, cancellationToken);
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            throw new InputException(
                $"The dashboard cannot listen on {endpoint.IPEndPoint}: {error.GetBaseException().Message}. " +
                "Give --dashboard another port, or 0 for any free one.",
                error);
        }

        announce($"http://{endpoint.IPEndPoint}/#token={access.Token}");
    }

    // The loop has ended by now. A stalled client is cut off, so that it cannot hold up the exit.
    public async Task StopAsync(CancellationToken cancellationToken)
    {
        routes.SayFarewell();
        using var closing = new CancellationTokenSource(ClosingTime);
        await server.StopAsync(closing.Token);
    }

    public void Dispose() => server.Dispose();
}
