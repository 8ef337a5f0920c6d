using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.DeviceDrivers.Soapy;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Profiles.Drivers;

/// <summary>What must hold between the keys of a <see cref="SoapySection"/>.</summary>
internal static class SoapyRules
{
    private const int MaxAntennas = 64;
    private const int MostOversampling = 16;
    private const double LeastBandwidthHz = 1e4;
    private const double MostSampleRateHz = 250e6;

    public static IEnumerable<KeyFault> OwnFaults(SoapySection array)
    {
        var userKey = array.UserDevice is null ? "device" : "user_device";
        KeyFault[] faults =
        [
            .. ChainFaults("antennas", array.Antennas, MaxAntennas, ("device", array.Device)),
            .. ChainFaults("users", array.Users, Problem.MaxUsers, (userKey, array.UserDevice ?? array.Device)),
        ];

        // The other rules need every channel to have its radio.
        return faults.Length > 0
            ? faults
            : [.. WiringFaults(array), .. PinFaults(array), .. GainFaults(array), .. CountFaults(array)];
    }

    public static IEnumerable<KeyFault> FaultsIn(SoapySection array, Profile profile)
    {
        var bandwidth = profile.Link.BandwidthHertz;
        var leastRateHz = BenchSettings.LeastOversampling * bandwidth;
        if (bandwidth < LeastBandwidthHz || (array.SampleRateHz ?? leastRateHz) > MostSampleRateHz)
        {
            yield return new("link.bandwidth_hz", "must be at least 10 kHz on an SDR, with a sample rate of at most 250 MHz.");
        }

        if (array.SampleRateHz < leastRateHz || array.SampleRateHz > MostOversampling * bandwidth)
        {
            yield return new(
                "array.sample_rate_hz",
                $"must be {BenchSettings.LeastOversampling} to {MostOversampling} times link.bandwidth_hz. Leave it out to get "
                    + "one that the radios have.");
        }

        if (array.FilterBandwidthHz < bandwidth)
        {
            yield return new("array.filter_bandwidth_hz", $"must be at least the {bandwidth} Hz that the signal fills.");
        }

        if (array.PilotWatts > array.MostPilotWatts(profile))
        {
            yield return new(
                "array.pilot_w",
                $"is above the {array.MostPilotWatts(profile)} W that the power limits allow. Lower it.");
        }

        if (array.RfProbe.Sensor is { IsInProcess: true })
        {
            yield return new("array.rf_probe.sensor.driver", "is simulator, which cannot measure a radio. Use rf_sensor.");
        }
    }

    private static IEnumerable<KeyFault> ChainFaults(
        string key, IReadOnlyList<SoapyChainSection> chains, int most, (string Key, string? Device) usual)
    {
        if (chains.Count < 1 || chains.Count > most)
        {
            return [new(key, $"must list 1 to {most} channels, but lists {chains.Count}.")];
        }

        return chains.Index().SelectMany(chain => (chain.Item.Device, usual.Device) switch
        {
            ({ } own, _) => DeviceArguments.Faults($"{key}.{chain.Index}.device", own),
            (_, { } shared) => DeviceArguments.Faults(usual.Key, shared),
            _ => [new($"{key}.{chain.Index}.device", "is missing. Add the radio's SoapySDR arguments here or as array.device.")],
        });
    }

    private static IEnumerable<KeyFault> WiringFaults(SoapySection array)
    {
        var wiring = new SoapyWiring(array);
        Chain[] antennas = [.. Chains("antennas", array.Antennas, wiring.Antennas)];
        Chain[] users = [.. Chains("users", array.Users, wiring.Users)];
        var shared = array.Mode == SoundingMode.Tdd
            ? SharedChannels([.. antennas, .. users], " In mode tdd, every channel both sends and receives.")
            : [.. SharedChannels(antennas), .. SharedChannels(users)];
        return [.. shared, .. ClockFaults(antennas, users)];
    }

    private static IEnumerable<Chain> Chains(string key, IReadOnlyList<SoapyChainSection> sections, PortSettings[] ports) =>
        ports.Select((port, index) => new Chain($"{key}.{index}", port.Radio, port.Channel, sections[index].IsFreeRunning));

    private static IEnumerable<KeyFault> SharedChannels(Chain[] chains, string why = "") =>
        from chain in chains
        let first = chains.First(other => other.Radio == chain.Radio && other.Channel == chain.Channel)
        where first != chain
        select new KeyFault($"{chain.Key}.channel", $"is the same channel as array.{first.Key}. Give each its own.{why}");

    private static IEnumerable<KeyFault> ClockFaults(Chain[] antennas, Chain[] users)
    {
        var wired = antennas.Concat(users.Where(user => !user.IsFreeRunning)).Select(chain => chain.Radio).ToHashSet();
        foreach (var chain in antennas.Concat(users).Where(chain => chain.IsFreeRunning && wired.Contains(chain.Radio)))
        {
            yield return new(
                $"{chain.Key}.free_running",
                "must be set for every user on its radio, and cannot be set for a radio of the array.");
        }

        if (antennas.DistinctBy(antenna => antenna.Radio).Count() > 1 && antennas[0].Radio is { IsSynchronised: false } first)
        {
            yield return new(
                first.HasOutsideClock ? "time_source" : "clock_source",
                "must be an outside one, such as external: an array of several radios has to share a reference and a pulse.");
        }
    }

    private static IEnumerable<KeyFault> PinFaults(SoapySection array)
    {
        var antennas = new SoapyWiring(array).Antennas;
        foreach (var (index, antenna) in antennas.Index())
        {
            var first = Array.FindIndex(antennas, other => (other.Radio, other.EnablePin) == (antenna.Radio, antenna.EnablePin));
            if (antenna.EnablePin is null && antennas.Any(other => other.EnablePin is not null))
            {
                yield return new($"antennas.{index}.enable_pin", "is missing. Give every antenna its pin, or none.");
            }
            else if (antenna.EnablePin is not null && first != index)
            {
                yield return new($"antennas.{index}.enable_pin", $"is the pin of array.antennas.{first}. Give each its own.");
            }
        }

        foreach (var user in array.Users.Index().Where(user => user.Item.EnablePin is not null))
        {
            yield return new($"users.{user.Index}.enable_pin", "is only for the array's antennas. Remove it.");
        }
    }

    private static IEnumerable<KeyFault> GainFaults(SoapySection array)
    {
        (string Key, double? GainDb)[] gains =
        [
            ("gain_db", array.GainDb),
            ("tdd.gain_db", array.Tdd.GainDb),
            .. array.Antennas.Select((antenna, index) => ($"antennas.{index}.gain_db", antenna.GainDb)),
        ];
        var complaint = $"is above the ceiling array.max_gain_db, which is {array.MaxGainDb} dB. Lower it.";
        return gains.Where(gain => gain.GainDb > array.MaxGainDb).Select(gain => new KeyFault(gain.Key, complaint));
    }

    private static IEnumerable<KeyFault> CountFaults(SoapySection array)
    {
        (string Key, IReadOnlyList<double>? Values)[] lists =
        [
            ("rf_calibration.gain_db", array.RfCalibration?.GainsDb),
            ("rf_calibration.full_scale_w", array.RfCalibration?.FullScaleWatts),
            ("tdd.ratio_db", array.Tdd.RatioDb),
            ("tdd.ratio_deg", array.Tdd.RatioDegrees),
        ];
        var antennas = array.Antennas.Count;
        return from list in lists
               where list.Values is not null && list.Values.Count != antennas
               select new KeyFault(list.Key, $"needs a value for each of {antennas} antennas. Remove it, and recalibrate.");
    }

    private sealed record Chain(string Key, RadioSettings Radio, int Channel, bool IsFreeRunning);
}
