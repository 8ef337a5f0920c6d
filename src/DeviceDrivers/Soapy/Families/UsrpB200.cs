namespace NomaTestbed.DeviceDrivers.Soapy.Families;

/// <summary>The USRP B200 and B210 (UHD's <c>b200_impl.cpp</c> and <c>b200_io_impl.cpp</c>).</summary>
internal sealed class UsrpB200 : Usrp
{
    private const double MostClockHz = 61.44e6;

    // The usual 16 USB frames hold 8 ms of two channels at 2 MS/s, whatever the lead is.
    public override string DeviceArguments => "num_send_frames=256,num_recv_frames=256";

    // update_enables refuses three streamed channels.
    public override bool PairsChannels => true;

    protected override IReadOnlyList<string> DriverKeys => ["b200"];

    public override double MostRateHz(int channels) => MostClockHz / channels;

    // The shift is digital, so it needs a master clock of four times the sample rate.
    public override double TuneOffsetHz(double rateHz) => 4 * rateHz <= MostClockHz / 2 ? rateHz : 0;
}
