using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using NomaTestbed.Controller.Dashboard;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Tests.Dashboard;

public sealed class RoutesTests
{
    private const string Token = "a-test-token";

    private readonly LiveRun live = new();
    private readonly FirstCycle firstCycle = new();

    [Fact]
    public async Task RF_off_is_not_confirmed_before_the_bench_is_open_but_holds_once_it_is()
    {
        var service = Service();
        var routes = new Routes(service, live, new Access(Token));

        var (status, reply) = await SendAsync(routes, "POST", "/api/rf-off");
        Assert.Equal((503, "unknown"), (status, (string?)reply["rf_state"]));

        await service.RunAsync(default);
        var (_, state) = await SendAsync(routes, "GET", "/api/state");
        Assert.Equal("off muted done", $"{state["rf_state"]} {state["latest"]!["status"]} {state["ended"]!["outcome"]}");
    }

    [Fact]
    public async Task A_route_that_throws_says_so_and_leaves_one_event()
    {
        var service = Service(cycles: null);
        using var stop = new CancellationTokenSource();
        var routes = new Routes(service, live, new Access(Token));
        var unreadable = new MemoryStream();
        await unreadable.DisposeAsync();
        var running = service.RunAsync(stop.Token);
        await firstCycle.Done.Task;

        await SendAsync(routes, "POST", "/api/settings", unreadable);
        var (status, reply) = await SendAsync(routes, "POST", "/api/settings", unreadable);
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => running);

        Assert.Equal(500, status);
        Assert.Equal((string?)reply["error"],
            Assert.Single(live.Snapshot()!.Events, told => told.Kind == "route-failed").Message);
    }

    private static async Task<(int Status, JsonNode Reply)> SendAsync(Routes routes, string method, string path,
        Stream? body = null)
    {
        using var reply = new MemoryStream();
        var context = new DefaultHttpContext
        {
            Request = { Method = method, Path = path, Host = new("localhost"), Body = body ?? Stream.Null },
            Response = { Body = reply },
        };
        context.Request.Headers.Authorization = $"Bearer {Token}";
        await routes.ProcessRequestAsync(context);
        return (context.Response.StatusCode, JsonNode.Parse(reply.ToArray())!);
    }

    private LoopRun Service(long? cycles = 2) =>
        new(new BenchRunner(ProfileFile.Read("simulator", [])) { Sinks = [live, firstCycle], IsPaced = cycles is null }, cycles);

    private sealed class FirstCycle : IRunSink
    {
        public TaskCompletionSource Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public void Add(CycleRecord cycle) => Done.TrySetResult();
    }
}
