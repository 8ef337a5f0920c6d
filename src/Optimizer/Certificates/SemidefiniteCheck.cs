using NomaTestbed.Optimizer.Numerics.Convex;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Certificates;

/// <summary>The solution of the paper's semidefinite relaxation. Users are in the problem's order.</summary>
/// <param name="LeastPowerWatts">No weights give these SINRs with less transmit power, converged or not.</param>
/// <param name="UserPowerWatts">The trace of each user's W.</param>
/// <param name="Ranks">The rank of each W. Where none is above 1, real beams reach the least power.</param>
/// <param name="Converged">Whether the powers and ranks are those of the relaxation's optimum.</param>
public sealed record RelaxedPower(
    double LeastPowerWatts, IReadOnlyList<double> UserPowerWatts, IReadOnlyList<int> Ranks, bool Converged);

/// <summary>
/// The paper's check (51): could less power give the SINRs that some weights achieve? It does not ask whether those are the
/// best SINRs, which <see cref="Certifier"/> does.
/// </summary>
public static class SemidefiniteCheck
{
    // An interior point leaves about the duality gap on each eigenvalue that is zero at the optimum.
    private const double ZeroShareOfBeam = 1e-4;
    private const double ZeroShareOfTotal = 1e-7;

    private static readonly ConvexSettings Settings = new() { GapTolerance = 1e-9 };

    /// <summary>Solves the relaxation at a solution's SINRs, under the antenna limit if the solution keeps it.</summary>
    /// <returns>
    /// Null without weights, cancellation or any rate, for SINRs beyond double precision, and beyond the paper's model.
    /// </returns>
    public static RelaxedPower? Run(Problem problem, Solution solution)
    {
        ProblemRules.Validate(problem);
        ArgumentNullException.ThrowIfNull(solution);
        if (solution.Weights is null || solution.DecodingOrder is null || !Certifier.Covers(problem))
        {
            return null;
        }

        var aim = solution.Broken.HasFlag(Violations.AntennaLimit) ? Aim.LeastPower : Aim.Efficiency;
        var scaled = new ScaledProblem(problem, aim);
        var order = scaled.Order.ToArray();
        var targets = Array.ConvertAll(order, user => solution.Sinr[user]);
        if (PowerRelaxation.Solve(scaled, targets, Settings, double.PositiveInfinity) is not { } relaxed)
        {
            return null;
        }

        var (powers, ranks) = (new double[problem.Users], new int[problem.Users]);
        foreach (var (beam, user) in order.Index())
        {
            var eigenvalues = relaxed.Eigenvalues(beam);
            var zero = Math.Max(ZeroShareOfBeam * eigenvalues.Max(), ZeroShareOfTotal * relaxed.Cut.Power);
            powers[user] = eigenvalues.Sum() * scaled.UnitWatts;
            ranks[user] = eigenvalues.Count(value => value > zero);
        }

        return new RelaxedPower(Math.Max(relaxed.Cut.Power, 0) * scaled.UnitWatts, powers, ranks, relaxed.Converged);
    }
}
