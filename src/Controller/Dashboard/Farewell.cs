using System.Net.WebSockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebSockets;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;

namespace NomaTestbed.Controller.Dashboard;

/// <summary>
/// Pushes the run's last state to each open page over a WebSocket. A hidden tab polls too seldom to catch the end, and a
/// request left waiting would take one of the six connections that a browser allows, which the RF OFF button needs.
/// </summary>
internal sealed class Farewell
{
    private readonly TaskCompletionSource<byte[]> lastState = new(TaskCreationOptions.RunContinuationsAsynchronously);

    private readonly WebSocketMiddleware handshake =
        new(_ => Task.CompletedTask, Options.Create(new WebSocketOptions()), NullLoggerFactory.Instance);

    public void Say(byte[] json) => lastState.TrySetResult(json);

    /// <returns>False when the request is not for a WebSocket.</returns>
    public async Task<bool> TryServeAsync(HttpContext context)
    {
        await handshake.Invoke(context);
        if (!context.WebSockets.IsWebSocketRequest)
        {
            return false;
        }

        using var socket = await context.WebSockets.AcceptWebSocketAsync();
        try
        {
            // The page says nothing, so this ends when it is closed.
            var closed = socket.ReceiveAsync(new byte[1], context.RequestAborted);
            if (await Task.WhenAny(lastState.Task, closed) != closed)
            {
                await socket.SendAsync(await lastState.Task, WebSocketMessageType.Text, true, context.RequestAborted);
            }

            await socket.CloseOutputAsync(WebSocketCloseStatus.NormalClosure, null, context.RequestAborted);
        }
        catch (Exception error) when (error is WebSocketException or OperationCanceledException)
        {
            // The page has gone.
        }

        return true;
    }
}
