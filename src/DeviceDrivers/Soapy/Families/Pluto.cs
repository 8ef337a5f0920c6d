namespace NomaTestbed.DeviceDrivers.Soapy.Families;

/// <summary>The ADALM-Pluto (SoapyPlutoSDR).</summary>
internal sealed class Pluto : RadioFamily
{
    public override bool HasClock => false;

    protected override IReadOnlyList<string> DriverKeys => ["PlutoSDR"];

    // Below 25 MHz / 96 it needs a filter that only some builds of its module load.
    public override double RateFrom(double leastHz) => Math.Max(leastHz, 264e3);

    public override double MostRateHz(int channels) => 61.44e6;
}
