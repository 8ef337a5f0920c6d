using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

/// <summary>Puts radios that share a reference and a pulse per second on one time, as UHD's manual describes.</summary>
internal static class RadioClocks
{
    private const string Pulse = "PPS";
    private const int Attempts = 3;
    private const int Polls = 300;
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(10);

    public static void WaitForLock(Radio radio, CancellationToken cancellation) => Poll(
        radio.ReadLock,
        $"The radio '{radio.Device.Arguments}' does not lock to its {radio.Settings.ClockSource} reference. Check the cable.",
        cancellation);

    public static void Synchronise(IReadOnlyList<SoapyDevice> devices, CancellationToken cancellation)
    {
        if (devices.FirstOrDefault(device => !device.HasTime(Pulse)) is { } unable)
        {
            throw new DeviceException(
                $"The radio '{unable.Arguments}' cannot set its clock on a pulse, so it cannot run in step with others.");
        }

        // If the host stalls, a pulse can fall between two radios. The check below catches that.
        for (var attempt = 0; attempt < Attempts; attempt++)
        {
            WaitForPulse(devices[0], cancellation);
            var nanoseconds = ((devices[0].GetNanoseconds(Pulse) / 1_000_000_000) + 10) * 1_000_000_000;
            foreach (var device in devices)
            {
                device.SetNanoseconds(nanoseconds, Pulse);
            }

            WaitForPulse(devices[0], cancellation);
            if (devices.Select(device => device.GetNanoseconds(Pulse)).Distinct().Count() == 1)
            {
                return;
            }
        }

        throw new DeviceException("The radios disagree on the time after a pulse. Check that each one gets the same PPS signal.");
    }

    private static void WaitForPulse(SoapyDevice device, CancellationToken cancellation)
    {
        var last = device.GetNanoseconds(Pulse);
        var complaint = $"The radio '{device.Arguments}' sees no PPS pulse. Check the cable.";
        Poll(() => device.GetNanoseconds(Pulse) != last, complaint, cancellation);
    }

    private static void Poll(Func<bool> isDone, string complaint, CancellationToken cancellation)
    {
        for (var poll = 0; !isDone(); poll++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (poll == Polls)
            {
                throw new DeviceException(complaint);
            }

            Thread.Sleep(PollInterval);
        }
    }
}
