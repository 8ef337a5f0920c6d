using System.Runtime.CompilerServices;

namespace NomaTestbed.Optimizer.Numerics.Convex;

/// <summary>The inequalities f ≤ 0, as f + slack = 0 with positive slacks. The start need not meet them.</summary>
internal sealed class ScalarBlock : IConstraintBlock
{
    private readonly ConvexIterate iterate;
    private readonly Row[] rows;

    public ScalarBlock(ConvexProgram program, ConvexIterate iterate, ConvexSettings settings)
    {
        this.iterate = iterate;
        rows = new Row[program.Inequalities.Count];
        var barrier = settings.StartBarrier;
        for (var index = 0; index < rows.Length; index++)
        {
            var function = program.Inequalities[index];
            var room = -iterate.ValueOf(function);
            var slack = settings.StartMultipliers is { } known
                ? Math.Max(room, barrier / Math.Max(known[index], Math.Sqrt(barrier)))
                : room > barrier * 1e-3 ? room : Math.Max(-room, Math.Sqrt(barrier));
            rows[index] = new Row(function, iterate.NewGradient(function)) { Slack = slack, Multiplier = barrier / slack };
        }
    }

    public int Degree => rows.Length;

    /// <summary>The largest constraint value at the last <see cref="Linearise"/>, or 0.</summary>
    public double Violation { get; private set; }

    /// <summary>Σ multiplier·|f + slack| there: what the objective may still lose as the slacks become true.</summary>
    public double PricedResidual { get; private set; }

    public double[] Multipliers() => Array.ConvertAll(rows, row => row.Multiplier);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Linearise(NewtonMatrix matrix, double[] gradient)
    {
        (Violation, PricedResidual) = (0, 0);
        foreach (var row in rows)
        {
            row.Value = iterate.ValueOf(row.Function);
            iterate.Differentiate(row.Function, row.Multiplier, row.Gradient);
            matrix.AddProduct(row.Multiplier / row.Slack, row.Gradient, row.Gradient);
            row.Gradient.AddTo(gradient, row.Multiplier);
            Violation = Math.Max(Violation, row.Value);
            PricedResidual += row.Multiplier * Math.Abs(row.Value + row.Slack);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Aim(double[] rightSide, double barrier, bool correct)
    {
        foreach (var row in rows)
        {
            row.Product = correct ? barrier - (row.SlackStep * row.MultiplierStep) : barrier;
            row.Residual = row.Value + row.Slack + (correct ? iterate.BendOf(row.Function) : 0);
            row.Gradient.AddTo(rightSide, -(row.Product + (row.Multiplier * row.Residual)) / row.Slack);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Primal, double Dual) Follow(double share)
    {
        double primal = 1, dual = 1;
        foreach (var row in rows)
        {
            row.SlackStep = -row.Residual - row.Gradient.At(iterate.Direction);
            row.MultiplierStep = ((row.Product - (row.Multiplier * row.SlackStep)) / row.Slack) - row.Multiplier;
            primal = Math.Min(primal, iterate.LongestStepFor(row.Function));
            primal = -primal * row.SlackStep > share * row.Slack ? -share * row.Slack / row.SlackStep : primal;
            dual = -dual * row.MultiplierStep > share * row.Multiplier ? -share * row.Multiplier / row.MultiplierStep : dual;
        }

        return (primal, dual);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Complementarity(double primal, double dual)
    {
        var sum = 0.0;
        foreach (var row in rows)
        {
            sum += (row.Slack + (primal * row.SlackStep)) * (row.Multiplier + (dual * row.MultiplierStep));
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step(double primal, double dual)
    {
        foreach (var row in rows)
        {
            row.Slack += primal * row.SlackStep;
            row.Multiplier += dual * row.MultiplierStep;
        }
    }

    private sealed record Row(ConvexFunction Function, LinearForm Gradient)
    {
        public double Value { get; set; }

        public double Slack { get; set; }

        public double Multiplier { get; set; }

        /// <summary>The product of slack and multiplier that the direction aims for.</summary>
        public double Product { get; set; }

        /// <summary>How much of f + slack the direction sets out to remove.</summary>
        public double Residual { get; set; }

        public double SlackStep { get; set; }

        public double MultiplierStep { get; set; }
    }
}
