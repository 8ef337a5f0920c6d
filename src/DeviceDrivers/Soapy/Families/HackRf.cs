namespace NomaTestbed.DeviceDrivers.Soapy.Families;

/// <summary>The HackRF One (SoapyHackRF).</summary>
internal sealed class HackRf : RadioFamily
{
    public override bool HasClock => false;

    protected override IReadOnlyList<string> DriverKeys => ["HackRF"];

    // Its narrowest filter is 1.75 MHz wide, so a lower rate aliases.
    public override double RateFrom(double leastHz) => Math.Max(leastHz, 2e6);

    public override double MostRateHz(int channels) => 20e6;
}
