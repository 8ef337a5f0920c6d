namespace NomaTestbed.Controller.Statistics;

/// <summary>One setting of the bench, measured once. What was not measured is null.</summary>
/// <param name="Block">Each block visits every arm once, in an order of its own.</param>
/// <param name="Arm">Which of the settings under comparison.</param>
internal sealed record Observation(int Block, int Arm)
{
    public int Antennas { get; init; }

    /// <summary>As sent, which may be less than was asked for.</summary>
    public double? TransmitWatts { get; init; }

    public double? RateBitsPerSecond { get; init; }

    public double? DrawWatts { get; init; }

    /// <summary>What the profile's power model gives for the weights that were sent.</summary>
    public double? ModelledWatts { get; init; }

    /// <summary>The transmit power of each powered chain.</summary>
    public IReadOnlyList<double>? ChainWatts { get; init; }

    /// <summary>The last reading of each meter in the draw.</summary>
    public IReadOnlyList<double>? MeterWatts { get; init; }

    /// <summary>What each of the stage's yardsticks would have made of this channel.</summary>
    public IReadOnlyList<ChannelScore>? Scores { get; init; }

    /// <summary>The same with no margin above the floors. Only some observations have these.</summary>
    public IReadOnlyList<ChannelScore>? BareScores { get; init; }

    /// <summary>The users cancelled in one chain.</summary>
    public bool IsChain { get; init; }

    /// <summary>The floors fitted into the arm's power; null when the cycle did not get that far.</summary>
    public bool? FloorsFit { get; init; }

    /// <summary>Every measured SINR met its floor.</summary>
    public bool? FloorsMet { get; init; }

    /// <summary>Why the arm's design had no answer for this channel.</summary>
    public string? NoAnswer { get; init; }

    /// <summary>Only such observations enter a mean, so that all of its figures rest on the same cycles.</summary>
    public bool IsWhole() => this is { TransmitWatts: > 0, RateBitsPerSecond: not null, DrawWatts: not null };
}

/// <summary>The rate and the power that a design computes for a channel, with nothing sent.</summary>
internal readonly record struct ChannelScore(double RateBitsPerSecond, double TransmitWatts);
