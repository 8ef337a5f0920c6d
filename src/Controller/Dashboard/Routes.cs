using System.Net;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using NomaTestbed.Controller.Hosting;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Dashboard;

/// <summary>Answers each request: the page, or the API of docs/dashboard.md.</summary>
internal sealed class Routes(LoopService service, LiveRun live, Access access) : IHttpApplication<HttpContext>
{
    public const int MaxBodyBytes = 16 * 1024;

    private static readonly JsonSerializerOptions JsonOptions = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower) },
    };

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

        var reply = await AnswerAsync(request);
        response.StatusCode = (int)reply.Status;
        response.ContentType = "application/json";
        response.Headers.WWWAuthenticate = reply.Status == HttpStatusCode.Unauthorized ? "Bearer" : null;
        await JsonSerializer.SerializeAsync(response.Body, reply.Body, JsonOptions, context.RequestAborted);
    }

    private static Reply Refuse(HttpStatusCode status, string error) => new(new { error }, status);

    private static Reply NotOpen() => Refuse(HttpStatusCode.ServiceUnavailable, "The bench is still being opened. Try again.");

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
        service.Loop is { } loop && live.Snapshot() is { Header: { } header } snapshot
            ? new Reply(RunState.Of(loop, header, snapshot))
            : NotOpen();

    private Reply Cycles(string? after) =>
        long.TryParse(after ?? "-1", out var cycle)
            ? new Reply(live.CyclesAfter(cycle))
            : Refuse(HttpStatusCode.BadRequest, "after must be a cycle's number.");

    private async Task<Reply> TurnRfOffAsync()
    {
        var failedBefore = live.Snapshot().FailedMutes;
        await service.TurnRfOffAsync("RF was turned off from the dashboard.");
        return live.Snapshot().FailedMutes == failedBefore
            ? new Reply(new { rf_off = true })
            : Refuse(HttpStatusCode.BadGateway, "The array did not confirm RF off. noma keeps trying; switch it off by hand.");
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
