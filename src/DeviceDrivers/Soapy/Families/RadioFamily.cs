namespace NomaTestbed.DeviceDrivers.Soapy.Families;

/// <summary>
/// The habits of a kind of radio, where SoapySDR does not tell them. This class itself serves every radio that has no family.
/// A subclass in this folder is found by its driver keys, and needs no other entry.
/// </summary>
internal class RadioFamily
{
    private static readonly RadioFamily[] Known =
    [
        .. typeof(RadioFamily).Assembly.GetTypes()
            .Where(type => type.IsSubclassOf(typeof(RadioFamily)) && !type.IsAbstract)
            .Select(type => (RadioFamily)Activator.CreateInstance(type)!),
    ];

    /// <summary>What it is opened with, unless the profile says otherwise.</summary>
    public virtual string DeviceArguments => "";

    public virtual string StreamArguments => "";

    /// <summary>False if its timestamps, should it have any, are only the computer's count of its samples.</summary>
    public virtual bool HasClock => true;

    /// <summary>While it sends, it must stream the same channels in both directions.</summary>
    public virtual bool PairsChannels => false;

    /// <summary>Its transmit stream must never pause, so silence is sent as zeros.</summary>
    public virtual bool MustBeFed => false;

    /// <summary>It has to <see cref="Calibrate"/> once at the working gain, with its streams stopped.</summary>
    public virtual bool NeedsCalibration => false;

    /// <summary>The step of its transmit gain, if its gain range gives none.</summary>
    public virtual double GainStepDb => 0;

    /// <summary>Where amplifiers' enable lines are usually wired; null for the first bank that it lists.</summary>
    public virtual string? GpioBank => null;

    /// <summary>What to try when it gives no timed stream.</summary>
    public virtual string TimingAdvice => "";

    /// <summary>What <c>getDriverKey</c> gives for it.</summary>
    protected virtual IReadOnlyList<string> DriverKeys => [];

    public static RadioFamily Of(string driverKey) =>
        Known.FirstOrDefault(family => family.DriverKeys.Contains(driverKey, StringComparer.OrdinalIgnoreCase)) ?? new();

    public static SoapyDevice Open(string arguments) => SoapyDevice.Open(arguments, key => Of(key).DeviceArguments);

    /// <summary>The least sample rate from this one up that it does well.</summary>
    public virtual double RateFrom(double leastHz) => leastHz;

    public virtual double MostRateHz(int channels) => double.PositiveInfinity;

    /// <summary>How far beside the signal its oscillator is tuned to keep its leak out, if its filters allow.</summary>
    public virtual double TuneOffsetHz(double rateHz) => 0;

    /// <returns>Why this connector is a poor choice at this frequency, or null.</returns>
    public virtual string? AntennaAdvice(SoapyDevice device, string antenna, double frequencyHz) => null;

    /// <summary>Takes these pins away from whatever else drives them.</summary>
    public virtual void ClaimPins(SoapyDevice device, string bank, uint pins)
    {
    }

    public virtual void Calibrate(SoapyDevice device, RadioChannel channel, double rateHz)
    {
    }
}
