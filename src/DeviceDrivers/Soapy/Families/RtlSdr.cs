namespace NomaTestbed.DeviceDrivers.Soapy.Families;

/// <summary>RTL2832 dongles (SoapyRTLSDR). They only receive.</summary>
internal sealed class RtlSdr : RadioFamily
{
    // It claims a clock, but that is a count kept by the computer, and it refuses a timed start.
    public override bool HasClock => false;

    // The usual buffer holds 131,072 samples, and would make every sounding that much older.
    public override string StreamArguments => "bufflen=16384,buffers=240";

    protected override IReadOnlyList<string> DriverKeys => ["RTLSDR"];

    // It has no rates from 300 to 900 kS/s, and aliases below those.
    public override double RateFrom(double leastHz) => Math.Max(leastHz, 960e3);

    public override double MostRateHz(int channels) => 3.2e6;
}
