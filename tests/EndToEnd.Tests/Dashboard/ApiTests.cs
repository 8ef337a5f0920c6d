using System.Diagnostics;
using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using NomaTestbed.EndToEnd.Tests.Instruments;

namespace NomaTestbed.EndToEnd.Tests.Dashboard;

public sealed partial class ApiTests
{
    private const string LowerBudget = """{"power_budget_w": 0.5}""";

    private static readonly string[] OnlyLive = ["time_utc", "floors_met", "user_floors_met", "plan", "latest_reading_w"];

    [Fact]
    public async Task A_change_takes_effect_and_is_recorded()
    {
        using var run = await WatchedRun.StartAsync();
        const string Change = """{"power_budget_w": "27 dBm", "min_sinr": [0.5, "-10 dB", 0], "design": "srm"}""";
        Assert.Equal(HttpStatusCode.OK, (await run.SendAsync(HttpMethod.Post, "api/settings", Change, run.Token)).Status);
        var live = await run.CycleAsync(cycle => (string?)cycle["design"] == "srm");
        await run.StopAsync();

        var stored = (await run.ExportAsync())[(int)live["cycle"]!];
        Assert.Equal(0.501187, (double)stored["transmit_power_w"]!, 1e-4);
        Assert.Equal("[0.5,0.1,0]", stored["min_sinr"]!.ToJsonString());
        var shared = live.AsObject().Where(key => !OnlyLive.Contains(key.Key));
        Assert.All(shared, key => Assert.True(JsonNode.DeepEquals(key.Value, stored[key.Key]), key.Key));
        Assert.Equal(3, (await run.ExportAsync("--events")).Count(happened => (string?)happened["kind"] == "change"));
    }

    [Fact]
    public async Task A_request_that_is_refused_changes_nothing()
    {
        using var run = await WatchedRun.StartAsync();
        var before = (await run.GetAsync("api/state"))["settings"];
        var pageToken = PageToken().Match((await run.SendAsync(HttpMethod.Get, "")).Body).Groups[1].Value;
        (string Path, string Body, string? Token, string? Host, HttpStatusCode Status, string Phrase)[] requests =
        [
            ("api/settings", LowerBudget, null, null, HttpStatusCode.Unauthorized, "token"),
            ("api/settings", LowerBudget, pageToken, null, HttpStatusCode.Unauthorized, "token"),
            ("api/rf-off", "", "wrong", null, HttpStatusCode.Unauthorized, "token"),
            ("api/settings", LowerBudget, run.Token, "lab.example", HttpStatusCode.Forbidden, "127.0.0.1"),
            ("api/settings", """{"design":"zf","power_budget_w":3}""", run.Token, null, HttpStatusCode.BadRequest, "most 2 W"),
            ("api/settings", """{"min_sinr": [1, 2]}""", run.Token, null, HttpStatusCode.BadRequest, "3 users"),
            ("api/settings", """{"design": "external"}""", run.Token, null, HttpStatusCode.BadRequest, "loop.program"),
            ("api/settings", new string(' ', 20_000), run.Token, null, HttpStatusCode.RequestEntityTooLarge, "16384"),
            ("api/state", "", run.Token, null, HttpStatusCode.MethodNotAllowed, "GET"),
        ];
        foreach (var (path, body, token, host, status, phrase) in requests)
        {
            var reply = await run.SendAsync(HttpMethod.Post, path, body, token, host);
            Assert.Equal(status, reply.Status);
            Assert.Contains(phrase, (string?)JsonNode.Parse(reply.Body)!["error"]);
        }

        Assert.Equal(HttpStatusCode.Forbidden, (await run.SendAsync(HttpMethod.Get, "", host: "lab.example")).Status);
        var state = await run.GetAsync("api/state");
        Assert.True(JsonNode.DeepEquals(before, state["settings"]) && state["rf_off"] is null);
        var listeners = IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners();
        Assert.Equal([IPAddress.Loopback], listeners.Where(at => at.Port == new Uri(run.Address).Port).Select(at => at.Address));
    }

    [Fact]
    public async Task RF_off_latches_and_the_draw_falls_to_idle()
    {
        using var run = await WatchedRun.StartAsync("--set", "loop.design=srm");
        Assert.Equal(HttpStatusCode.OK, (await run.SendAsync(HttpMethod.Post, "api/rf-off", token: run.Token)).Status);
        await run.SendAsync(HttpMethod.Post, "api/settings", LowerBudget, run.Token);

        // The simulated bench idles at 4 W and 0.5 W for each of its four antennas.
        await run.CycleAsync(cycle => (double)cycle["power_budget_w"]! == 0.5 && (double?)cycle["latest_reading_w"] < 6.1);
        await run.StopAsync();
        var statuses = (await run.ExportAsync()).Select(cycle => (string?)cycle["status"]);
        Assert.Equal(["muted"], statuses.SkipWhile(status => status == "solved").Distinct());
    }

    [SkippableFact]
    public async Task Over_the_wire_a_lost_meter_shows_and_RF_off_is_only_confirmed_by_the_array()
    {
        await using var lab = await EmulatedLab.StartAsync();
        using var run = await WatchedRun.StartOnAsync(
            lab.ProfilePath, "--set", "safety.array_timeout_s=120", "--set", "safety.meter_timeout_s=120");
        await run.CycleAsync(cycle => cycle["measured_power_w"] is not null);
        Assert.Equal(HttpStatusCode.OK, (await run.SendAsync(HttpMethod.Post, "api/rf-off", token: run.Token)).Status);
        Assert.False(lab.Bench.Array.IsOutputOn);

        lab.Inject("radio:away");
        Assert.Equal("no valid reading", (string?)await run.PollAsync("api/state", state => state["devices"]![2]!["fault"]));
        lab.Inject("array:away");
        Assert.Equal(HttpStatusCode.BadGateway, (await run.SendAsync(HttpMethod.Post, "api/rf-off", token: run.Token)).Status);
        Assert.Contains("did not confirm RF off", (string?)(await run.GetAsync("api/state"))["devices"]![0]!["fault"]);
    }

    [Fact]
    public async Task A_watched_run_keeps_to_real_time_and_no_stalled_client_holds_it_up()
    {
        var wall = Stopwatch.StartNew();
        using var run = await WatchedRun.StartAsync("--set", "simulator.cycles=5");
        using var stalled = new TcpClient { ReceiveBufferSize = 1024 };
        await stalled.ConnectAsync(IPAddress.Loopback, new Uri(run.Address).Port);
        var requests = string.Concat(Enumerable.Repeat("GET /uPlot.iife.min.js HTTP/1.1\r\nHost: localhost\r\n\r\n", 300));
        await stalled.GetStream().WriteAsync(Encoding.ASCII.GetBytes(requests));

        var later = (long)(await run.GetAsync("api/state"))["latest"]!["cycle"]! + 50;
        await run.CycleAsync(cycle => (long)cycle["cycle"]! == later);
        await run.StopAsync();
        Assert.InRange((double)(await run.ExportAsync())[^1]["time_s"]!, 1, wall.Elapsed.TotalSeconds);
    }

    [Fact]
    public async Task A_busy_port_is_refused_before_the_run_starts()
    {
        using var folder = new TempFolder();
        using var busy = new TcpListener(IPAddress.Loopback, 0);
        busy.Start();
        var port = $"{((IPEndPoint)busy.LocalEndpoint).Port}";
        var result = await Noma.RunAsync("run", "simulator", "--dashboard", port, "--out", folder.PathOf("run"));
        Assert.Contains($"cannot listen on 127.0.0.1:{port}", result.Expect(2).Errors);
        Assert.Empty(Directory.GetFileSystemEntries(folder.Root));
    }

    [SkippableFact]
    public async Task The_example_steps_the_budget_and_plots_the_run()
    {
        var python = OutsidePrograms.RequirePython("matplotlib");
        using var run = await WatchedRun.StartAsync();
        var plot = Path.Combine(run.Folder, "steps.png");
        var example = Repository.PathOf("examples/step_budget.py");
        using var steps = new ChildProcess(python, [example, run.Link, "--cycles", "3", "--out", plot], Noma.ForPython);
        (await steps.WaitAsync()).Expect(0);
        await run.StopAsync();

        Assert.Equal("PNG"u8.ToArray(), (await File.ReadAllBytesAsync(plot))[1..4]);
        var budgets = (await run.ExportAsync()).Select(cycle => (double)cycle["power_budget_w"]!);
        Assert.Equal([2, 0.0625, 0.125, 0.25, 0.5, 1], budgets.Distinct());
    }

    [GeneratedRegex("""name="rf-off-token" content="(\w+)""")]
    private static partial Regex PageToken();
}
