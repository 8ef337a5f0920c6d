using System.Text.Json;
using NomaTestbed.Controller.Formats.Problems;
using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Planning;

/// <summary>What the user's own design is told beside its problem.</summary>
/// <param name="Last">Its last cycle; null when that put nothing on the air, or there was none.</param>
internal sealed record Briefing(Csi Csi, CycleRecord? Last)
{
    public void Write(Utf8JsonWriter json)
    {
        json.WriteNumbers("error_variance", Csi.ErrorVariance);
        json.WriteNumberOrNull("csi_age_s", Last?.CsiAge?.TotalSeconds);
        json.WriteNumbers("last_measured_sinr", Last?.MeasuredSinr?.Select(sinr => sinr ?? double.NaN));
        json.WriteNumberOrNull("last_measured_power_w", Last?.MeasuredPowerWatts);
        json.WriteNumbers("last_user_goodput_bps", Last?.Reception?.Select(user => user.GoodputBitsPerSecond));
    }
}
