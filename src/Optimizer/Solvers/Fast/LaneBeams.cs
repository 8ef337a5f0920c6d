using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;
using static NomaTestbed.Optimizer.Numerics.LaneMath;

namespace NomaTestbed.Optimizer.Solvers.Fast;

/// <summary>The beams of the search in each lane, what each user hears of them, and what they cost.</summary>
internal sealed unsafe class LaneBeams(ScaledProblem problem)
{
    private readonly LaneMatrix limited = new();

    /// <summary>Row k is user k's channel, as real and imaginary parts in turn. It is the same in every lane.</summary>
    public LaneMatrix Gains { get; } = new();

    /// <summary>Row j is beam j, likewise.</summary>
    public LaneMatrix Parts { get; } = new();

    /// <summary>Row j holds hₖᴴwⱼ for each user k, likewise.</summary>
    public LaneMatrix Amplitudes { get; } = new();

    /// <summary>Row j holds a[k,j] = |hₖᴴwⱼ|² for each user k, and then the beam's own power.</summary>
    public LaneMatrix Powers { get; } = new();

    /// <summary>The power of each antenna that has a limit, and lastly the total.</summary>
    public Lanes* Limited => limited[0];

    /// <summary>How many antennas have a limit: all or none.</summary>
    public int LimitedAntennas { get; private set; }

    /// <summary>How many parts a beam has.</summary>
    public int Width { get; private set; }

    public Lanes Power => Limited[LimitedAntennas];

    /// <summary>The largest share of any power limit that is in use.</summary>
    public Lanes Load { get; private set; }

    /// <summary>Σ x·y.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Dot(Lanes* x, Lanes* y, int evenLength)
    {
        Lanes even = default, odd = default;
        for (var end = x + evenLength; x != end; x += 2, y += 2)
        {
            (even, odd) = (MultiplyAdd(*x, *y, even), MultiplyAdd(x[1], y[1], odd));
        }

        return even + odd;
    }

    /// <summary>The share of its limit that a unit of one of the <see cref="Limited"/> powers takes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double LoadPerPower(int limit) => 1 / (limit < LimitedAntennas ? problem.AntennaLimit : Reception.FullPower(problem));

    /// <summary>The first user who hears this part of a beam. In the span's basis, the channels form a triangle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int FirstListener(int part) => LimitedAntennas > 0 ? 0 : part >> 1;

    /// <summary>How many parts of a beam user k hears.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int HeardWidth(int k) => LimitedAntennas > 0 ? Width : Math.Min(Width, 2 * (k + 1));

    /// <summary>Follows the problem as it is now loaded.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reset()
    {
        var users = problem.Users;
        (Width, LimitedAntennas) = (2 * problem.Dimension, problem.HasAntennaLimit ? problem.Dimension : 0);
        Gains.Reset(users, Width);
        Parts.Reset(users, Width);
        Amplitudes.Reset(users, 2 * users);
        Powers.Reset(users, users + 1);
        limited.Reset(1, LimitedAntennas + 1);
        var entry = Gains[0];
        for (var k = 0; k < users; k++)
        {
            foreach (var part in MemoryMarshal.Cast<Complex, double>(problem.Gain(k)))
            {
                *entry++ = All(part);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(int lane, ReadOnlySpan<Complex> beams)
    {
        var entry = Parts[0];
        foreach (var part in MemoryMarshal.Cast<Complex, double>(beams[..(problem.Users * problem.Dimension)]))
        {
            Lane(ref *entry++, lane) = part;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(int lane, Span<Complex> beams)
    {
        var entry = Parts[0];
        foreach (ref var part in MemoryMarshal.Cast<Complex, double>(beams[..(problem.Users * problem.Dimension)]))
        {
            part = Lane(ref *entry++, lane);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Measure()
    {
        var users = problem.Users;
        var total = Lanes.Zero;
        for (var j = 0; j < users; j++)
        {
            Lanes* beam = Parts[j], amplitude = Amplitudes[j], powers = Powers[j];
            for (var k = 0; k < users; k++, amplitude += 2)
            {
                Lanes re = default, im = default;
                for (Lanes* gain = Gains[k], part = beam, end = beam + HeardWidth(k); part != end; gain += 2, part += 2)
                {
                    re += MultiplyAdd(*gain, *part, -(gain[1] * part[1]));
                    im += MultiplyAdd(*gain, part[1], gain[1] * *part);
                }

                (*amplitude, amplitude[1], powers[k]) = (re, im, MultiplyAdd(re, re, im * im));
            }

            total += powers[users] = Dot(beam, beam, Width);
        }

        Limited[LimitedAntennas] = total;
        var load = total * LoadPerPower(LimitedAntennas);
        for (var n = 0; n < LimitedAntennas; n++)
        {
            var power = Lanes.Zero;
            for (var j = 0; j < users; j++)
            {
                power += Dot(Parts[j] + (2 * n), Parts[j] + (2 * n), 2);
            }

            Limited[n] = power;
            load = Larger(load, power * LoadPerPower(n));
        }

        Load = load;
    }

    /// <summary>The least squared cosine between a beam and its counterpart: 1 when all point the same ways.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Lanes Likeness(ReadOnlySpan<Complex> others)
    {
        var least = Lanes.One;
        for (var j = 0; j < problem.Users; j++)
        {
            Lanes re = default, im = default;
            var part = Parts[j];
            var power = 0.0;
            foreach (var other in others.Slice(j * problem.Dimension, problem.Dimension))
            {
                re += (*part * other.Real) + (part[1] * other.Imaginary);
                im += (part[1] * other.Real) - (*part * other.Imaginary);
                power += ComplexMath.Power(other);
                part += 2;
            }

            least = Smaller(least, MultiplyAdd(re, re, im * im) / (Powers[j][problem.Users] * power));
        }

        return least;
    }
}
