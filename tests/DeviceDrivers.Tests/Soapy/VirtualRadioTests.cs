using System.Numerics;
using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Tests.Soapy;

/// <summary>Each flaw of the virtual radio has the size that its argument states, as measured from its samples.</summary>
[Collection(nameof(VirtualRadios))]
public sealed class VirtualRadioTests
{
    private const int Period = 16;
    private const int Samples = 1024 * Period;
    private const double Amplitude = 0.3;

    [SkippableTheory]
    [InlineData("image_db=-30", "", -1, -30)]
    [InlineData("", "image_db=-25", -1, -25)]
    [InlineData("carrier_db=-10,loss_db=-6", "", 0, -10 + 10.46)]
    public async Task A_mixer_adds_its_image_and_its_carrier(string array, string users, int harmonic, double decibels)
    {
        var (heard, _) = await HearToneAsync(array, users);
        var ratio = Line(heard, (double)harmonic / Period).MagnitudeSquared() / Line(heard, 1.0 / Period).MagnitudeSquared();
        Assert.Equal(decibels, VirtualRig.Decibels(ratio), tolerance: harmonic == 0 ? 0.5 : 0.01);
    }

    [SkippableTheory]
    [InlineData("phase_noise_deg=2", "")]
    [InlineData("", "phase_noise_deg=2")]
    public async Task Phase_noise_has_its_RMS_value(string array, string users)
    {
        var (heard, _) = await HearToneAsync($"{array},loss_db=0", users);
        var (offset, line) = (Line(heard, 0), Line(heard, 1.0 / Period));
        var phases = heard.Select((sample, n) => ((sample - offset) / line / Turn((double)n / Period)).Phase);
        Assert.Equal(2, double.RadiansToDegrees(Math.Sqrt(phases.Average(phase => phase * phase))), tolerance: 0.2);
    }

    [SkippableFact]
    public async Task An_amplifier_driven_to_its_saturation_loses_one_and_a_half_decibels()
    {
        var (heard, gain) = await HearToneAsync($"saturation_db={20 * Math.Log10(Amplitude)}", "");
        Assert.Equal(Math.Pow(2, -0.25), Line(heard, 1.0 / Period).Magnitude / Amplitude / gain.Magnitude, tolerance: 1e-3);
    }

    [SkippableTheory]
    [InlineData(8)]
    [InlineData(12)]
    public async Task A_converter_gives_whole_steps(int bits)
    {
        var (heard, _) = await HearToneAsync("loss_db=0", $"bits={bits}");
        double[] steps = [.. heard.Select(sample => sample.Real * (1 << (bits - 1)))];
        Assert.All(steps, step => Assert.Equal(Math.Round(step), step));
        Assert.Contains(steps, step => Math.Abs(step % 2) == 1);
    }

    [SkippableFact]
    public async Task A_crystal_that_is_off_moves_the_carrier_and_the_sample_clock_alike()
    {
        const double Error = 30e-6;
        await using var bench = await VirtualRig.OpenAsync(new() { Users = "ppm=30", AreUsersFreeRunning = true });
        var tick = await bench.PlayAsync(TestSignal.Tone(4)) + 100;
        var heard = await bench.HearAsync(bench.Rig.Users[0], bench.Rig.Users[0].TickAt(tick), Samples);

        // The tone's own share of the shift turns it by 44° over these samples, which would cost 2.5 % of the line.
        var cycles = (0.25 - (Error * bench.Settings.FrequencyHz / bench.Rig.SampleRateHz)) / (1 + Error);
        Assert.Equal(1, Line(heard, cycles).Magnitude / Amplitude / bench.Truth(tick)[0].Magnitude, tolerance: 0.005);
    }

    [SkippableTheory]
    [InlineData("delay_spread_s=2e-6", 3)]
    [InlineData("delay_spread_s=3e-7,doppler_hz=5", -7)]
    [InlineData("doppler_hz=5", 16)]
    [InlineData("echo_db=-3,echo_delay=2.5", 5)]
    [InlineData("loss_db=300,leakage_db=-20", 5)]
    public async Task The_samples_follow_the_truth_at_each_frequency_and_time(string air, int period)
    {
        await using var bench = await VirtualRig.OpenAsync(new() { Array = air, Users = null });
        var signal = new TestSignal((port, tick) => port == 0 ? Amplitude * Turn((double)(tick % period) / period) : 0);
        var (first, count) = (await bench.PlayAsync(signal) + 200, 100 * Math.Abs(period));
        foreach (var tick in new[] { first, first + 40_000 })
        {
            var heard = await bench.HearAsync(bench.Rig.Users[0], tick + VirtualRig.DelayTicks, count);
            var truth = bench.Truth(tick + (count / 2), bench.Rig.SampleRateHz / period)[0];
            Assert.InRange(((Line(heard, 1.0 / period) / signal.At(0, tick) / truth) - 1).Magnitude, 0, 0.01);
        }
    }

    [SkippableFact]
    public async Task A_room_decorrelates_over_frequency_and_time_as_theory_says()
    {
        const double SpreadSeconds = 1e-6, DopplerHz = 10, ApartHz = 100e3, LaterSeconds = 0.02;
        await using var bench = await VirtualRig.OpenAsync(new() { Array = $"delay_spread_s=1e-6,doppler_hz={DopplerHz}" });
        var (tick, later) = (bench.Rig.Antennas.Now, bench.Rig.Ticks(TimeSpan.FromSeconds(LaterSeconds)));
        var (power, overFrequency, overTime) = (0.0, Complex.Zero, Complex.Zero);
        for (var seed = 1; seed <= 1000; seed++)
        {
            bench.ArrayRadio.Set("seed", seed);
            var gain = bench.Truth(tick)[0];
            power += gain.MagnitudeSquared();
            overFrequency += gain.Conjugate() * bench.Truth(tick, ApartHz)[0];
            overTime += gain.Conjugate() * bench.Truth(tick + later)[0];
        }

        // An exponential profile, and Clarke's model.
        var turn = Math.Tau * ApartHz * SpreadSeconds;
        Assert.Equal(1 / Math.Sqrt(1 + (turn * turn)), overFrequency.Magnitude / power, tolerance: 0.04);
        Assert.Equal(SpecialFunctions.BesselJ(0, Math.Tau * DopplerHz * LaterSeconds), overTime.Real / power, tolerance: 0.04);
    }

    [SkippableFact]
    public async Task Foreign_bursts_take_their_share_of_the_time_and_are_where_the_truth_says()
    {
        const int Stretch = 8;
        await using var bench = await VirtualRig.OpenAsync(new() { Array = "foreign_dbm=-50,foreign_share=0.2,foreign_s=2e-4" });
        var tick = bench.Rig.Users[0].Position;
        var heard = await bench.HearAsync(bench.Rig.Users[0], tick, 160_000);
        bool[] isLoud = [.. heard.Chunk(Stretch).Select(some => some[0] != some[1])];

        Assert.Equal(0.2, isLoud.Average(loud => loud ? 1 : 0), tolerance: 0.04);
        var truth = Enumerable.Range(0, 2000).Select(n => bench.UserRadio.Get($"foreign:{tick + (n * Stretch)}") == "true");
        Assert.InRange(isLoud.Zip(truth).Count(pair => pair.First == pair.Second), 1940, 2000);
    }

    [SkippableTheory]
    [InlineData("fault_every=2")]
    [InlineData("fault_every_s=0.08")]
    public async Task A_fault_comes_again_and_again_in_a_stream_that_never_pauses(string interval)
    {
        await using var bench = await VirtualRig.OpenAsync(new() { Users = $"fault=overflow,{interval}" });
        var tick = await bench.PlayAsync(TestSignal.Chips());
        await bench.Rig.WaitUntilAsync(tick + bench.Rig.Ticks(TimeSpan.FromSeconds(0.19)), default);
        Assert.Equal(["overflow", "overflow"], bench.EventKinds);
    }

    private static async Task<(Complex[] Heard, Complex Gain)> HearToneAsync(string array, string users)
    {
        await using var bench = await VirtualRig.OpenAsync(new() { Array = array, Users = users, AntennaCount = 1 });
        var tick = await bench.PlayAsync(TestSignal.Tone(Period)) + 100;
        return (await bench.HearAsync(bench.Rig.Users[0], tick, Samples), bench.Truth(tick)[0]);
    }

    private static Complex Turn(double cycles) => Complex.FromPolarCoordinates(1, Math.Tau * cycles);

    private static Complex Line(Complex[] samples, double cyclesPerSample) =>
        samples.Select((sample, n) => sample * Turn(-cyclesPerSample * n)).Aggregate(Complex.Add) / samples.Length;
}
