using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Numerics;

namespace NomaTestbed.Optimizer.Problems;

/// <summary>What any weights achieve on a problem, in its own units. Every answer passes through here before it leaves.</summary>
internal static class Evaluator
{
    /// <summary>Constraints hold to this relative tolerance.</summary>
    public const double Tolerance = 1e-6;

    /// <summary>Users from 0, strongest first by ‖row‖² / noise, ties in the problem's order.</summary>
    public static int[] DecodingOrder(Problem problem)
    {
        var order = new int[problem.Users];
        DecodingOrder(problem, order);
        return order;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void DecodingOrder(Problem problem, Span<int> order)
    {
        var users = problem.Users;
        Span<double> strength = stackalloc double[users];
        for (var user = 0; user < users; user++)
        {
            strength[user] = Strength(problem, user);
            var place = user;
            for (; place > 0 && strength[order[place - 1]] < strength[user]; place--)
            {
                order[place] = order[place - 1];
            }

            order[place] = user;
        }
    }

    /// <summary>
    /// The mean of ‖row‖² / noise over the subbands: the SNR of one watt for a user that has the array to itself.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Strength(Problem problem, int user)
    {
        var users = problem.Users;
        var channel = problem.Channel.ColumnMajor();
        var gain = 0.0;
        for (var index = user; index < channel.Length; index += users)
        {
            gain += ComplexMath.Power(channel[index]);
        }

        return gain / (problem.Subbands * problem.NoiseWatts[user]);
    }

    /// <summary>A new solution that holds these weights and their figures. Its status is the caller's to change.</summary>
    public static Solution Evaluate(Problem problem, Matrix<Complex> weights, bool cancel = true)
    {
        var solution = new Solution();
        Evaluate(problem, weights, cancel, solution);
        return solution;
    }

    /// <summary>Refills a solution with these weights, which are not copied, and what they achieve.</summary>
    /// <param name="problem">A valid problem.</param>
    /// <param name="weights">Of the channel's shape.</param>
    /// <param name="cancel">Whether receivers cancel weaker users' streams, or treat every other stream as noise.</param>
    /// <param name="solution">Gets the status <see cref="SolveStatus.Solved"/>, whatever is broken.</param>
    /// <param name="givenOrder">A decoding order to use in place of the one by strength.</param>
    /// <returns>Every constraint that is broken, whichever design would excuse it.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Violations Evaluate(
        Problem problem, Matrix<Complex> weights, bool cancel, Solution solution, ReadOnlySpan<int> givenOrder = default)
    {
        var users = problem.Users;
        var cancels = solution.BeginPlan(weights, users);
        if (cancel)
        {
            var order = solution.ReuseDecodingOrder(users);
            DecodingOrder(problem, order);
            givenOrder.CopyTo(order);
            for (var place = 0; place < users; place++)
            {
                for (var weaker = users - 1; weaker > place; weaker--)
                {
                    cancels[order[place]].Add(order[weaker]);
                }
            }

            return Refigure(problem, solution, powerOrder: order);
        }

        return Refigure(problem, solution);
    }

    /// <summary>A new solution that holds a well-formed plan and its figures. No power order is asked of it.</summary>
    public static Solution Evaluate(Problem problem, StreamPlan plan)
    {
        var solution = new Solution();
        var cancels = solution.BeginPlan(plan.Weights, problem.Users);
        for (var user = 0; user < plan.Cancels?.Count; user++)
        {
            cancels[user].AddRange(plan.Cancels[user]);
        }

        plan.AntennasOn?.ToArray().CopyTo(solution.ReuseAntennasOn(problem.Antennas), 0);
        solution.CommonWeights = plan.CommonWeights;
        FindChain(solution);
        Refigure(problem, solution, shares: plan.CommonShares?.ToArray());
        return solution;
    }

    /// <summary>Sets the decoding order of a plan whose users, two or more, cancel in one chain.</summary>
    public static void FindChain(Solution solution)
    {
        var users = solution.Cancels.Count;
        Span<int> order = stackalloc int[users];
        order.Fill(-1);
        for (var user = 0; user < users; user++)
        {
            order[users - 1 - solution.Cancels[user].Count] = user;
        }

        var isChain = users > 1 && !order.Contains(-1);
        for (var place = 0; isChain && place < users; place++)
        {
            for (var turn = 0; turn < users - 1 - place; turn++)
            {
                isChain &= solution.Cancels[order[place]][turn] == order[users - 1 - turn];
            }
        }

        solution.DecodingOrder = null;
        if (isChain)
        {
            order.CopyTo(solution.ReuseDecodingOrder(users));
        }
    }

    /// <summary>Works out the figures of the plan that a solution holds.</summary>
    /// <param name="problem">A valid problem.</param>
    /// <param name="solution">Gets the status <see cref="SolveStatus.Solved"/>, whatever is broken.</param>
    /// <param name="powerOrder">Users whose beams must arrive ever stronger, the paper's eq. (8); empty for no such rule.</param>
    /// <param name="shares">As <see cref="StreamPlan.CommonShares"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Violations Refigure(
        Problem problem, Solution solution, ReadOnlySpan<int> powerOrder = default, ReadOnlySpan<double> shares = default)
    {
        var streams = problem.Users + (solution.CommonWeights is null ? 0 : 1);
        Span<double> sinr = stackalloc double[streams];
        Span<double> nats = stackalloc double[streams];
        var broken = SignalModel.Decode(problem, solution, powerOrder, sinr, nats) ? Violations.None : Violations.Order;
        broken |= CreditUsers(problem, solution, sinr, nats, shares);
        broken |= BrokenPowerLimits(problem, solution, out var transmitWatts, out var totalWatts);
        var sumNats = 0.0;
        foreach (var streamNats in nats)
        {
            sumNats += streamNats;
        }

        solution.SetFigures(problem, sumNats, transmitWatts, totalWatts);
        return solution.Broken = broken;
    }

    /// <summary>Whether a rate, in nats for each hertz of the band, is too low for a user's floor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Violations BrokenFloor(Problem problem, int user, double nats) =>
        nats >= Nats(problem.MinSinr[user] * (1 - Tolerance)) ? Violations.None : Violations.Floor;

    /// <summary>ln(1 + SINR), keeping the digits of a small SINR, which <see cref="double.LogP1"/> loses.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Nats(double sinr) => sinr < 1e-5 ? sinr * (1 - (sinr * (0.5 - (sinr / 3)))) : Math.Log(1 + sinr);

    /// <summary>The inverse of <see cref="Nats"/>.</summary>
    public static double SinrOf(double nats) => nats < 1e-5 ? nats * (1 + (nats / 2)) : Math.Exp(nats) - 1;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Violations CreditUsers(
        Problem problem, Solution solution, ReadOnlySpan<double> sinr, ReadOnlySpan<double> nats, ReadOnlySpan<double> shares)
    {
        var users = problem.Users;
        var bitsPerNat = problem.BandwidthHertz / Math.Log(2);
        var (userSinr, rates) = (solution.ReuseSinr(users), solution.ReuseRates(users));
        var commonRates = nats.Length > users ? solution.ReuseCommonRates(users) : null;
        if (commonRates is not null)
        {
            ShareOut(problem, nats, shares, commonRates);
        }

        var broken = Violations.None;
        for (var user = 0; user < users; user++)
        {
            var userNats = nats[user];
            userSinr[user] = sinr[user];
            if (commonRates?[user] is { } fraction)
            {
                userNats += fraction * nats[users];
                userSinr[user] = SinrOf(Nats(sinr[user]) + (fraction * Nats(sinr[users])));
                commonRates[user] = fraction * nats[users] * bitsPerNat;
            }

            rates[user] = userNats * bitsPerNat;
            broken |= BrokenFloor(problem, user, userNats);
        }

        solution.OwnStreamSinr.Clear();
        solution.OwnStreamSinr.AddRange(sinr);
        return broken;
    }

    // Unless shares are given, the common stream first makes up what each floor lacks, and the rest is shared evenly.
    private static void ShareOut(Problem problem, ReadOnlySpan<double> nats, ReadOnlySpan<double> shares, Span<double> fractions)
    {
        var users = fractions.Length;
        var claimed = 0.0;
        for (var user = 0; user < users; user++)
        {
            fractions[user] = shares.IsEmpty ? Math.Max(0, Nats(problem.MinSinr[user]) - nats[user]) : shares[user];
            claimed += fractions[user];
        }

        var whole = shares.IsEmpty ? Math.Max(claimed, nats[users]) : claimed;
        foreach (ref var fraction in fractions)
        {
            fraction = whole > 0 ? (fraction + ((whole - claimed) / users)) / whole : 1.0 / users;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Violations BrokenPowerLimits(
        Problem problem, Solution solution, out double transmitWatts, out double totalWatts)
    {
        var rows = problem.Channel.RowCount;
        var own = solution.Weights!.ColumnMajor();
        var common = solution.CommonWeights is { } weights ? weights.ColumnMajor() : default;
        var isOn = solution.ReuseAntennasOn(problem.Antennas);
        var limitWatts = (problem.AntennaLimitWatts ?? double.PositiveInfinity) * (1 + Tolerance);
        Span<double> chainWatts = stackalloc double[problem.Antennas];
        var (broken, powered) = (Violations.None, 0);
        transmitWatts = 0;
        for (var antenna = 0; antenna < isOn.Length; antenna++)
        {
            var watts = ComplexMath.Power(own.Slice(antenna * rows, rows))
                + (common.IsEmpty ? 0 : ComplexMath.Power(common.Slice(antenna * problem.Subbands, problem.Subbands)));
            broken |= watts > limitWatts ? Violations.AntennaLimit : Violations.None;
            transmitWatts += watts;

            // A chain that sends is powered, whatever the plan says.
            isOn[antenna] |= watts > 0;
            chainWatts[powered] = watts;
            powered += isOn[antenna] ? 1 : 0;
        }

        totalWatts = problem.PowerModel.TotalWatts(chainWatts[..powered]);
        return broken | (transmitWatts <= problem.PowerBudgetWatts * (1 + Tolerance) ? Violations.None : Violations.Budget);
    }
}
