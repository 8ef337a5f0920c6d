using System.Text.Json;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Formats.Problems;

/// <summary>Writes a result's keys, all but <c>id</c>, into an open JSON object.</summary>
internal static class ResultJson
{
    public const string StatusKey = "status";
    public const string ReasonKey = "reason";
    public const string PlanKey = "plan";
    public const string OrderKey = "decoding_order";
    public const string WeightsKey = "weights";
    public const string CommonWeightsKey = "common_weights";
    public const string CommonRateKey = "common_rate_bps";
    public const string CancelsKey = "cancels";
    public const string AntennasOnKey = "antennas_on";
    public const string UserRateKey = "user_rate_bps";

    private static readonly (Violations Violation, string Name)[] ViolationNames =
    [
        (Violations.Budget, "budget"),
        (Violations.AntennaLimit, "antenna_limit"),
        (Violations.Floor, "floor"),
        (Violations.Order, "order"),
    ];

    public static string NameOf(SolveStatus status) => status switch
    {
        SolveStatus.Solved => "solved",
        SolveStatus.Fallback => "fallback",
        SolveStatus.Infeasible => "infeasible",
        _ => "timeout",
    };

    /// <summary>The names of these broken constraints.</summary>
    public static IEnumerable<string> NamesOf(Violations broken) =>
        ViolationNames.Where(known => broken.HasFlag(known.Violation)).Select(known => known.Name);

    /// <summary>A result with no answer has only its status, reason and time.</summary>
    public static void Write(Utf8JsonWriter json, NamedProblem asked, Solution solution, double solveMicroseconds, string status)
    {
        json.WriteString(StatusKey, status);
        if (solution.Reason is not null)
        {
            json.WriteString(ReasonKey, solution.Reason);
        }

        if (solution.Weights is not null)
        {
            WriteFigures(json, asked, solution);
        }

        json.WriteNumber("solve_us", Math.Round(solveMicroseconds, 2));
        if (solution.Iterations.Count > 0)
        {
            WriteIterations(json, solution.Iterations);
        }
    }

    private static void WriteFigures(Utf8JsonWriter json, NamedProblem asked, Solution answer)
    {
        json.WriteString(PlanKey, Spelling.Of(Beams.Of(answer).Kind));
        json.WriteList(OrderKey, answer.DecodingOrder, json.WriteNumberValue);
        json.WriteCancels(CancelsKey, answer.Cancels);
        json.WriteMatrix(WeightsKey, answer.Weights, asked.Problem.Subbands, asked.HasSubbandAxis);
        json.WriteOneStream(CommonWeightsKey, answer.CommonWeights, asked.HasSubbandAxis);
        json.WriteNumbers(CommonRateKey, answer.CommonRateBitsPerSecond);
        json.WriteList(AntennasOnKey, answer.AntennasOn, json.WriteBooleanValue);
        json.WriteNumbers("sinr", answer.Sinr);
        json.WriteNumbers(UserRateKey, answer.RateBitsPerSecond);
        json.WriteNumberOrNull("transmit_power_w", answer.TransmitPowerWatts);
        json.WriteNumberOrNull("sum_rate_bps", answer.SumRateBitsPerSecond);
        json.WriteNumberOrNull("total_power_w", answer.TotalPowerWatts);
        json.WriteNumberOrNull("gee_bit_per_joule", answer.GeeBitsPerJoule);
    }

    private static void WriteIterations(Utf8JsonWriter json, IEnumerable<Iteration> iterations)
    {
        json.WriteStartArray("iterations");
        foreach (var iteration in iterations)
        {
            json.WriteStartObject();
            json.WriteNumberOrNull("gee_bit_per_joule", iteration.GeeBitsPerJoule);
            json.WriteNumberOrNull("sum_rate_bps", iteration.SumRateBitsPerSecond);
            json.WriteNumberOrNull("transmit_power_w", iteration.TransmitPowerWatts);
            json.WriteNumberOrNull("chi_bit_per_joule", iteration.ChiBitsPerJoule);
            json.WriteNumber("newton_steps", iteration.NewtonSteps);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }
}
