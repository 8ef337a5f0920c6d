using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Reports.Pages;

/// <summary>The colour of a verdict. Its label always says the same in words.</summary>
internal enum Tone
{
    Neutral,
    Good,
    Bad,
    Unsure,

    /// <summary>Someone has to go and look at the bench.</summary>
    Alarm,
}

internal static class Tones
{
    public static Tone Of(Verdict verdict) => verdict switch
    {
        Verdict.Confirmed => Tone.Good,
        Verdict.Refuted => Tone.Bad,
        Verdict.Inconclusive => Tone.Unsure,
        _ => Tone.Neutral,
    };
}
