using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.DeviceDrivers.Capabilities;

/// <summary>
/// What goes on the air. Each user has a stream of its own, and a common stream may follow them. A user decodes the common
/// stream, then those that it cancels, then its own.
/// </summary>
/// <param name="Weights">[<see cref="Row"/>, antenna] in √W. The sum of all their squares is the transmit power.</param>
/// <param name="Cancels">For each user, the users whose streams it cancels, in order.</param>
/// <param name="ExpectedSinr">What each stream should reach, the common one last, for an array to size its coding.</param>
/// <param name="AntennasOn">Which chains are in use. The others have zero weights.</param>
public sealed record SignalPlan(
    Matrix<Complex> Weights,
    IReadOnlyList<IReadOnlyList<int>> Cancels,
    IReadOnlyList<double> ExpectedSinr,
    IReadOnlyList<bool> AntennasOn)
{
    /// <summary>Each user's fraction of the common stream's rate; null without a common stream.</summary>
    public IReadOnlyList<double>? CommonShares { get; init; }

    public int Users => Cancels.Count;

    public int Streams => CommonShares is null ? Users : Users + 1;

    /// <summary>Equal parts of the band, from the lowest frequency up.</summary>
    public int Subbands => Weights.RowCount / Streams;

    /// <summary>A plan with all chains on and no common stream, for a design to return.</summary>
    /// <param name="weights">[subband × users + user, antenna] in √W.</param>
    /// <param name="users">How many there are.</param>
    /// <param name="decodingOrder">One chain of users, strongest first; null when nobody cancels.</param>
    public static SignalPlan Of(Matrix<Complex> weights, int users, IReadOnlyList<int>? decodingOrder = null) =>
        OfChain(weights, decodingOrder, new double[users], weights.ColumnCount);

    /// <summary>A plan without a common stream, on the first so many chains.</summary>
    /// <param name="decodingOrder">One chain of users, strongest first; null when nobody cancels.</param>
    internal static SignalPlan OfChain(
        Matrix<Complex> weights, IReadOnlyList<int>? decodingOrder, IReadOnlyList<double> expectedSinr, int activeAntennas) =>
        new(
            weights,
            CancelsOf(decodingOrder, expectedSinr.Count),
            expectedSinr,
            [.. Enumerable.Range(0, weights.ColumnCount).Select(antenna => antenna < activeAntennas)]);

    /// <summary>In one chain, a user cancels all who are weaker, from the weakest up.</summary>
    internal static IReadOnlyList<int>[] CancelsOf(IReadOnlyList<int>? decodingOrder, int users) =>
    [
        .. from user in Enumerable.Range(0, users)
           select decodingOrder?.Reverse().TakeWhile(other => other != user).ToArray() ?? [],
    ];

    public int Row(int subband, int stream) => (subband * Streams) + stream;

    /// <summary>The streams that a user decodes, in order. The common one is numbered after the users'.</summary>
    public int[] DecodedBy(int user) => CommonShares is null ? [.. Cancels[user], user] : [Users, .. Cancels[user], user];

    /// <summary>The users, strongest first, when they cancel in one chain; else null.</summary>
    public int[]? DecodingOrder()
    {
        int[] order = [.. Enumerable.Range(0, Users).OrderByDescending(user => Cancels[user].Count)];
        return CancelsOf(order, Users).Zip(Cancels).All(pair => pair.First.SequenceEqual(pair.Second)) ? order : null;
    }
}
