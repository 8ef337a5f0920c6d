using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Dashboard;

/// <summary>The reply of <c>GET /api/state</c>.</summary>
internal static class RunState
{
    private const int ApiVersion = 1;

    public static object Of(ControlLoop loop, RunHeader header, LiveSnapshot live)
    {
        var (profile, settings) = (loop.Session.Profile, loop.Settings);
        var designs = Enum.GetValues<LoopDesign>()
            .Where(design => (settings with { Design = design }).Fault(profile, loop.Session.Array.Layout) is null);
        return new
        {
            api_version = ApiVersion,
            name = header.Name,
            start_utc = header.StartUtc.UtcDateTime,
            simulated = header.IsSimulated,
            power_calibrated = header.IsPowerCalibrated,
            antennas = header.Antennas,
            users = header.Users,
            rf_off = loop.Session.Array.LatchReason,
            settings = new { power_budget_w = settings.PowerBudgetWatts, min_sinr = settings.MinSinr, design = settings.Design },
            limits = new { max_power_w = profile.MaxPowerWatts, antenna_limit_w = profile.Link.AntennaLimitWatts, designs },
            latest = live.Latest is null ? null : Latest(live.Latest),
            devices = Devices(header, live, loop.Session.Now - profile.Safety.MeterTimeout),
            events = live.Events.Select(happened => Event(header, happened)),
        };
    }

    private static object Latest(CycleRecord cycle) => new
    {
        cycle = cycle.Cycle,
        status = cycle.Status,
        reason = cycle.Reason,
        sent_weights = cycle.Sent is null ? null : Parts(cycle.Sent.Weights),
    };

    private static object Parts(Matrix<Complex> matrix) =>
        new { re = matrix.Real().ToRowArrays(), im = matrix.Imaginary().ToRowArrays() };

    private static object Event(RunHeader header, RunEvent happened) => new
    {
        time_utc = header.UtcAt(happened.Time).UtcDateTime,
        source = happened.Source,
        kind = happened.Kind,
        message = happened.Message,
    };

    private static IEnumerable<object> Devices(RunHeader header, LiveSnapshot live, TimeSpan staleBefore)
    {
        var lastMute = live.Events.LastOrDefault(happened => happened.Kind is "rf-off" or LiveRun.MuteFailed);
        var arrayFault = lastMute?.Kind == LiveRun.MuteFailed ? $"did not confirm RF off: {lastMute.Message}"
            : live.Latest is { Status: CycleStatus.Failed } failed ? failed.Reason
            : null;
        return header.Meters
            .Zip(live.Readings, (meter, reading) => Device(meter, FaultOf(reading, staleBefore), reading?.Watts))
            .Prepend(Device(header.Array, arrayFault, watts: null));
    }

    private static object Device(DeviceRecord device, string? fault, double? watts) => new
    {
        name = device.Name,
        identity = device.Identity,
        address = device.Address,
        fault,
        power_w = fault is null ? watts : null,
    };

    private static string? FaultOf(ReadingRecord? reading, TimeSpan staleBefore) => reading switch
    {
        null => "no reading yet",
        { IsOverRange: true } => "over range",
        { Watts: null } => "no valid reading",
        _ => reading.Window.End < staleBefore ? "has stopped answering" : null,
    };
}
