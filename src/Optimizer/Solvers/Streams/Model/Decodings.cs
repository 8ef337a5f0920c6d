using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Solvers.Streams.Model;

/// <summary>
/// Each act of decoding that a plan asks for: who decodes which stream, and how much of each stream interferes.
/// </summary>
internal sealed class Decodings(Downlink link)
{
    public const int MaxStreams = Problem.MaxUsers + 1;

    private const int MaxActs = Problem.MaxUsers * (Problem.MaxUsers + 3) / 2;

    private readonly double[] interference = new double[MaxActs * MaxStreams];

    public PlanShape Shape { get; private set; }

    /// <summary>The users' own, then any common one.</summary>
    public int Streams { get; private set; }

    public int Count { get; private set; }

    public int[] Receiver { get; } = new int[MaxActs];

    public int[] Stream { get; } = new int[MaxActs];

    /// <summary>For each stream, a bit for each user that decodes it.</summary>
    public int[] Decoders { get; } = new int[MaxStreams];

    /// <summary>
    /// How many times its mean power a stream has while it is on. It is on for the inverse of that share of time.
    /// </summary>
    public int Slots { get; private set; }

    /// <summary>The share of each stream's received power that counts as noise in an act.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> Interference(int act) => interference.AsSpan(act * Streams, Streams);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(PlanShape shape)
    {
        var users = link.Users;
        (Shape, Streams, Count, Slots) = (shape, shape.HasCommon ? users + 1 : users, 0, shape.SharesTime ? users : 1);
        Array.Clear(Decoders);
        for (var place = 0; place < users; place++)
        {
            var (user, cancelled) = (link.Order[place], 0);
            if (shape.HasCommon)
            {
                Add(user, users, ref cancelled);
            }

            for (var weaker = users - 1; weaker >= place; weaker--)
            {
                if (shape.GroupOf(link.Order[weaker]) == shape.GroupOf(user))
                {
                    Add(user, link.Order[weaker], ref cancelled);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(int user, int stream, ref int cancelled)
    {
        var distortion = link.Problem.Distortion[user];
        for (var other = 0; other < Streams; other++)
        {
            var left = (cancelled >> other & 1) == 1 ? link.Problem.CancellationResidue : 1;
            interference[(Count * Streams) + other] =
                other == stream ? Slots * distortion : Shape.SharesTime ? 0 : left + distortion;
        }

        (Receiver[Count], Stream[Count]) = (user, stream);
        Decoders[stream] |= 1 << user;
        cancelled |= 1 << stream;
        Count++;
    }
}
