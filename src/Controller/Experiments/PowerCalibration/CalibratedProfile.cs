using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Experiments.PowerCalibration;

/// <summary>Turns a fitted model into a profile's keys, which allow no negative draw and no efficiency above 1.</summary>
internal static class CalibratedProfile
{
    // With an exponent of 0 the amplifiers draw their reference power, so this leaves the whole draw to static_w.
    private const double NegligibleWatts = 1e-9;

    public static string ToYaml(Profile profile, CalibrationResult result)
    {
        var loop = profile.Loop;
        if (result.Step.SettleSeconds > loop.Settle.TotalSeconds)
        {
            var meterSettle = TimeSpan.FromSeconds(result.Step.SettleSeconds);
            loop = loop with { Settle = meterSettle, SinrSettle = loop.SinrSettle ?? loop.Settle };
        }

        var calibrated = profile with { PowerModel = Section(result), Loop = loop };
        var origin = result.Simulated ? "a simulated bench" : "this bench";
        var comment = $"# Written by `noma calibrate power`: power_model is the {Spelling.Of(result.Model)} fit to {origin}.";
        return $"{comment}\n{calibrated.ToYaml()}";
    }

    public static PowerModelSection Section(CalibrationResult result)
    {
        var antennas = result.Points.Max(point => point.Antennas);
        var idleWatts = Math.Max(0, result.IdleWatts);
        var perAntennaWatts = Math.Clamp(result.PerAntennaWatts ?? 0, 0, idleWatts / antennas);
        var (efficiency, exponent, referenceWatts) = Amplifier(result, antennas);
        return new PowerModelSection
        {
            StaticWatts = Rounded(Math.Max(0, idleWatts - (antennas * perAntennaWatts))),
            PerAntennaWatts = Rounded(perAntennaWatts),
            PaEfficiency = Rounded(efficiency),
            PaExponent = Rounded(exponent),
            PaReferenceWatts = Rounded(referenceWatts),
            IsPerChain = result.IsPerChain && exponent > 0,
        };
    }

    private static (double Efficiency, double Exponent, double ReferenceWatts) Amplifier(CalibrationResult result, int antennas)
    {
        if (result.PaEfficiency is not { } efficiency || (efficiency > 1 && result.IsFlat))
        {
            return (1, 0, NegligibleWatts);
        }

        // Unless the law is linear, the same curve has an efficiency of exactly 1 at some other power.
        var referenceWatts = result.PaReferenceWatts / (result.IsPerChain ? antennas : 1);
        var movedWatts = referenceWatts * Math.Pow(efficiency, 1 / (result.PaExponent - 1));
        return efficiency > 1 && movedWatts is > LinkSection.LeastWatts and < LinkSection.MostWatts
            ? (1, result.PaExponent, movedWatts)
            : (Math.Min(1, efficiency), result.PaExponent, referenceWatts);
    }

    private static double Rounded(double value) => double.Parse($"{value:G5}", provider: null);
}
