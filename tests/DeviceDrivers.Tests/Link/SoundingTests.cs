using System.Numerics;
using System.Text.Json.Nodes;
using MathNet.Numerics;
using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Baseband.Soundings;
using NomaTestbed.DeviceDrivers.Tests.Soapy;
using Xunit.Abstractions;

namespace NomaTestbed.DeviceDrivers.Tests.Link;

[Collection(nameof(VirtualRadios))]
public sealed class SoundingTests(ITestOutputHelper output)
{
    [SkippableTheory]
    [InlineData("", "", false, false, null)]
    [InlineData("delay=80.5", "ppm=-30,timestamps=false,latency_s=0.01", true, false, null)]
    [InlineData("delay=12.9,loss_db=116,seed=3,ppm=3", "offset_hz=900", false, true, 2e6)]
    [InlineData("mtu=97", "mtu=333,ppm=30", true, false, 1.25e6)]
    public async Task The_estimate_is_as_good_as_theory_says(string air, string users, bool isFree, bool isSplit, double? rateHz)
    {
        await using var bench = await VirtualBench.OpenAsync(
            new() { Array = air, Users = users, AreUsersFreeRunning = isFree, IsArraySplit = isSplit, SampleRateHz = rateHz });
        var frame = new SoundingFrame(new Numerology(bench.SampleRateHz, 1e6, 1), 4, bench.Settings.PilotChips);
        var pilotCells = 2 * frame.BlockSymbols * frame.Grid.Carriers;
        var (errorOverTheory, errorOverClaim, noiseOverTruth) = (new List<double>(), new List<double>(), new List<double>());
        for (var sounding = 0; sounding < 12; sounding++)
        {
            var csi = await bench.SoundAsync();
            var (channel, noiseWatts) = bench.Truth();
            for (var user = 0; user < noiseWatts.Length; user++)
            {
                // A user's own oscillator turns its whole row, so that one phase has no true value.
                var (estimate, truth) = (csi.Channel.Row(user), channel.Row(user));
                var turned = truth * Complex.FromPolarCoordinates(1, truth.ConjugateDotProduct(estimate).Phase);
                var error = (estimate - turned).Sum(miss => miss.MagnitudeSquared()) / (truth.Count - 0.5);
                errorOverTheory.Add(error * pilotCells * bench.Settings.PilotWatts / noiseWatts[user]);
                errorOverClaim.Add(error / csi.ErrorVariance![user]);
                noiseOverTruth.Add(csi.NoiseWatts[user] / noiseWatts[user]);
            }
        }

        output.WriteLine($"Error over theory: {VirtualBench.Decibels(errorOverTheory.Average()):F2} dB");
        Assert.InRange(VirtualBench.Decibels(errorOverTheory.Average()), -3, 3);
        Assert.InRange(VirtualBench.Decibels(errorOverClaim.Average()), -3, 3);
        Assert.InRange(noiseOverTruth.Average(), 0.95, 1.05);
        Assert.Empty(bench.EventKinds);
    }

    [SkippableFact]
    public async Task Each_subband_has_the_true_channel_of_its_own_frequencies()
    {
        const int Subbands = 32;
        await using var bench = await VirtualBench.OpenAsync(
            new() { Array = "delay_spread_s=50e-9,loss_db=82", BandwidthHz = 5e6, Subbands = Subbands, ReceiveGainDb = 25 });
        var (estimate, truth) = ((await bench.SoundAsync()).Channel, bench.Truth(Subbands).Channel);
        var misses = estimate.EnumerateRows().Zip(truth.EnumerateRows(), (row, due) =>
            Math.Pow((row - (due * Complex.FromPolarCoordinates(1, due.ConjugateDotProduct(row).Phase))).L2Norm(), 2));
        Assert.InRange(VirtualBench.Decibels(misses.Sum() / Math.Pow(truth.FrobeniusNorm(), 2)), -60, -35);
    }

    [SkippableFact]
    public async Task The_first_frames_are_saved_as_SigMF()
    {
        using var folder = new TempFolder();
        await using var bench = await VirtualBench.OpenAsync(new() { Folder = folder.Root, SavedFrames = 1 });
        await bench.SoundAsync();
        await bench.SoundAsync();

        Assert.Equal(2 * 3, Directory.GetFiles(folder.PathOf("samples")).Length);
        var meta = JsonNode.Parse(File.ReadAllText(folder.PathOf("samples/000000-sounding-user2.sigmf-meta")))!;
        Assert.Equal("cf32_le", (string?)meta["global"]!["core:datatype"]);
        Assert.Equal(1.536e6, (double?)meta["global"]!["core:sample_rate"]);
        Assert.Equal(2.45e9, (double?)meta["captures"]![0]!["core:frequency"]);
        Assert.EndsWith("Z", (string?)meta["captures"]![0]!["core:datetime"], StringComparison.Ordinal);
        Assert.Equal(4, (int?)meta["global"]!["noma:frame"]!["senders"]);
    }
}
