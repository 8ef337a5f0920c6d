using System.Net;
using NomaTestbed.EndToEnd.Tests.Instruments;

namespace NomaTestbed.EndToEnd.Tests.Dashboard;

/// <summary>What the page says about RF, held against the emulated array's own log. No watchdog comes to the rescue.</summary>
[Collection(Chromium.Collection)]
public sealed class RfOnThePageTests(Chromium chromium)
{
    // Keeps everything that the page shows from now on, however briefly: its header, and what covers the beams.
    private const string Witness = """
        () => {
            window.said = new Set();
            const note = () => {
                const cover = getComputedStyle(document.querySelector("#beam-chart .u-over"), "::after").content;
                said.add(cover);
                ["rf-state", "rf-off", "alert"].forEach(id => said.add(document.getElementById(id).textContent));
            };
            new MutationObserver(note).observe(document.body, { subtree: true, childList: true, attributeFilter: ["data-rf"] });
        }
        """;

    private const string ClaimOfOff = "^RF OFF$|LATCHED|RF is off|stays off";

    [SkippableFact]
    public async Task An_array_that_refuses_to_mute_or_vanishes_is_never_shown_as_off()
    {
        await using var tab = await chromium.NewTabAsync();
        await using var lab = await EmulatedLab.StartAsync();
        using var run = await WatchAsync(lab, tab);

        lab.Inject("array:refuse,on=OUTP OFF,for=100000");
        await tab.Page.ClickAsync("#rf-off");
        await tab.SeeAsync("#alert", "The array has NOT confirmed RF off.");
        for (var change = 1; change <= 60; change++)
        {
            await run.SendAsync(HttpMethod.Post, "api/settings", $$"""{"power_budget_w": "{{change}} mW"}""", run.Token);
        }

        Assert.Equal(HttpStatusCode.BadGateway, (await run.SendAsync(HttpMethod.Post, "api/rf-off", token: run.Token)).Status);
        await tab.SeeAsync("#transmit-note", "60 mW");
        await tab.SeeAsync("#rf-state", "RF UNKNOWN");
        await AssertStillOnAndNeverShownOffAsync(lab, tab);

        lab.Inject("array:heal");
        await tab.SeeAsync("#rf-off", "RF LATCHED OFF");
        Assert.StartsWith("RF off", LastOutput(lab));

        lab.Inject("array:away");
        await tab.SeeAsync("#rf-state", "RF UNKNOWN");
        await tab.SeeAsync("#devices [data-tone=bad] >> nth=0", "array:");
        lab.Inject("array:heal");
        await tab.SeeAsync("#devices", "array: OK");
        await tab.SeeAsync("#rf-state", "RF OFF");
        await tab.SeeAsync("#faults", "did not confirm RF off");
    }

    [SkippableFact]
    public async Task Devices_that_hang_look_stale_and_a_killed_noma_leaves_RF_unknown()
    {
        await using var tab = await chromium.NewTabAsync();
        await using var lab = await EmulatedLab.StartAsync();
        using var run = await WatchAsync(lab, tab);

        lab.Inject("array:missing,for=100000");
        await tab.SeeAsync("#alert", "RF MAY STILL BE ON");
        await tab.SeeAsync(".stale #draw-note", "the meters' latest reading");
        lab.Inject("amps:missing,for=100000");
        await tab.SeeAsync("#alert", "Meter amps: has stopped answering.");
        await tab.SeeAsync("#draw-note", "no fresh reading");
        await tab.SeeAsync("#status[data-tone=bad]", "Cycle");

        run.Process.Send(Signal.Kill);
        await tab.SeeAsync("#alert", "No answer from noma. RF MAY STILL BE ON");
        await tab.Page.ClickAsync("#rf-off");
        await tab.SeeAsync("#alert", "RF off was NOT confirmed.");
        await tab.SeeAsync("#rf-state", "RF UNKNOWN");
        await AssertStillOnAndNeverShownOffAsync(lab, tab);
    }

    [SkippableFact]
    public async Task A_run_that_ends_without_its_array_says_why_and_that_RF_is_unknown()
    {
        await using var tab = await chromium.NewTabAsync();
        await using var lab = await EmulatedLab.StartAsync();
        using var run = await WatchAsync(lab, tab, "--set", "safety.array_timeout_s=0.1");

        lab.Inject("array:away");
        (await run.Process.WaitAsync()).Expect(1);
        await tab.SeeAsync("#alert", "The run failed.");
        await tab.SeeAsync("#alert", "safety.array_timeout_s");
        await tab.SeeAsync("#rf-state", "RF UNKNOWN");
        await AssertStillOnAndNeverShownOffAsync(lab, tab);
    }

    private static async Task<WatchedRun> WatchAsync(EmulatedLab lab, Tab tab, params string[] options)
    {
        string[] patient =
        [
            .. EmulatedLab.Timeouts(600), "array.watchdog_s=0", "loop.period_s=0.3", "safety.array_timeout_s=600",
            "safety.meter_timeout_s=600",
        ];
        var run =
            await WatchedRun.StartOnAsync([lab.ProfilePath, .. patient.SelectMany(key => new[] { "--set", key }), .. options]);
        try
        {
            await tab.Page.GotoAsync(run.Link);
            await tab.SeeAsync("#rf-state", "RF ON");
            await tab.Page.EvaluateAsync(Witness);
            return run;
        }
        catch
        {
            run.Dispose();
            throw;
        }
    }

    private static string LastOutput(EmulatedLab lab) =>
        lab.ArrayLog.Last(line => line.StartsWith("RF o", StringComparison.Ordinal));

    private static async Task AssertStillOnAndNeverShownOffAsync(EmulatedLab lab, Tab tab)
    {
        var said = await tab.Page.EvaluateAsync<string[]>("[...said]");
        Assert.StartsWith("RF on", LastOutput(lab));
        Assert.Contains("RF UNKNOWN", said);
        Assert.All(said, text => Assert.DoesNotMatch(ClaimOfOff, text));
    }
}
