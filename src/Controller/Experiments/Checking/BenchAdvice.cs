using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Drivers;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Experiments.Checking;

/// <summary>Turns what a transmit check has shown into changes to the profile.</summary>
internal static class BenchAdvice
{
    /// <summary>A converter should keep this much room for fading, and is left alone within 3 dB of that.</summary>
    private const double WantedHeadroomDb = 6;

    private const double ToleranceDb = 3;
    private const double BlindStepDb = 20;

    /// <summary>A stall that a short test has seen will be exceeded in a long run.</summary>
    private const double StallsInLead = 3;

    private const double LeastLeadMilliseconds = 5;
    private const double MostLeadMilliseconds = 500;

    public static IEnumerable<Suggestion> For(Profile profile, LinkCheck check)
    {
        var suggestions = new List<Suggestion?> { OnFloors(profile, check.Users) };
        if (profile.Array is SoapySection array)
        {
            suggestions.AddRange(check.Users.Select((user, index) => OnReceiveGain(array, index, user)));
            suggestions.AddRange(OnUnmeasured(array, check), OnSubbands(profile, check.Radios));
            suggestions.AddRange(OnLead(array, check), OnOverflows(check));
        }

        return suggestions.OfType<Suggestion>();
    }

    private static Suggestion? OnFloors(Profile profile, IReadOnlyList<UserCheck> users)
    {
        var floors = profile.Link.Floors;
        var (user, shortDb) = users.Select((link, index) => 10 * Math.Log10(floors[index % floors.Count] / link.Snr))
            .Index().DefaultIfEmpty().MaxBy(pair => pair.Item);
        if (!(shortDb > 0))
        {
            return null;
        }

        var reason = $"User {user + 1} would miss its floor by {shortDb:F0} dB with the whole budget to itself.";
        var moreDb = Math.Ceiling(shortDb + ToleranceDb);
        return profile.Array is SoapySection array && array.Antennas.All(antenna => antenna.GainDb is null)
            && array.GainDb + moreDb <= array.MaxGainDb
            ? new($"array.gain_db={array.GainDb + moreDb}", $"{reason} More gain raises the real power by as much, so check "
                + "that your equipment can take it, and run `noma calibrate rf` again. Less attenuation does the same.")
            : new(null, $"{reason} Use less attenuation, a lower floor or a larger budget.");
    }

    private static Suggestion? OnReceiveGain(SoapySection array, int index, UserCheck user)
    {
        var spareDb = Math.Floor(user.HeadroomDb - WantedHeadroomDb ?? 0);
        var assignment = $"array.users.{index}.gain_db={(array.Users[index].GainDb ?? array.ReceiveGainDb) + spareDb}";
        return (spareDb, user.Receiver) switch
        {
            ( < -ToleranceDb, _) => new(assignment, $"User {index + 1} would clip, or nearly, with the budget beamed at it. "
                + "If its radio has no gain this low, add attenuation."),
            ( > ToleranceDb, { IsBelowStep: true }) => new(assignment, $"The noise of user {index + 1} is below one step of its "
                + "converter, so rounding limits its SINR. If its radio has no gain this high, use its highest."),
            _ => null,
        };
    }

    private static Suggestion? OnUnmeasured(SoapySection array, LinkCheck check)
    {
        var stepDb = check.Has("clipping") ? -BlindStepDb : check.Has("low-gain") ? BlindStepDb : 0;
        return check.Problem is not null && stepDb != 0 && array.Users.All(user => user.GainDb is null)
            ? new($"array.receive_gain_db={array.ReceiveGainDb + stepDb}", "Then check again, for a gain that is measured.")
            : null;
    }

    private static Suggestion? OnSubbands(Profile profile, RadioSurvey? radios) => radios?.SubbandsNeeded > profile.Link.Subbands
        ? new($"link.subbands={radios.SubbandsNeeded}", "With fewer, the beams cannot follow the echoes.")
        : null;

    private static Suggestion? OnLead(SoapySection array, LinkCheck check)
    {
        var lead = array.Lead.TotalMilliseconds;
        var isStarved = check.Has("underflow") || check.Has("late-burst");
        var longest = check.Radios?.LongestStall;
        var byStalls = StallsInLead * longest?.TotalMilliseconds ?? 0;
        var wanted = Math.Ceiling(Math.Max(byStalls, isStarved ? 2 * lead : 0));
        var assignment = $"array.lead_s={Math.Clamp(wanted, LeastLeadMilliseconds, MostLeadMilliseconds)}ms";
        var stall = $"The computer's longest stall was {Figures.Seconds(longest?.TotalSeconds)}";
        return isStarved ? new(assignment, "The transmitters ran out of samples. Closing other programs helps too.")
            : wanted > lead ? new(assignment, $"{stall}, which leaves too little to spare.")
            : longest is not null && 2 * Math.Max(wanted, LeastLeadMilliseconds) <= lead
                ? new(assignment, $"{stall}, so the weights can be fresher. Go back if a long run reports an underflow.")
                : null;
    }

    private static Suggestion? OnOverflows(LinkCheck check) => check.Has("overflow")
        ? new(null, "Received samples were lost. Narrow link.bandwidth_hz, close other programs, or use a faster port.")
        : null;
}
