namespace NomaTestbed.DeviceDrivers.Soapy.Families;

/// <summary>What the USRPs have in common, through SoapyUHD. Its driver key is UHD's device type.</summary>
internal abstract class Usrp : RadioFamily
{
    public override string GpioBank => "FP0";

    // A pin whose CTRL bit is set follows the transmit and receive state, and not what is written to it.
    public override void ClaimPins(SoapyDevice device, string bank, uint pins) => device.WriteGpio($"{bank}:CTRL", 0, pins);
}
