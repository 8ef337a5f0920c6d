using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Planning.Learning;

/// <summary>A channel in the shape of a sounding, with each user's error variance per entry as soundings tell it.</summary>
internal sealed record ChannelGuess(Matrix<Complex> Channel, IReadOnlyList<double> Variance);

/// <summary>Follows the soundings, and predicts the channel a little after the last one.</summary>
internal sealed class ChannelPredictor
{
    private UserTrack[] tracks = [];
    private SoundingTimes times = new();
    private int subbands;
    private int antennas;

    /// <summary>The mean power gain of one entry of a user's channel, over its fades.</summary>
    public double MeanGain(int user) => tracks[user].MeanGain;

    public void Add(Csi csi, TimeSpan time)
    {
        if (csi.Channel.ColumnCount != antennas)
        {
            (subbands, antennas, times) = (csi.Subbands, csi.Channel.ColumnCount, new SoundingTimes());
            tracks = [.. Enumerable.Range(0, csi.Users).Select(_ => new UserTrack(antennas))];
        }

        var correlations = times.Add(time.TotalSeconds);
        for (var user = 0; user < tracks.Length; user++)
        {
            var entries = new Complex[subbands * antennas];
            for (var entry = 0; entry < entries.Length; entry++)
            {
                entries[entry] = csi.Channel.At((entry / antennas * tracks.Length) + user, entry % antennas);
            }

            tracks[user].Add(entries, csi.ErrorVariance?[user] ?? 0, correlations);
        }
    }

    public ChannelGuess Predict(TimeSpan ahead)
    {
        var channel = Matrix<Complex>.Build.Dense(subbands * tracks.Length, antennas);
        var variance = new double[tracks.Length];
        for (var user = 0; user < tracks.Length; user++)
        {
            (var entries, variance[user]) = tracks[user].Predict(times, ahead.TotalSeconds);
            for (var entry = 0; entry < entries.Length; entry++)
            {
                channel.At((entry / antennas * tracks.Length) + user, entry % antennas, entries[entry]);
            }
        }

        return new ChannelGuess(channel, variance);
    }
}
