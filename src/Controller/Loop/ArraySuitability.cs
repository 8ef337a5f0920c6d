using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Records;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Designs;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Loop;

/// <summary>Finds, before anything is sent, what a profile asks that this array or this design cannot do.</summary>
internal static class ArraySuitability
{
    public static KeyFault? FaultOf(LoopSettings settings, Profile profile, ArrayLayout layout) =>
        LinkFault(settings, profile.Link, layout)
        ?? (settings.Design.Entry is { } design ? DesignFault(design, settings, profile, layout) : null);

    private static KeyFault? LinkFault(LoopSettings settings, LinkSection link, ArrayLayout layout) => link switch
    {
        _ when settings.ActiveAntennas > layout.Antennas =>
            new("loop.active_antennas", $"is {settings.ActiveAntennas}, but the array has {layout.Antennas} antennas."),
        _ when link.Subbands != layout.Subbands =>
            new("link.subbands", $"is {link.Subbands}, but the array has {layout.Subbands}. {BridgeNeeds("SUBBANDS")}"),
        { Rate: RateKind.Delivered } when layout.Delivery is null =>
            new("link.rate", "is delivered, but this array's receivers count no packets. Use shannon."),
        _ when settings.ChoosesAntennas && !layout.CanSwitchChains =>
            new("loop.choose_antennas", $"is true, but this array cannot switch its chains off. {BridgeNeeds("ENABLE")}"),
        _ => null,
    };

    private static KeyFault? DesignFault(DesignEntry design, LoopSettings settings, Profile profile, ArrayLayout layout)
    {
        const string Way = "Or use best, which keeps to the plans that the array can carry.";
        var (link, weights) = (profile.Link, settings.ActiveAntennas * layout.Users);
        var isPaperModel = link is { Subbands: 1, Rate: RateKind.Shannon }
            && !settings.ChoosesAntennas && !settings.PowerModel.DependsOnSpread;
        return design switch
        {
            _ when design.Needs.HasFlag(PlanFeatures.Groups) && !layout.CanCancelInGroups =>
                new("loop.design", $"is {design.Name}, but this array cannot cancel in groups. {BridgeNeeds("GROUPS")} {Way}"),
            _ when design.Needs.HasFlag(PlanFeatures.CommonStream) && !layout.CanSendCommonStream =>
                new("loop.design", $"is {design.Name}, but this array has no common stream. {BridgeNeeds("COMMON")} {Way}"),
            _ when link.AntennaLimitWatts is not null && weights > design.MaxLimitedWeights =>
                new("link.antenna_limit_w", $"needs antennas × users to be at most {design.MaxLimitedWeights} for {design.Name}, "
                    + $"but that is {weights}. Lower loop.active_antennas, or use best."),
            _ when settings.Design == LoopDesign.Gee && profile.Loop.Method != Method.Auto && !isPaperModel =>
                new("loop.method", "must be auto with link.subbands, link.rate: delivered, loop.choose_antennas or "
                    + "power_model.pa_per_chain. The paper's algorithms know none of them."),
            _ => null,
        };
    }

    private static string BridgeNeeds(string option) => $"A bridge needs the option {option}.";
}
