namespace NomaTestbed.Controller.Vocabulary;

/// <summary>What a number measures, and so which units may follow it. A bare number is in the first one named.</summary>
public enum Unit
{
    None,

    /// <summary>W with any prefix, dBm or dBW.</summary>
    Watts,

    Hertz,

    Seconds,

    Metres,

    BitsPerSecond,

    /// <summary>A linear power ratio, dB or %.</summary>
    Ratio,

    /// <summary>A fraction or %.</summary>
    Fraction,

    /// <summary>A value that stays in dB.</summary>
    Decibels,
}
