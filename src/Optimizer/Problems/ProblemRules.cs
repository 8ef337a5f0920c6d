using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;

namespace NomaTestbed.Optimizer.Problems;

/// <summary>The member of a problem that is wrong, and a sentence about it that lacks only its subject.</summary>
internal readonly record struct ProblemFault(string Member, string Complaint);

/// <summary>What makes a problem well posed. Checking a sound one allocates nothing.</summary>
internal static class ProblemRules
{
    /// <summary>No quantity may pass this, so that products of a few of them stay within a double.</summary>
    public const double Largest = 1e40;

    /// <summary>No quantity that must be positive may fall below this.</summary>
    public const double Smallest = 1e-40;

    public const double MaxPaExponent = 2;

    /// <exception cref="ArgumentException">The message names the member and what it must be.</exception>
    public static void Validate(Problem problem)
    {
        ArgumentNullException.ThrowIfNull(problem);
        if (FaultOf(problem) is { } fault)
        {
            throw new ArgumentException($"{fault.Member} {fault.Complaint}", nameof(problem));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static ProblemFault? FaultOf(Problem problem) =>
        ChannelFault(problem)
        ?? PerUserFault(nameof(Problem.NoiseWatts), problem.NoiseWatts, problem.Users, Smallest)
        ?? PerUserFault(nameof(Problem.MinSinr), problem.MinSinr, problem.Users, 0)
        ?? RangeFault(nameof(Problem.PowerBudgetWatts), problem.PowerBudgetWatts, Smallest, Largest)
        ?? AntennaLimitFault(problem)
        ?? RangeFault(nameof(Problem.BandwidthHertz), problem.BandwidthHertz, Smallest, Largest)
        ?? PowerModelFault(problem.PowerModel)
        ?? PerUserFault(nameof(Problem.DesignVariance), problem.DesignVariance, problem.Users, 0)
        ?? PerUserFault(nameof(Problem.Distortion), problem.Distortion, problem.Users, 0, most: 1)
        ?? RangeFault(nameof(Problem.CancellationResidue), problem.CancellationResidue, 0, 1)
        ?? DeliveryFault(problem.Delivery);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static ProblemFault? ChannelFault(Problem problem)
    {
        const string Member = nameof(Problem.Channel);
        if (problem.Channel is null)
        {
            return new(Member, "is missing.");
        }

        if (RangeFault(nameof(Problem.Subbands), problem.Subbands, 1, Problem.MaxSubbands) is { } fault)
        {
            return fault;
        }

        if (problem.Channel.RowCount != problem.Subbands * problem.Users)
        {
            return new(Member, $"has {problem.Channel.RowCount} rows, but must have one for each user on each of "
                + $"{problem.Subbands} subbands.");
        }

        if (problem.Users is < 1 or > Problem.MaxUsers || problem.Antennas is < 1 or > Problem.MaxAntennas)
        {
            return new(Member, $"has {problem.Users} users (rows) and {problem.Antennas} antennas (columns), but must have "
                + $"1 to {Problem.MaxUsers} users and 1 to {Problem.MaxAntennas} antennas.");
        }

        var entries = problem.Channel.ColumnMajor();
        for (var index = 0; index < entries.Length; index++)
        {
            if (!IsInRange(entries[index]))
            {
                return new(Member, $"must hold finite numbers up to {Text(Largest)}, but the entry of user "
                    + $"{index % problem.Users} at antenna {index / problem.Channel.RowCount} (counted from 0) is not one.");
            }
        }

        return null;
    }

    private static bool IsInRange(Complex entry) => Math.Abs(entry.Real) <= Largest && Math.Abs(entry.Imaginary) <= Largest;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static ProblemFault? PerUserFault(string member, PerUser values, int users, double least, double most = Largest)
    {
        if (values.Count is { } count && count != users)
        {
            return new(member, $"has {count} values for {users} users. Give one number, or one for each user.");
        }

        for (var user = 0; user < users; user++)
        {
            if (RangeFault(member, values[user], least, most) is { } fault)
            {
                return fault;
            }
        }

        return null;
    }

    private static ProblemFault? AntennaLimitFault(Problem problem) => problem.AntennaLimitWatts is { } limitWatts
        ? RangeFault(nameof(Problem.AntennaLimitWatts), limitWatts, Smallest, Largest)
        : null;

    private static ProblemFault? DeliveryFault(DeliveredRate? link) =>
        link is null
            ? null
            : RangeFault(nameof(DeliveredRate.Gap), link.Gap, 1, Largest)
              ?? RangeFault(nameof(DeliveredRate.PayloadShare), link.PayloadShare, Smallest, 1)
              ?? RangeFault(nameof(DeliveredRate.TopBitsPerSymbol), link.TopBitsPerSymbol, Smallest, Largest);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static ProblemFault? PowerModelFault(PowerModel? model) =>
        model is null
            ? new(nameof(Problem.PowerModel), "is missing.")
            : RangeFault(nameof(PowerModel.PaEfficiency), model.PaEfficiency, Smallest, 1)
              ?? RangeFault(nameof(PowerModel.StaticWatts), model.StaticWatts, 0, Largest)
              ?? RangeFault(nameof(PowerModel.PerAntennaWatts), model.PerAntennaWatts, 0, Largest)
              ?? RangeFault(nameof(PowerModel.PaExponent), model.PaExponent, 0, MaxPaExponent)
              ?? RangeFault(nameof(PowerModel.PaReferenceWatts), model.PaReferenceWatts, Smallest, Largest);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ProblemFault? RangeFault(string member, double value, double least, double most) =>
        value >= least && value <= most ? null : OutOfRange(member, value, least, most);

    private static ProblemFault OutOfRange(string member, double value, double least, double most)
    {
        var rule = value switch
        {
            <= 0 when least > 0 => "above 0",
            < 0 => "0 or more",
            _ when value < least => $"at least {Text(least)}",
            _ when value > most => $"at most {Text(most)}",
            _ => "a number",
        };
        return new(member, $"must be {rule}, but is {Text(value)}.");
    }

    private static string Text(double value) => value.ToString("g6", CultureInfo.InvariantCulture);
}
