using System.Text.Json;
using NomaTestbed.Controller.Formats.Problems;
using NomaTestbed.Optimizer.Certificates;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.Solving;

/// <summary>Everything that came of one design for one problem.</summary>
internal sealed record SolveOutcome(NamedProblem Asked, string Design, Solution Solution, TimeSpan SolveTime)
{
    /// <summary>The user's program gave no usable reply, and the solution's reason says how.</summary>
    public bool HasFailed { get; init; }

    /// <summary>
    /// What the weights of the user's program break. The optimiser's own break nothing that their design promises.
    /// </summary>
    public Violations Broken { get; init; }

    public Certificate? Certificate { get; init; }

    public TimeSpan CertifyTime { get; init; }

    public RelaxedPower? Relaxation { get; init; }

    /// <summary>The problem's dirty-paper bound, if it was asked for.</summary>
    public double? BoundBitsPerJoule { get; init; }

    /// <summary>Whether the user's program did not answer, or not in time.</summary>
    public bool IsUnanswered => HasFailed || (Design == SolveSettings.External && Solution.Status == SolveStatus.Timeout);

    public string Status => HasFailed ? "failed" : ResultJson.NameOf(Solution.Status);

    public ReadOnlyMemory<byte> ToJsonLine() => JsonLine.Of(Asked.Id, WriteKeys);

    private void WriteKeys(Utf8JsonWriter json)
    {
        json.WriteString("design", Design);
        ResultJson.Write(json, Asked, Solution, SolveTime.TotalMicroseconds, Status);
        if (Broken != Violations.None)
        {
            json.WriteList("broken", ResultJson.NamesOf(Broken), json.WriteStringValue);
        }

        if (BoundBitsPerJoule is not null)
        {
            json.WriteNumberOrNull("dpc_bound_bit_per_joule", BoundBitsPerJoule);
        }

        if (Certificate is not null)
        {
            json.WriteNumberOrNull("upper_bound_bit_per_joule", Certificate.UpperBoundBitsPerJoule);
            json.WriteNumberOrNull("gap", Certificate.Gap);
            json.WriteBoolean("gap_reached", Certificate.GapReached);
            json.WriteString("certificate_note", Certificate.Note);
            json.WriteNumber("certify_us", CertifyTime.TotalMicroseconds);
        }

        if (Relaxation is not null)
        {
            json.WriteStartObject("sdp");
            json.WriteNumberOrNull("least_power_w", Relaxation.LeastPowerWatts);
            json.WriteNumbers("user_power_w", Relaxation.UserPowerWatts);
            json.WriteNumbers("rank", Relaxation.Ranks.Select(rank => (double)rank));
            json.WriteBoolean("converged", Relaxation.Converged);
            json.WriteEndObject();
        }
    }
}
