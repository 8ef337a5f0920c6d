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
