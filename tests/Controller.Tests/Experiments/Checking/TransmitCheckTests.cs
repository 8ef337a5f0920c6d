using NomaTestbed.Controller.Experiments.Checking;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Tests.Loop;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Tests.Experiments.Checking;

public class TransmitCheckTests
{
    private static readonly Profile Sdr = ProfileFile.Read("virtual-sdr", ["array.lead_s=20ms", "array.gain_db=60"]);

    [Fact]
    public async Task It_draws_no_more_than_a_tenth_of_the_budget_and_ends_muted()
    {
        var mostWatts = 0.0;
        var rig = new Rig("loop.design=srm", "link.power_budget_w=2", "safety.max_power_w=9", "simulator.pa_spread=0")
        {
            Meter = (_, reading) =>
            {
                mostWatts = Math.Max(mostWatts, reading.Watts!.Value);
                return reading;
            },
        };

        var check = await new TransmitCheck(rig.Runner().Profile).RunAsync(default);

        Assert.Equal(6 + (0.2 / 0.3), mostWatts, tolerance: 0.05);
        Assert.Equal("mute", rig.Calls[^1].Name);
        Assert.Equal((null, null), (check.Problem, check.KeepsUp));
    }

    [Fact]
    public async Task The_SNR_is_what_a_run_gives_one_user_at_the_whole_budget()
    {
        string[] alone = ["simulator.users=1", "simulator.doppler_hz=0", "loop.design=srm", "link.min_sinr=70 dB"];

        var check = await new TransmitCheck(ProfileFile.Read("simulator", alone)).RunAsync(default);

        var measured = (await Rig.RunAsync(1, [.. alone, "link.min_sinr=0"])).Cycles[0].MeasuredSinr![0]!.Value;
        Assert.Equal(1, check.Users[0].Snr / measured, tolerance: 0.05);
        Assert.Contains($"miss its floor by {70 - (10 * Math.Log10(measured)):F0} dB", Assert.Single(check.Suggestions).Reason);
    }

    [Theory]
    [InlineData(1, null, "array.lead_s=5ms")]
    [InlineData(5, null, null)]
    [InlineData(12, null, "array.lead_s=36ms")]
    [InlineData(5, "underflow", "array.lead_s=40ms")]
    [InlineData(900, "late-burst", "array.lead_s=500ms")]
    public void The_lead_follows_the_longest_stall(double stallMilliseconds, string? fault, string? assignment)
    {
        var check = new LinkCheck(1, false, fault is null ? [] : [new RunEvent(default, "array", fault, "")])
        {
            Radios = new RadioSurvey([], 1, 1, TimeSpan.FromMilliseconds(stallMilliseconds)),
        };

        Assert.Equal((assignment, fault is null), (AssignmentFor(check), check.KeepsUp));
    }

    [Theory]
    [InlineData(100, 5, false, null)]
    [InlineData(100, 30, false, null)]
    [InlineData(100, 30, true, "array.users.0.gain_db=64")]
    [InlineData(100, -4, false, "array.users.0.gain_db=30")]
    [InlineData(0.1, 6, false, "array.gain_db=68")]
    public void Gains_follow_the_headroom_and_the_floor(double snr, double headroomDb, bool isBelowStep, string? assignment)
    {
        var user = new UserCheck([snr], snr, headroomDb, new ReceiverSurvey(0, 0, 0, isBelowStep, null));

        Assert.Equal(assignment, AssignmentFor(new LinkCheck(1, false, []) { Users = [user] }));
    }

    private static string? AssignmentFor(LinkCheck check)
    {
        var assignment = BenchAdvice.For(Sdr, check).SingleOrDefault()?.Assignment;

        // The profile must take it as it stands.
        Sdr.With(assignment is null ? [] : [assignment]);
        return assignment;
    }
}
