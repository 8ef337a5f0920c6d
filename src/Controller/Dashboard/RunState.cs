using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Dashboard;

/// <summary>The reply of <c>GET /api/state</c>.</summary>
internal static class RunState
{
    private const int ApiVersion = 1;

    public static object Of(ControlLoop loop, LiveSnapshot live)
    {
        var (profile, array, settings, header) = (loop.Session.Profile, loop.Session.Array, loop.Settings, live.Header);
        var health = new Health(live, array.Rf, array.LatchReason);
        var designs = LoopDesign.All.Where(design => (settings with { Design = design }).Fault(profile, array.Layout) is null);
        return new
        {
            api_version = ApiVersion,
            name = header.Name,
            start_utc = header.StartUtc.UtcDateTime,
            simulated = header.IsSimulated,
            power_calibrated = header.IsPowerCalibrated,
            antennas = header.Antennas,
            users = header.Users,
            bandwidth_hz = profile.Link.BandwidthHertz,
            rate = profile.Link.Rate,
            rf_state = health.Rf.Output,
            rf_since_utc = header.UtcAt(health.Rf.Since).UtcDateTime,
            rf_reason = health.Rf.Reason,
            rf_off = health.Latch,
            ended = live.End is { } end ? new { outcome = end.Outcome, reason = end.Reason } : null,
            warnings = health.Warnings(),
            settings = new { power_budget_w = settings.PowerBudgetWatts, min_sinr = settings.MinSinr, design = settings.Design },
            limits = new { max_power_w = profile.MaxPowerWatts, antenna_limit_w = profile.Link.AntennaLimitWatts, designs },
            latest = Cycle(live.Cycle),
            latest_reading_w = LiveRun.DrawWatts(header, live.Readings),
            devices = header.Meters.Zip(live.Readings, Meter).Prepend(Device(header.Array, health.ArrayFault, watts: null)),
            faults = live.Faults.OrderBy(fault => fault.Last.Time).Select(fault => Event(header, fault.Last, fault.Count)),
            events = live.Events.Select(happened => Event(header, happened, count: 1)),
        };
    }

    private static object? Cycle(Latest<CycleRecord> latest) => latest.Value is not { } cycle ? null : new
    {
        cycle = cycle.Cycle,
        status = cycle.Status,
        reason = cycle.Reason,
        age_s = latest.Age.TotalSeconds,
        stale = latest.IsStale,
        plan = cycle.Beams is null ? null : PlanOutline.Of(cycle.Beams),
        sent_weights = cycle.Sent is null ? null : Parts(cycle.Sent.Weights),
    };

    private static object Parts(Matrix<Complex> matrix) =>
        new { re = matrix.Real().ToRowArrays(), im = matrix.Imaginary().ToRowArrays() };

    private static object Event(RunHeader header, RunEvent happened, long count) => new
    {
        time_utc = header.UtcAt(happened.Time).UtcDateTime,
        source = happened.Source,
        kind = happened.Kind,
        message = happened.Message,
        count,
    };

    private static object Meter(DeviceRecord meter, Latest<ReadingRecord> reading) =>
        Device(meter, Health.MeterFault(reading), reading.Value?.Watts);

    private static object Device(DeviceRecord device, string? fault, double? watts) => new
    {
        name = device.Name,
        identity = device.Identity,
        address = device.Address,
        fault,
        power_w = fault is null ? watts : null,
    };
}
