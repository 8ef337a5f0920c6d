using System.Text.Json.Nodes;

namespace NomaTestbed.EndToEnd.Tests;

[Collection(nameof(VirtualSdr))]
public sealed class SdrCheckTests
{
    [SkippableFact]
    public async Task A_transmit_check_finds_the_rooms_truth_and_its_advice_leaves_nothing_to_suggest()
    {
        using var sdr = await VirtualSdr.CreateAsync();
        string[] room =
        [
            $"array.device={sdr.Radio("role=array,channels=4,amplifier_db=40,clock=stepped,echo_db=0,echo_delay=2")}",
            $"array.user_device={sdr.Radio("role=users,channels=3,amplifier_db=40,clock=stepped,ppm=2")}",
            "array.receive_gain_db=46",
        ];

        var first = await CheckAsync(sdr, room);
        string[] advice = [.. first["suggestions"]!.AsArray().Select(suggestion => (string)suggestion!["set"]!)];
        var second = await CheckAsync(sdr, [.. room, .. advice]);

        // Two paths, two samples apart at 768 kS/s, spread by one sample if they are equally strong, and else by less.
        var links = first["links"]!.AsArray();
        Assert.All(links, link => Assert.InRange((double)link!["delay_spread_s"]! * 768e3, 0.5, 1.05));
        Assert.All(links, link => Assert.Equal(-2 * 2450, (double)link!["frequency_offset_hz"]!, tolerance: 50));
        Assert.Equal(["array.users.0.gain_db", "link.subbands"], advice.Select(assignment => assignment.Split('=')[0]));
        Assert.Empty(second["suggestions"]!.AsArray());
        Assert.Null(second["keeps_up"]);
    }

    [SkippableFact]
    public async Task A_gain_that_rounds_past_the_ceiling_fails_before_anything_is_sent()
    {
        using var sdr = await VirtualSdr.CreateAsync();
        var gains = VirtualSdr.Set("array.gain_db=74.9", "array.max_gain_db=74.9");

        var result = await sdr.RunAsync(["check", VirtualSdr.Profile, "--transmit", "--json", .. sdr.OwnRadios, .. gains]);

        Assert.Equal(["array", "supply"], result.Expect(1).JsonLines().Select(line => (string)line["device"]!));
        Assert.Contains("above the ceiling", result.Output, StringComparison.Ordinal);
    }

    private static async Task<JsonNode> CheckAsync(VirtualSdr sdr, string[] assignments)
    {
        var options = VirtualSdr.Set([.. assignments, "meters=[]"]);
        return (await sdr.RunAsync(["check", VirtualSdr.Profile, "--transmit", "--json", .. options])).Expect(0).JsonLines()[^1];
    }
}
