using System.Collections.Concurrent;
using System.Net;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Dashboard;

/// <summary>Answers each request: the page, or the API of docs/dashboard.md.</summary>
internal sealed class Routes(LoopRun service, LiveRun live, Access access) : IHttpApplication<HttpContext>
{
    public const int MaxBodyBytes = 16 * 1024;

    private static readonly JsonSerializerOptions JsonOptions = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower) },
    };

    private readonly ConcurrentDictionary<string, bool> reportedFaults = new();
    private readonly Farewell farewell = new();

    /// <summary>Tells every open page how the run ended. One that never began has only its error to tell.</summary>
    public void SayFarewell()
    {
        var reason = service.Running?.Exception?.GetBaseException().Message;
        var ended = new { outcome = reason is null ? RunOutcome.Stopped : RunOutcome.Failed, reason };
        var last = live.Snapshot() is { End: not null } ? State().Body : new { rf_state = RfOutput.Unknown, ended };
        farewell.Say(JsonSerializer.SerializeToUtf8Bytes(last, JsonOptions));
    }

    public HttpContext CreateContext(IFeatureCollection contextFeatures) => new DefaultHttpContext(contextFeatures);

    public void DisposeContext(HttpContext context, Exception? exception)
    {
    }

    public async Task ProcessRequestAsync(HttpContext context)
    {
        var (request, response) = (context.Request, context.Response);
        response.Headers.CacheControl = "no-store";
        response.Headers.XContentTypeOptions = "nosniff";

        // No other site may frame the page, and so borrow a click on it.
        response.Headers.ContentSecurityPolicy = "default-src 'self'; img-src data:; form-action 'none'; frame-ancestors 'none'";
        var mayGetPage = Access.IsLocal(request) && request.Method == HttpMethods.Get;
        if (mayGetPage && PageFiles.Find(request.Path, access) is var (type, bytes))
        {
            response.ContentType = type;
            await response.Body.WriteAsync(bytes);
            return;
        }

        if (mayGetPage && request.Path == "/api/end" && access.IsPage(request) && await farewell.TryServeAsync(context))
        {
            return;
        }

        var (status, body) = await AnswerOrReportAsync(request);
        response.StatusCode = (int)status;
        response.ContentType = "application/json";
        response.Headers.WWWAuthenticate = status == HttpStatusCode.Unauthorized ? "Bearer" : null;
        await response.Body.WriteAsync(body, context.RequestAborted);
    }

    private static Reply Refuse(HttpStatusCode status, string error) => new(new { error }, status);

    private static Reply NotOpen(string advice = "Try again.") =>
        new(new { error = $"The bench is still being opened. {advice}", rf_state = RfOutput.Unknown },
            HttpStatusCode.ServiceUnavailable);

    // Kestrel has no log here, so a fault of ours becomes an event of the run. A page asks often, so each is told once.
    private async Task<(HttpStatusCode Status, byte[] Body)> AnswerOrReportAsync(HttpRequest request)
    {
        try
        {
            var reply = await AnswerAsync(request);
            return (reply.Status, JsonSerializer.SerializeToUtf8Bytes(reply.Body, JsonOptions));
        }
        catch (Exception fault) when (!request.HttpContext.RequestAborted.IsCancellationRequested)
        {
            var error = $"{request.Path} failed ({fault.GetType().Name}: {fault.Message})";
            if (reportedFaults.TryAdd($"{request.Path} {fault.GetType()}", true))
            {
                service.Loop?.Session.Recorder.Report("dashboard", "route-failed", error);
            }

            return (HttpStatusCode.InternalServerError, JsonSerializer.SerializeToUtf8Bytes(new { error }));
        }
    }

    private async Task<Reply> AnswerAsync(HttpRequest request) => (request.Method, request.Path.Value) switch
    {
        _ when !Access.IsLocal(request) => Refuse(HttpStatusCode.Forbidden, "Use the address 127.0.0.1 or localhost."),
        ("GET", "/api/state") => State(),
        ("GET", "/api/cycles") => Cycles(request.Query["after"]),
        ("POST", "/api/rf-off") when access.MayTurnRfOff(request) => await TurnRfOffAsync(),
        ("POST", "/api/settings") when access.MayChange(request) => await ChangeAsync(request),
        ("POST", "/api/rf-off" or "/api/settings") => Refuse(
            HttpStatusCode.Unauthorized, "This needs the token from the link that noma printed (Authorization: Bearer TOKEN)."),
        (_, "/api/state" or "/api/cycles") => Refuse(HttpStatusCode.MethodNotAllowed, "Use GET."),
        (_, "/api/rf-off" or "/api/settings") => Refuse(HttpStatusCode.MethodNotAllowed, "Use POST."),
        _ => Refuse(HttpStatusCode.NotFound, "The API is /api/state, /api/cycles, /api/settings and /api/rf-off."),
    };

    private Reply State() =>
        service.Loop is { } loop && live.Snapshot() is { } snapshot ? new Reply(RunState.Of(loop, snapshot)) : NotOpen();

    private Reply Cycles(string? after) =>
        long.TryParse(after ?? "-1", out var cycle)
            ? new Reply(live.CyclesAfter(cycle))
            : Refuse(HttpStatusCode.BadRequest, "after must be a cycle's number.");

    private async Task<Reply> TurnRfOffAsync()
    {
        var rf = await service.TurnRfOffAsync("RF was turned off from the dashboard.");
        var error = $"RF off is not confirmed: {rf.Reason} noma keeps trying; switch it off by hand.";
        return rf.Output == RfOutput.Off ? new Reply(new { rf_off = true, rf_state = rf.Output })
            : rf == RfState.BeforeOpening ? NotOpen("It will not be told to transmit, but has not confirmed RF off yet.")
            : new Reply(new { error, rf_state = rf.Output }, HttpStatusCode.BadGateway);
    }

    private async Task<Reply> ChangeAsync(HttpRequest request)
    {
        if (service.Loop is not { } loop)
        {
            return NotOpen();
        }

        try
        {
            using var body = new MemoryStream();
            await request.Body.CopyToAsync(body);
            loop.Change(settings => SettingsRequest.Apply(body.ToArray(), settings));
            return State();
        }
        catch (InputException error)
        {
            return Refuse(HttpStatusCode.BadRequest, error.Message);
        }
        catch (BadHttpRequestException error)
        {
            return Refuse((HttpStatusCode)error.StatusCode, error.Message);
        }
    }

    private sealed record Reply(object Body, HttpStatusCode Status = HttpStatusCode.OK);
}
