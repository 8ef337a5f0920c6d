namespace NomaTestbed.DeviceDrivers.Soapy.Families;

/// <summary>The bladeRFs (SoapyBladeRF).</summary>
internal sealed class BladeRf : RadioFamily
{
    // On two channels it leaves timestamps out unless it is asked for them.
    public override string StreamArguments => "meta=meta";

    public override string TimingAdvice => " On two channels a bladeRF needs SoapyBladeRF 0.4.2 or later.";

    protected override IReadOnlyList<string> DriverKeys => ["bladeRF"];
}
