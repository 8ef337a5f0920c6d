using System.Text.Json;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Formats.Problems;

/// <summary>Reads the result that a user's program gives. Only its weights, order and status are believed.</summary>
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
        var weights = fields.Matrix(ResultJson.WeightsKey) ?? throw new InputException("weights is missing.");
        if (weights.RowCount != problem.Users || weights.ColumnCount != problem.Antennas)
        {
            throw new InputException($"weights is {weights.RowCount} × {weights.ColumnCount}, but must be [user][antenna], "
                + $"which is {problem.Users} × {problem.Antennas}.");
        }

        if (weights.Exists(weight => weight.Magnitude > ProblemRules.Largest))
        {
            throw new InputException($"weights has an entry above {ProblemRules.Largest:g}.");
        }

        var cancels = !fields.TryGetProperty(ResultJson.OrderKey, out var order) || order.ValueKind != JsonValueKind.Null;
        var solution = new Solution();
        Evaluator.Evaluate(problem, weights, cancels, solution, ReadOrder(fields, problem.Users));
        return solution;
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
