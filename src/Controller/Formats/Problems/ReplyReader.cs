using System.Numerics;
using System.Text.Json;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Formats.Problems;

/// <summary>Reads the result that a user's program gives. Only its plan and status are believed.</summary>
internal static class ReplyReader
{
    /// <summary>The reply with its figures recomputed, or null when it answers another problem.</summary>
    public static Solution? Read(string line, NamedProblem asked)
    {
        using var document = JsonFields.ParseObject(line);
        var fields = document.RootElement;
        if (ProblemId.Read(fields) is { } id && id.Text != asked.Id.Text)
        {
            return null;
        }

        var status = ReadStatus(fields);
        if (status is SolveStatus.Infeasible or SolveStatus.Timeout)
        {
            var reason = fields.Text(ResultJson.ReasonKey) ?? "The program gave no reason.";
            return new Solution().SetNoAnswer(status, JsonFields.Printable(reason));
        }

        var solution = Evaluate(fields, asked.Problem);
        solution.Status = status;
        return solution;
    }

    private static SolveStatus ReadStatus(JsonElement fields)
    {
        if (fields.Text(ResultJson.StatusKey) is not { } name)
        {
            return SolveStatus.Solved;
        }

        var statuses = Enum.GetValues<SolveStatus>();
        var index = Array.FindIndex(statuses, status => ResultJson.NameOf(status) == name);
        return index >= 0
            ? statuses[index]
            : throw new InputException(
                $"status is '{JsonFields.Printable(name, 40)}'. Use {string.Join(", ", statuses.Select(ResultJson.NameOf))}.");
    }

    private static Solution Evaluate(JsonElement fields, Problem problem)
    {
        var own = ComplexArray.ReadByUser(fields, ResultJson.WeightsKey) ?? throw new InputException("weights is missing.");
        var common = ComplexArray.ReadOneStream(fields, ResultJson.CommonWeightsKey);
        var weights = Checked(own, ResultJson.WeightsKey, "[user][antenna]", [problem.Users, problem.Antennas], problem);
        var plan = new StreamPlan(weights)
        {
            CommonWeights =
                common is null ? null : Checked(common, ResultJson.CommonWeightsKey, "[antenna]", [problem.Antennas], problem),
            CommonShares = fields.List(ResultJson.CommonRateKey, problem.Users, "user", ShareOf),
            Cancels = ReadCancels(fields, problem.Users),
            AntennasOn = fields.List(ResultJson.AntennasOnKey, problem.Antennas, "antenna", JsonFields.FlagOf),
        };
        RefuseContradictions(plan);

        // Unless it says otherwise, a reply is the paper's chain, or with a common stream, plain rate splitting.
        var order = ReadOrder(fields, problem.Users);
        var isChain = order is not [] || (common is null && !fields.TryGetProperty(ResultJson.OrderKey, out _));
        var chain = new Solution();
        Evaluator.Evaluate(problem, plan.Weights, isChain, chain, order);
        if (order is not [] && plan.Cancels?.Where((users, user) => !users.SequenceEqual(chain.Cancels[user])).Any() == true)
        {
            throw new InputException($"{ResultJson.CancelsKey} is not the chain of {ResultJson.OrderKey}. Give one of them.");
        }

        return plan is { CommonWeights: null, Cancels: null, AntennasOn: null }
            ? chain
            : Evaluator.Evaluate(problem, plan with { Cancels = plan.Cancels ?? chain.Cancels });
    }

    // With one subband, its axis may be there or not.
    private static Matrix<Complex> Checked(ComplexArray weights, string key, string axes, int[] narrowShape, Problem problem)
    {
        int[] wideShape = [problem.Subbands, .. narrowShape];
        var isNarrow = problem.Subbands == 1;
        if (!weights.Shape.SequenceEqual(wideShape) && !(isNarrow && weights.Shape.SequenceEqual(narrowShape)))
        {
            throw new InputException($"{key} is {ComplexArray.TextOf(weights.Shape)}, but must be "
                + $"{(isNarrow ? "" : "[subband]")}{axes}, which is {ComplexArray.TextOf(isNarrow ? narrowShape : wideShape)}.");
        }

        return weights.Rows.Exists(weight => weight.Magnitude > ProblemRules.Largest)
            ? throw new InputException($"{key} has an entry above {ProblemRules.Largest:g}.")
            : weights.Rows;
    }

    private static double ShareOf(JsonElement value, string key) =>
        JsonFields.NumberOf(value, key) is >= 0 and <= ProblemRules.Largest and var share
            ? share
            : throw new InputException($"{key} must hold rates from 0 to {ProblemRules.Largest:g}.");

    private static int[][]? ReadCancels(JsonElement fields, int users)
    {
        // MATLAB writes a list of one number as that number.
        var lists = fields.List(ResultJson.CancelsKey, users, "user", (list, key) => list.ValueKind == JsonValueKind.Array
            ? list.EnumerateArray().Select(item => JsonFields.NumberOf(item, key)).ToArray()
            : [JsonFields.NumberOf(list, key)]);
        return lists?.Select((list, user) =>
            list.All(other => double.IsInteger(other) && other >= 0 && other < users && other != user)
            && list.Distinct().Count() == list.Length
                ? Array.ConvertAll(list, other => (int)other)
                : throw new InputException(
                    $"{ResultJson.CancelsKey}[{user}] must list other users, from 0 to {users - 1}, none twice."))
            .ToArray();
    }

    private static void RefuseContradictions(StreamPlan plan)
    {
        if (plan.CommonWeights is null && plan.CommonShares?.Any(share => share > 0) == true)
        {
            throw new InputException($"{ResultJson.CommonRateKey} shares a stream that has no {ResultJson.CommonWeightsKey}.");
        }

        for (var antenna = 0; antenna < plan.AntennasOn?.Count; antenna++)
        {
            var sent = plan.Weights.Column(antenna).Concat(plan.CommonWeights?.Column(antenna).AsEnumerable() ?? []);
            if (!plan.AntennasOn[antenna] && sent.Any(weight => weight != Complex.Zero))
            {
                throw new InputException(
                    $"{ResultJson.AntennasOnKey} has antenna {antenna} (from 0) off, but it has weights. Set them to 0.");
            }
        }
    }

    private static int[] ReadOrder(JsonElement fields, int users)
    {
        if (fields.PerUser(ResultJson.OrderKey) is not { } given)
        {
            return [];
        }

        var order = Enumerable.Range(0, given.Count ?? 0).Select(place => given[place]).ToArray();
        return order.Order().SequenceEqual(Enumerable.Range(0, users).Select(user => (double)user))
            ? [.. order.Select(user => (int)user)]
            : throw new InputException($"{ResultJson.OrderKey} must list each user from 0 to {users - 1} once, or be null.");
    }
}
