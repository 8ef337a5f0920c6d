namespace NomaTestbed.Optimizer.Problems;

/// <summary>One number for all users, or one for each. Converts from a <see cref="double"/> and from an array.</summary>
public readonly struct PerUser
{
    private readonly double shared;
    private readonly double[]? each;

    private PerUser(double shared, double[]? each)
    {
        this.shared = shared;
        this.each = each;
    }

    /// <summary>How many users have a value of their own, or null when all share one.</summary>
    public int? Count => each?.Length;

    internal bool IsZero => each is null ? shared == 0 : !each.AsSpan().ContainsAnyExcept(0);

    /// <summary>The value for one user, counted from 0.</summary>
    public double this[int user] => each is null ? shared : each[user];

    /// <summary>The same value for every user.</summary>
    public static implicit operator PerUser(double value) => new(value, null);

    /// <summary>One value for each user. The array is not copied.</summary>
    public static implicit operator PerUser(double[] values) => new(0, values);
}
