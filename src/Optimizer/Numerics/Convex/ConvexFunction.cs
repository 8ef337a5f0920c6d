using System.Runtime.InteropServices;

namespace NomaTestbed.Optimizer.Numerics.Convex;

/// <summary>Linear·u + Square·u² − Log·ln(1 + LogScale·u), where u is the program's form with this index.</summary>
internal readonly record struct FormTerm(int Form, double Linear, double Square, double Log, double LogScale);

/// <summary>A constant plus convex terms in a program's forms. No method can add a term that is not convex.</summary>
internal sealed class ConvexFunction(double constant = 0)
{
    private readonly List<FormTerm> terms = [];

    public double Constant { get; private set; } = constant;

    public ReadOnlySpan<FormTerm> Terms => CollectionsMarshal.AsSpan(terms);

    public ConvexFunction Plus(double value)
    {
        Constant += value;
        return this;
    }

    /// <summary>Adds weight·u.</summary>
    public ConvexFunction PlusLinear(int form, double weight) => Add(new FormTerm(form, weight, 0, 0, 0));

    /// <summary>Adds weight·u².</summary>
    public ConvexFunction PlusSquare(int form, double weight)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(weight, 0);
        return Add(new FormTerm(form, 0, weight, 0, 0));
    }

    /// <summary>Subtracts weight·ln(1 + scale·u). The start must keep the logarithm's argument positive.</summary>
    public ConvexFunction MinusLog(int form, double weight, double scale)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(weight, 0);
        return Add(new FormTerm(form, 0, 0, weight, scale));
    }

    private ConvexFunction Add(FormTerm term)
    {
        terms.Add(term);
        return this;
    }
}
