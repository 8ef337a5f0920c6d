using System.Text.Json;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Formats.Problems;

/// <summary>Writes a problem's keys, all but <c>id</c>, into an open JSON object.</summary>
internal static class ProblemJson
{
    /// <param name="json">Inside an object.</param>
    /// <param name="problem">As it was solved.</param>
    /// <param name="askedSinr">The floors before a margin. If given, the problem's own are written as <c>target_sinr</c>.</param>
    public static void Write(Utf8JsonWriter json, Problem problem, PerUser? askedSinr = null)
    {
        json.WriteMatrix(ProblemKeys.Channel, problem.Channel, problem.Subbands);
        json.WriteNumbers(ProblemKeys.Noise, Each(problem.NoiseWatts, problem.Users));
        json.WriteNumbers(ProblemKeys.MinSinr, Each(askedSinr ?? problem.MinSinr, problem.Users));
        if (askedSinr is not null)
        {
            json.WriteNumbers(ProblemKeys.TargetSinr, Each(problem.MinSinr, problem.Users));
        }

        WriteSetting(json, problem.PowerBudgetWatts, problem.AntennaLimitWatts, problem.PowerModel, problem.BandwidthHertz);
        WriteImpairments(json, problem.Users, problem.DesignVariance, problem.CancellationResidue, problem.Distortion);
        WriteDelivery(json, problem.Delivery);
        WriteFreedoms(json, problem.ChooseAntennas, problem.Carries);
    }

    /// <summary>What the design allows for on an imperfect link. Each is left out when it is zero.</summary>
    public static void WriteImpairments(Utf8JsonWriter json, int users, PerUser variance, double residue, PerUser distortion)
    {
        if (!variance.IsZero)
        {
            json.WriteNumbers(ProblemKeys.DesignVariance, Each(variance, users));
        }

        if (residue != 0)
        {
            json.WriteNumber(ProblemKeys.CancellationResidue, residue);
        }

        if (!distortion.IsZero)
        {
            json.WriteNumbers(ProblemKeys.Distortion, Each(distortion, users));
        }
    }

    /// <summary>Nothing for Shannon's rate.</summary>
    public static void WriteDelivery(Utf8JsonWriter json, DeliveredRate? delivery)
    {
        if (delivery is not null)
        {
            json.WriteNumber(ProblemKeys.SnrGap, delivery.Gap);
            json.WriteNumber(ProblemKeys.PayloadShare, delivery.PayloadShare);
            json.WriteNumber(ProblemKeys.TopBits, delivery.TopBitsPerSymbol);
        }
    }

    /// <summary>What the design may choose. Nothing when it keeps all antennas on, and may use any plan.</summary>
    public static void WriteFreedoms(Utf8JsonWriter json, bool choosesAntennas, PlanFeatures carries)
    {
        WriteUnlessDefault(json, ProblemKeys.ChooseAntennas, choosesAntennas, byDefault: false);
        WriteUnlessDefault(json, ProblemKeys.CarriesGroups, carries.HasFlag(PlanFeatures.Groups), byDefault: true);
        WriteUnlessDefault(json, ProblemKeys.CarriesCommonStream, carries.HasFlag(PlanFeatures.CommonStream), byDefault: true);
    }

    /// <summary>The keys that do not depend on the channel. The optional ones are left out at their defaults.</summary>
    public static void WriteSetting(
        Utf8JsonWriter json, double budgetWatts, double? antennaLimitWatts, PowerModel model, double bandwidthHertz)
    {
        json.WriteNumber(ProblemKeys.Budget, budgetWatts);
        if (antennaLimitWatts is { } limitWatts)
        {
            json.WriteNumber(ProblemKeys.AntennaLimit, limitWatts);
        }

        json.WriteNumber(ProblemKeys.PaEfficiency, model.PaEfficiency);
        if (model.PaExponent != 1)
        {
            json.WriteNumber(ProblemKeys.PaExponent, model.PaExponent);
            json.WriteNumber(ProblemKeys.PaReference, model.PaReferenceWatts);
        }

        WriteUnlessDefault(json, ProblemKeys.PaPerChain, model.PaPerChain, byDefault: false);
        json.WriteNumber(ProblemKeys.Static, model.StaticWatts);
        json.WriteNumber(ProblemKeys.PerAntenna, model.PerAntennaWatts);
        json.WriteNumber(ProblemKeys.Bandwidth, bandwidthHertz);
    }

    private static void WriteUnlessDefault(Utf8JsonWriter json, string key, bool value, bool byDefault)
    {
        if (value != byDefault)
        {
            json.WriteBoolean(key, value);
        }
    }

    private static IEnumerable<double> Each(PerUser values, int users) => Enumerable.Range(0, users).Select(user => values[user]);
}
