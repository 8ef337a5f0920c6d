using System.Runtime.CompilerServices;

namespace NomaTestbed.Optimizer.Numerics.Convex;

/// <summary>The current point and direction, and what a program's forms and functions make of them.</summary>
internal sealed class ConvexIterate
{
    // Newton's model of a logarithm fails near its pole, so one step takes at most this share off its argument.
    private const double LogStepShare = 0.9;

    private readonly double[] curvatures;

    public ConvexIterate(ConvexProgram program, ReadOnlySpan<double> start)
    {
        Forms = [.. program.Forms];
        Point = new double[LinearForm.Padded(program.Variables)];
        Direction = new double[Point.Length];
        Values = new double[Forms.Length];
        Slopes = new double[Forms.Length];
        curvatures = new double[Forms.Length];
        start.CopyTo(Point);
        Evaluate(Point, Values);
    }

    public LinearForm[] Forms { get; }

    public double[] Point { get; }

    public double[] Direction { get; }

    /// <summary>Each form at the point.</summary>
    public double[] Values { get; }

    /// <summary>Each form's change along the direction.</summary>
    public double[] Slopes { get; }

    public void UpdateSlopes() => Evaluate(Direction, Slopes);

    public void Step(double length)
    {
        LinearForm.AddScaled(Point, length, Direction);
        Evaluate(Point, Values);
    }

    /// <summary>A zero form that is wide enough for the function's gradient.</summary>
    public LinearForm NewGradient(ConvexFunction function)
    {
        var (first, end) = (Point.Length, 0);
        foreach (var term in function.Terms)
        {
            (first, end) = (Math.Min(first, Forms[term.Form].First), Math.Max(end, Forms[term.Form].End));
        }

        return new LinearForm(Math.Min(first, end), end);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double ValueOf(ConvexFunction function)
    {
        var sum = function.Constant;
        foreach (ref readonly var term in function.Terms)
        {
            var u = Values[term.Form];
            sum += term.Log == 0 ? u * (term.Linear + (term.Square * u)) : -term.Log * LogOnePlus(term.LogScale * u);
        }

        return sum;
    }

    /// <summary>Writes the function's gradient, and keeps weight times its Hessian for <see cref="MoveCurvatureTo"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Differentiate(ConvexFunction function, double weight, LinearForm gradient)
    {
        gradient.Clear();
        foreach (ref readonly var term in function.Terms)
        {
            var logSlope = LogSlope(term);
            Forms[term.Form].AddTo(gradient, term.Linear + (2 * term.Square * Values[term.Form]) - (term.Log * logSlope));
            curvatures[term.Form] += weight * ((2 * term.Square) + (term.Log * logSlope * logSlope));
        }
    }

    /// <summary>Functions share their forms, so each form's curvature goes into the matrix only once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void MoveCurvatureTo(NewtonMatrix matrix)
    {
        for (var form = 0; form < Forms.Length; form++)
        {
            if (curvatures[form] != 0)
            {
                matrix.AddProduct(curvatures[form], Forms[form], Forms[form]);
                curvatures[form] = 0;
            }
        }
    }

    /// <summary>How far the function rises above its tangent over the whole direction, to second order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double BendOf(ConvexFunction function)
    {
        var sum = 0.0;
        foreach (ref readonly var term in function.Terms)
        {
            var logSlope = LogSlope(term);
            sum += (term.Square + (term.Log * logSlope * logSlope / 2)) * Slopes[term.Form] * Slopes[term.Form];
        }

        return sum;
    }

    /// <summary>The longest step, up to 1, that keeps the function's logarithms well inside their domain.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double LongestStepFor(ConvexFunction function)
    {
        var fall = LogStepShare;
        foreach (ref readonly var term in function.Terms)
        {
            if (term.Log != 0)
            {
                fall = Math.Max(fall, -LogSlope(term) * Slopes[term.Form]);
            }
        }

        return LogStepShare / fall;
    }

    private static double LogOnePlus(double x) => Math.Abs(x) < 1e-5 ? x * (1 - (x / 2)) : Math.Log(1 + x);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double LogSlope(in FormTerm term) => term.Log == 0 ? 0 : term.LogScale / (1 + (term.LogScale * Values[term.Form]));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Evaluate(double[] x, double[] values)
    {
        for (var form = 0; form < Forms.Length; form++)
        {
            values[form] = Forms[form].At(x);
        }
    }
}
