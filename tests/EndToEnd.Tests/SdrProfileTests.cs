using System.Text.Json.Nodes;

namespace NomaTestbed.EndToEnd.Tests;

/// <summary>Every shipped SDR profile, against the virtual radio's poses of its radios.</summary>
[Collection(nameof(VirtualSdr))]
public sealed class SdrProfileTests
{
    private const string ArrayDevice = "array.device";

    // For each profile, the radios that take the place of its own.
    private static readonly Dictionary<string, (string Key, string Radio)[]> Poses = new()
    {
        ["usrp-b210"] = [(ArrayDevice, "family=b200,loss_db=30")],
        ["limesdr"] = [(ArrayDevice, "family=lime,loss_db=40")],
        ["usrp-array"] =
        [
            .. Enumerable.Range(0, 4).Select(n => ($"array.antennas.{n}.device", $"family=x300,role=array,first={n / 2 * 2}")),
            ("array.user_device", "family=b200,role=users,ppm=2,loss_db=58"),
        ],
        ["cheap-users"] =
        [
            (ArrayDevice, "family=b200,role=array,loss_db=30,loss_step_db=3,noise_dbm_hz=-146"),
            ("array.users.0.device", "family=rtlsdr,first=0,ppm=30"),
            ("array.users.1.device", "family=hackrf,first=1,ppm=-30"),
            ("array.users.2.device", "family=pluto,first=2,ppm=20"),
        ],
    };

    [Fact]
    public void No_shipped_profile_for_a_real_SDR_is_left_out()
    {
        var shipped =
            from path in Directory.GetFiles(Repository.PathOf("hardware-profiles"), "*.yaml")
            let text = File.ReadAllText(path)
            where text.Contains("\n  driver: soapy", StringComparison.Ordinal)
            where !text.Contains("noma_virtual", StringComparison.Ordinal)
            select Path.GetFileNameWithoutExtension(path);

        Assert.Equal(Poses.Keys.Order(), shipped.Order());
    }

    [SkippableTheory]
    [InlineData("usrp-b210")]
    [InlineData("usrp-b210", "array.antennas=[{channel: 0, antenna: TX/RX}]")]
    [InlineData("usrp-array")]
    [InlineData("usrp-array", "array.mode=tdd", "array.tdd.gain_db=50", "array.tdd.receive_gain_db=37")]
    [InlineData("limesdr")]
    [InlineData("cheap-users")]
    public async Task A_shipped_profile_delivers_packets_to_every_user_of_its_own_radios(string name, params string[] changes)
    {
        using var sdr = await VirtualSdr.CreateAsync();
        string[] options = VirtualSdr.Set(
        [
            .. Poses[name].Select(pose => $"{pose.Key}={sdr.Radio(pose.Radio)}"),
            "array.frequency_hz=915 MHz", "array.max_gain_db=50", .. changes,
        ]);
        var summary = await sdr.SummariseAsync(Repository.Profile(name), 3, options);

        AssertDelivers(summary, cycles: 3, leastBitsPerSecond: 1e5);
        Assert.Empty(summary["events"]!.AsObject().Select(pair => pair.Key).Except(["distortion", "reciprocity-calibrated"]));
    }

    [SkippableFact]
    public async Task In_the_virtual_room_packets_arrive_and_the_amplifiers_that_are_off_draw_nothing()
    {
        using var sdr = await VirtualSdr.CreateAsync();
        var profile = sdr.PathOf("room.yaml");
        var shipped = File.ReadAllText(Repository.Profile("virtual-room"));
        File.WriteAllText(profile, shipped.Replace("driver=noma_virtual,", sdr.Radio(""), StringComparison.Ordinal));
        var summary = await sdr.SummariseAsync(profile, 3, VirtualSdr.Set("loop.active_antennas=2", "link.power_budget_w=0.35"));

        // 6 W, and 1 W for each amplifier that is on. The output takes 1 W.
        AssertDelivers(summary, cycles: 3, leastBitsPerSecond: 5e5);
        Assert.InRange((double)summary["measured_power_w"]!, 8.9, 9.1);
    }

    [Theory]
    [InlineData("usrp-b210")]
    [InlineData("usrp-array")]
    [InlineData("limesdr")]
    [InlineData("cheap-users")]
    public void It_names_no_frequency_and_no_ceiling_so_it_cannot_transmit_as_shipped(string name)
    {
        var keys = File.ReadLines(Repository.Profile(name)).Select(line => line.Split(':')[0].Trim());
        Assert.Empty(keys.Intersect(["frequency_hz", "max_gain_db"]));
    }

    private static void AssertDelivers(JsonNode summary, int cycles, double leastBitsPerSecond)
    {
        Assert.Equal(("delivered", cycles), ((string?)summary["rate"], (int)summary["solved_cycles"]!));
        Assert.All(VirtualSdr.Numbers(summary["user_goodput_bps"]), goodput => Assert.InRange(goodput, leastBitsPerSecond, 4e7));
    }
}
