using System.Text.Json;
using NomaTestbed.Controller.Formats.Text;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;
using static NomaTestbed.Controller.Formats.Problems.ProblemKeys;

namespace NomaTestbed.Controller.Formats.Problems;

internal sealed record NamedProblem(ProblemId Id, Problem Problem)
{
    /// <summary>
    /// Whether the channel was written with an axis of subbands, if only of one. Its weights then get that too.
    /// </summary>
    public bool HasSubbandAxis { get; init; }
}

/// <summary>Reads one line of a problem file, or of an exported run.</summary>
internal static class ProblemReader
{
    private const string CycleKey = "cycle";

    // Shorter keys, such as "rate" or "name", are more likely the user's own notes than slips.
    private const int ShortestSlip = 7;

    // No SINR that a problem can state carries this many bits.
    private const double NoTopBits = 256;

    /// <summary>
    /// A checked problem, or null for an exported cycle that has no channel. Its id defaults to the line's number.
    /// </summary>
    public static NamedProblem? Read(TextLine line)
    {
        using var document = Parse(line);
        return Read(document.RootElement, ProblemId.Of(line.Number));
    }

    public static JsonDocument Parse(TextLine line) => line.IsTooLong
        ? throw new InputException($"it is longer than the limit of {JsonFields.MaxLineCharacters:N0} characters.")
        : JsonFields.ParseObject(line.Text, line.Number);

    /// <inheritdoc cref="Read(TextLine)"/>
    public static NamedProblem? Read(JsonElement fields, ProblemId defaultId)
    {
        if (fields.Find(CycleKey) is null)
        {
            RefuseSlips(fields);
        }
        else if (fields.Find(Channel) is null)
        {
            return null;
        }

        var channel = ComplexArray.ReadByUser(fields, Channel) ?? throw Missing(Channel);
        var problem = ReadProblem(fields, channel);
        if (ProblemRules.FaultOf(problem) is { } fault)
        {
            var key = fault.Member == nameof(Problem.MinSinr) ? FloorsKey(fields) : KeyOf(fault.Member);
            throw new InputException($"{key} {fault.Complaint}");
        }

        return new NamedProblem(ProblemId.Read(fields) ?? defaultId, problem) { HasSubbandAxis = channel.Shape.Count == 3 };
    }

    private static Problem ReadProblem(JsonElement fields, ComplexArray channel)
    {
        var bandwidthHertz = fields.Number(Bandwidth) ?? throw Missing(Bandwidth);
        return new Problem
        {
            Channel = channel.Rows,
            Subbands = channel.Rows.RowCount / channel.Shape[^2],
            NoiseWatts = fields.PerUser(Noise) ?? throw Missing(Noise),
            MinSinr = ReadFloors(fields, bandwidthHertz),
            PowerBudgetWatts = fields.Number(Budget) ?? throw Missing(Budget),
            AntennaLimitWatts = fields.Number(AntennaLimit),
            BandwidthHertz = bandwidthHertz,
            PowerModel = new PowerModel(
                fields.Number(PaEfficiency) ?? throw Missing(PaEfficiency),
                fields.Number(Static) ?? throw Missing(Static),
                fields.Number(PerAntenna) ?? 0)
            {
                PaExponent = fields.Number(PaExponent) ?? 1,
                PaReferenceWatts = fields.Number(PaReference) ?? 1,
                PaPerChain = fields.Flag(PaPerChain) ?? false,
            },
            DesignVariance = fields.PerUser(DesignVariance) ?? 0,
            CancellationResidue = fields.Number(CancellationResidue) ?? 0,
            Distortion = fields.PerUser(Distortion) ?? 0,
            Delivery = ReadDelivery(fields),
            ChooseAntennas = fields.Flag(ChooseAntennas) ?? false,
            Carries = (fields.Flag(CarriesGroups) is false ? PlanFeatures.None : PlanFeatures.Groups)
                | (fields.Flag(CarriesCommonStream) is false ? PlanFeatures.None : PlanFeatures.CommonStream),
        };
    }

    private static DeliveredRate? ReadDelivery(JsonElement fields)
    {
        var (gap, share, top) = (fields.Number(SnrGap), fields.Number(PayloadShare), fields.Number(TopBits));
        return (gap ?? share ?? top) is null ? null : new DeliveredRate(gap ?? 1, share ?? 1, top ?? NoTopBits);
    }

    private static PerUser ReadFloors(JsonElement fields, double bandwidthHertz)
    {
        if (fields.Find(MinSinr) is not null && fields.Find(MinRate) is not null)
        {
            throw new InputException($"{MinSinr} and {MinRate} both set the floors. Keep one of them.");
        }

        return fields.PerUser(TargetSinr)
            ?? fields.PerUser(MinSinr)
            ?? fields.PerUser(MinRate, rate => SinrOfRate(rate, bandwidthHertz))
            ?? NoFloors(fields);
    }

    // MATLAB and JavaScript write NaN as null, so a null here is more likely a lost value than a wish for no floors.
    private static PerUser NoFloors(JsonElement fields) =>
        Array.Find([MinSinr, MinRate], key => fields.TryGetProperty(key, out _)) is { } nullKey
            ? throw new InputException($"{nullKey} is null. Write 0 for no floor.")
            : 0;

    private static double SinrOfRate(double bitsPerSecond, double bandwidthHertz)
    {
        // A rate or a bandwidth of the wrong sign goes on to the check that words it.
        if (bitsPerSecond < 0 || bandwidthHertz <= 0)
        {
            return bitsPerSecond;
        }

        var bitsPerHertz = bitsPerSecond / bandwidthHertz;
        var sinr = Evaluator.SinrOf(Math.Log(2) * bitsPerHertz);
        return sinr <= ProblemRules.Largest
            ? sinr
            : throw new InputException($"{MinRate} is {bitsPerHertz:g3} times {Bandwidth}, beyond any SINR. Check the units.");
    }

    // Other keys are the user's own. But a misspelt limit or floor must not be dropped in silence.
    private static void RefuseSlips(JsonElement fields)
    {
        var absentKeys = Optional.Concat(BeyondThePaper).Where(key => !fields.TryGetProperty(key, out _)).ToList();
        foreach (var name in fields.EnumerateObject().Select(field => field.Name).Where(name => !All.Contains(name)))
        {
            // A note such as "antennas" or "variance" is part of a longer key, but no slip for it.
            var likely = absentKeys.Where(key => Optional.Contains(key) || Math.Abs(key.Length - name.Length) <= 2);
            if (name.Length >= ShortestSlip && Spelling.Nearest(name, likely) is { } meant)
            {
                throw new InputException($"{Spelling.Quote(name)} is not a key of a problem. Did you mean {meant}?");
            }
        }
    }

    private static string FloorsKey(JsonElement fields) =>
        fields.Find(TargetSinr) is not null ? TargetSinr : fields.Find(MinRate) is not null ? MinRate : MinSinr;

    private static InputException Missing(string key) =>
        new($"{key} is missing. A problem needs {Channel}, {Noise}, {Budget}, {PaEfficiency}, {Static} and {Bandwidth}.");
}
