using NomaTestbed.DeviceDrivers.Tests.Soapy;

namespace NomaTestbed.DeviceDrivers.Tests.Link;

/// <summary>A NumPy receiver, written from docs/waveform.md and docs/coding.md, holds those pages to the link.</summary>
[Collection(nameof(VirtualRadios))]
public sealed class IndependentReceiverTests
{
    [SkippableFact]
    public async Task It_cancels_two_streams_and_recovers_every_packet_of_a_saved_frame()
    {
        var python = OutsidePrograms.RequirePython("numpy");
        using var folder = new TempFolder();
        await using var bench = await VirtualBench.OpenAsync(new()
        {
            Array = "delay_spread_s=200e-9,loss_db=90",
            Users = "ppm=5",
            AreUsersFreeRunning = true,
            Subbands = 4,
            ReceiveGainDb = 20,
            SavedFrames = 10,
            Folder = folder.Root,
        });
        var plan = Plans.Chain(await bench.SoundAsync(), 0.02, 0.15, 1);

        // The schemes were chosen for the noise of the sounding, so this leaves room for a plainer receiver than ours.
        bench.UserRadio.Set("noise_dbm_hz", "-154");
        await bench.SendAsync(plan);
        var saved = Directory.GetFiles(folder.PathOf("samples"), "*-data-user1.sigmf-meta").Single();
        var result = await ChildProcess.RunAsync(python, Repository.PathOf("examples/receive_frame.py"), saved);

        var streams = result.Expect(0).JsonLines();
        Assert.Equal([2, 1, 0], streams.Select(stream => (int)stream["stream"]!));
        Assert.All(streams, stream => Assert.True((int)stream["passed"]! > 0 && (bool)stream["whole"]!, stream.ToJsonString()));
    }
}
