using Microsoft.Playwright;

namespace NomaTestbed.EndToEnd.Tests.Dashboard;

/// <summary>The page in real Chromium, on the simulator.</summary>
[Collection(Chromium.Collection)]
public sealed class BrowserTests(Chromium chromium)
{
    // Nothing in a chart but its data has the first series' blue.
    private const string BluePixels = """
        canvas => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data
            .filter((red, at, pixels) => at % 4 === 0 && pixels[at + 2] - red > 100).length
        """;

    private const string ChartsHaveData = $"""
        () => [...document.querySelectorAll("figure:not(#goodput-chart) canvas")]
            .map({BluePixels}).filter(count => count > 100).length === 6
        """;

    [SkippableFact]
    public async Task The_page_draws_the_run_changes_it_and_outlives_it()
    {
        await using var tab = await chromium.NewTabAsync();
        using var run = await WatchedRun.StartAsync("--set", "name=<img src=x>bench", "--set", "link.min_sinr=1.5");
        await tab.Page.RouteAsync("**/api/state", route => route.FulfillAsync(new() { Status = 503, Body = "{}" }));
        await tab.Page.GotoAsync(run.Link);
        await tab.SeeAsync("#alert", "noma is opening the bench.");
        await tab.SeeAsync("#rf-state", "RF UNKNOWN");
        await tab.Page.UnrouteAllAsync(new() { Behavior = UnrouteBehavior.Wait });
        await tab.SeeAsync("#name", "<img src=x>bench");
        await tab.SeeAsync("#gee", "Mbit/J");
        await tab.SeeAsync("#devices", "supply: 6.");
        await tab.SeeAsync("#plan-form", "gee: NOMA, all in one group");
        await tab.SeeAsync("#plan-antennas", "4 of 4");
        Assert.True(await tab.Page.IsVisibleAsync("#simulated"));
        Assert.Equal(run.Address, tab.Page.Url);
        await tab.Page.WaitForFunctionAsync(ChartsHaveData, null, new() { PollingInterval = 250 });
        await AssertBeamsPointWhereSteeredAsync(tab.Page);

        var offered = await tab.Page.Locator("[name=design] option").AllTextContentsAsync();
        Assert.Equal(["gee", "srm", "pmin", "zf", "zf-gee", "sdma", "hybrid", "rsma", "best"], offered);
        await tab.ApplyAsync("power_budget_w", "9 W", "at most 2 W");
        await tab.SeeAsync("[name=power_budget_w][aria-invalid=true] + em", "In force: 2 W");
        await tab.Page.SelectOptionAsync("[name=design]", "zf-gee");
        await tab.Page.FillAsync("[name=min_sinr]", "1.76 dB; -10 dB, 0,5");
        await tab.ApplyAsync("power_budget_w", "750 mW", "Applied");
        var changed = await run.CycleAsync(cycle => (double)cycle["power_budget_w"]! == 0.75);
        Assert.Equal(("zf-gee", "[1.5,0.1,0.5]"), ((string?)changed["design"], changed["min_sinr"]!.ToJsonString()));
        await tab.SeeAsync("#plan-form", "zf-gee: no cancelling");
        foreach (var (typed, floors) in new[] { ("1,2,3", "[1,2,3]"), ("[3, 2, 1]", "[3,2,1]") })
        {
            await tab.ApplyAsync("min_sinr", typed, "Applied");
            Assert.Equal(floors, (await run.GetAsync("api/state"))["settings"]!["min_sinr"]!.ToJsonString());
        }

        await run.StopAsync();
        await tab.SeeAsync("#alert", "The run was stopped.");
        await tab.SeeAsync("#rf-state", "RF OFF");
        Assert.All(tab.Requests, url => Assert.StartsWith(run.Address, url));
    }

    [SkippableFact]
    public async Task Without_the_link_a_narrow_dark_page_of_eight_users_can_only_look_and_turn_RF_off()
    {
        var phone = new ViewportSize { Width = 360, Height = 640 };
        await using var tab = await chromium.NewTabAsync(new() { ViewportSize = phone, ColorScheme = ColorScheme.Dark });
        using var run = await WatchedRun.StartAsync(
            "--set", "simulator.users=8", "--set", "simulator.antennas=8", "--set", "loop.design=srm",
            "--set", "link.min_sinr=[0, 0, 0, 0, 0, 0, 0, 90 dB]");
        await tab.Page.GotoAsync(run.Address);
        await tab.SeeAsync("#users tbody tr:first-child > :nth-child(4)", "100.0 %");
        await tab.SeeAsync("#users tr.missing", "User 7");
        await tab.Page.ClickAsync("#users tr.missing");
        await tab.SeeAsync("#users [aria-pressed=true]", "User 7");
        await tab.Page.HoverAsync("#beam-chart .u-over");
        await tab.SeeAsync("#beam-chart .readout", "User 7");
        Assert.DoesNotContain("User 0", await tab.Page.TextContentAsync("#beam-chart .readout"));

        await tab.ApplyAsync("power_budget_w", "1", "token");
        Assert.True(await tab.Page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth && scrollY > 0"));
        Assert.InRange((await tab.Page.Locator("#rf-off").BoundingBoxAsync())!.Y, 0, 50);

        await tab.Page.ClickAsync("#rf-off");
        await tab.SeeAsync("#rf-off", "LATCHED");
        await tab.SeeAsync("#alert", "RF stays off");
        Assert.InRange((await tab.Page.Locator("#alert").BoundingBoxAsync())!.Y, 0, 150);
        await tab.Page.FillAsync("#token", "tökén€");
        await tab.ApplyAsync("power_budget_w", "1", "not the token");
        await tab.Page.FillAsync("#token", run.Token);
        await tab.ApplyAsync("power_budget_w", "1", "Applied");
    }

    // A quarter turn back from each antenna to the next matches sin θ = 1/2, and four unit weights then give 16 W.
    // The second of two subbands has the same beam, and a silent stream lies between.
    private static async Task AssertBeamsPointWhereSteeredAsync(IPage page)
    {
        var peak = await page.EvaluateAsync<double[]>("""
            async () => {
                const { anglesDegrees, antennaWatts, streamPatternWatts } = await import("/beams.js");
                const [re, im, silent] = [[1, 0, -1, 0], [0, -1, 0, 1], [0, 0, 0, 0]];
                const weights = { re: [re, silent, re, silent], im: [im, silent, im, silent] };
                const [pattern, other] = streamPatternWatts(weights, 2);
                const most = Math.max(...pattern);
                const degrees = anglesDegrees[pattern.indexOf(most)];
                return [degrees, Math.round(1e6 * most) / 1e6, Math.max(...other), ...antennaWatts(weights)];
            }
            """);
        Assert.Equal([30, 32, 0, 2, 2, 2, 2], peak);
    }
}
