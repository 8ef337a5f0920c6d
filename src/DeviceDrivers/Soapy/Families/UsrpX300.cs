namespace NomaTestbed.DeviceDrivers.Soapy.Families;

/// <summary>The USRP X300 and X310, at their usual master clock (UHD's <c>db_ubx.cpp</c> and <c>db_sbx_common.cpp</c>).</summary>
internal sealed class UsrpX300 : Usrp
{
    private const double MasterClockHz = 200e6;

    protected override IReadOnlyList<string> DriverKeys => ["x300"];

    // An odd divisor leaves out the half-band filters, and the band's edges droop.
    public override double RateFrom(double leastHz) =>
        MasterClockHz / Math.Max(1, 2 * Math.Floor((MasterClockHz / leastHz / 2) + 1e-9));

    public override double MostRateHz(int channels) => MasterClockHz;

    // Its boards leave their carrier in the middle of the band unless they are told otherwise.
    public override double TuneOffsetHz(double rateHz) => 4 * rateHz <= MasterClockHz ? rateHz : 0;
}
