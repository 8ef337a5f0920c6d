using System.Globalization;

namespace NomaTestbed.DeviceDrivers.Soapy.Families;

/// <summary>The LimeSDRs (LimeSuite's <c>SoapyLMS7</c> and <c>Streamer.cpp</c>). The driver key names their bus chip.</summary>
internal sealed class LimeSdr : RadioFamily
{
    private const double LeastCalibrationHz = 2.5e6;
    private const double BandEdgeHz = 2e9;

    // It would calibrate as a stream starts, when the gain is at its least, and fail without a word.
    public override string StreamArguments => "skipCal=true";

    public override bool NeedsCalibration => true;

    // After 100 ms without samples, its sending loop can pair one channel's packet with the other's next.
    public override bool MustBeFed => true;

    public override double GainStepDb => 1;

    protected override IReadOnlyList<string> DriverKeys => ["FX3", "FT601", "PCIEXillybus"];

    public override double MostRateHz(int channels) => 61.44e6;

    // The Mini's two paths are matched the other way round.
    public override string? AntennaAdvice(SoapyDevice device, string antenna, double frequencyHz)
    {
        var isMini = device.GetDriverKey() == "FT601";
        var matched = (frequencyHz < BandEdgeHz) == isMini ? "BAND2" : "BAND1";
        return antenna is "BAND1" or "BAND2" && antenna != matched ? $"{matched} is the one matched to this frequency" : null;
    }

    public override void Calibrate(SoapyDevice device, RadioChannel channel, double rateHz) => device.WriteSetting(
        channel,
        channel.Direction == Direction.Transmit ? "CALIBRATE_TX" : "CALIBRATE_RX",
        Math.Max(rateHz, LeastCalibrationHz).ToString(CultureInfo.InvariantCulture));
}
