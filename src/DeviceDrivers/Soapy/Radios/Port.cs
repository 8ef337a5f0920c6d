using System.Globalization;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

/// <summary>One connector of an open radio. A driver may ignore any setting without a word, so each is read back.</summary>
/// <param name="name">Its role on the bench, such as <c>antenna 2</c>.</param>
internal sealed class Port(string name, Radio radio, Direction direction, PortSettings own, BenchSettings bench)
{
    private const double GainSlackDb = 1;

    // A LimeSDR's least gain depends on its own calibration.
    private const double LeastGainSlackDb = 6;

    private double workingGainDb = own.GainDb;

    public Radio Radio => radio;

    public RadioChannel Channel { get; } = new(direction, own.Channel);

    public int? EnablePin => own.EnablePin;

    private SoapyDevice Device => radio.Device;

    public override string ToString() => $"{name} ({Channel} of '{Device.Arguments}')";

    /// <summary>The first thing done to a port: a transmitter goes to its least gain before it is tuned.</summary>
    public void Claim()
    {
        var channels = Device.CountChannels(direction);
        if (own.Channel >= channels)
        {
            throw new DeviceException($"There is no {this}: the radio has {channels}, counted from 0.");
        }

        if (direction == Direction.Transmit)
        {
            LowerGain();
        }

        var range = Device.GetGainRange(Channel);
        if (own.GainDb < range.Minimum || own.GainDb > range.Maximum)
        {
            throw new DeviceException(
                $"The gain of {this} must be from {range.Minimum} to {range.Maximum} dB, but is {own.GainDb} dB.");
        }

        // Rounded here, so that a gain that would pass the ceiling is refused with RF off.
        if (direction == Direction.Transmit && (range.Step > 0 ? range.Step : radio.Family.GainStepDb) is > 0 and var stepDb)
        {
            var steps = Math.Round((own.GainDb - range.Minimum) / stepDb, MidpointRounding.AwayFromZero);
            workingGainDb = Math.Min(range.Maximum, range.Minimum + (steps * stepDb));
            CheckCeiling("is rounded by the radio to", workingGainDb);
        }
    }

    public void Tune()
    {
        Device.SetSampleRate(Channel, radio.SampleRateHz);
        if (own.Antenna is { } antenna)
        {
            var names = Device.ListAntennas(Channel);
            var name = names.FirstOrDefault(IsOwnAntenna)
                ?? throw new DeviceException($"There is no antenna '{antenna}' on {this}. It has: {string.Join(", ", names)}.");
            Device.SetAntenna(Channel, name);
        }

        Device.SetFrequency(Channel, bench.FrequencyHz, TuneArguments());
    }

    /// <summary>Comes after the streams are set up, which on a B210 changes the master clock and resets the filters.</summary>
    public void SetFilterAndGain()
    {
        if (FilterBandwidthHz() is { } bandwidth)
        {
            Device.SetBandwidth(Channel, bandwidth);
        }

        if (direction == Direction.Receive)
        {
            Device.DisableAutomaticGain(Channel);
            SetWorkingGain();
        }
        else
        {
            // In case tuning has moved it.
            LowerGain();
        }
    }

    /// <summary>Comes after every port is set, since channels may share a synthesiser or a clock.</summary>
    public void Verify(Action<DeviceEvent> report)
    {
        // Radios in step must not drift apart. Any other has a crystal that is further off than its rounding.
        var rateSlackHz = radio.SampleRateHz * (radio.IsInStep ? 1e-7 : 4e-6);
        Expect("frequency", Device.GetFrequency(Channel), bench.FrequencyHz, bench.BandwidthHz / 640, "Hz");
        Expect("sample rate", Device.GetSampleRate(Channel), radio.SampleRateHz, rateSlackHz, "Hz");
        if (FilterBandwidthHz() is { } bandwidth)
        {
            Expect("filter bandwidth", Device.GetBandwidth(Channel), bandwidth, bandwidth / 5, "Hz");
        }

        var antenna = Device.GetAntenna(Channel);
        if (own.Antenna is not null && !IsOwnAntenna(antenna))
        {
            throw new DeviceException($"The antenna of {this} reads back as '{antenna}', not '{own.Antenna}'.");
        }

        if (radio.Family.AntennaAdvice(Device, antenna, bench.FrequencyHz) is { } advice)
        {
            report(new DeviceEvent("mismatched-port", $"The connector of {this} is {antenna}, but {advice}."));
        }
    }

    public void SetWorkingGain()
    {
        Device.SetGain(Channel, workingGainDb);
        var actual = Device.GetGain(Channel);
        if (direction == Direction.Transmit)
        {
            CheckCeiling("reads back as", actual);
        }

        Expect("gain", actual, workingGainDb, GainSlackDb, "dB");
    }

    public void LowerGain()
    {
        var least = Device.GetGainRange(Channel).Minimum;
        Device.SetGain(Channel, least);
        Expect("gain", Device.GetGain(Channel), least, LeastGainSlackDb, "dB");
    }

    private bool IsOwnAntenna(string name) => name.Equals(own.Antenna, StringComparison.OrdinalIgnoreCase);

    // The analogue filters are centred on the oscillator, so an offset needs wider ones.
    private string TuneArguments()
    {
        var offsetHz = radio.Family.TuneOffsetHz(radio.SampleRateHz);
        var widestHz = bench.FilterBandwidthHz ?? Device.GetBandwidthRange(Channel).Max(range => (double?)range.Maximum);
        return offsetHz > 0 && widestHz >= bench.BandwidthHz + (2 * offsetHz)
            ? SoapyArguments.WithDefaults(bench.TuneArguments, FormattableString.Invariant($"OFFSET={offsetHz}"))
            : bench.TuneArguments;
    }

    private double? FilterBandwidthHz()
    {
        var offset = SoapyArguments.Find(TuneArguments(), "OFFSET");
        var offsetHz = double.TryParse(offset, CultureInfo.InvariantCulture, out var hertz) ? Math.Abs(hertz) : 0;
        var leastHz = radio.SampleRateHz + (2 * offsetHz);
        return bench.FilterBandwidthHz ?? Device.GetBandwidthRange(Channel)
            .Where(range => range.Maximum >= leastHz)
            .Min(range => (double?)Math.Max(range.Minimum, leastHz));
    }

    private void CheckCeiling(string verb, double gainDb)
    {
        if (!(gainDb <= bench.MaxGainDb + 0.01))
        {
            var message = $"The gain of {this} {verb} {gainDb:0.###} dB, above the ceiling of {bench.MaxGainDb} dB. Lower it.";
            throw new DeviceException(message) { IsFatal = true };
        }
    }

    private void Expect(string setting, double actual, double wanted, double tolerance, string unit)
    {
        if (!(Math.Abs(actual - wanted) <= tolerance))
        {
            var message = $"The {setting} of {this} reads back as {actual:0.###} {unit}, not {wanted:0.###} {unit}. "
                + "Choose a value that the radio supports.";
            throw new DeviceException(message) { IsFatal = true };
        }
    }
}
