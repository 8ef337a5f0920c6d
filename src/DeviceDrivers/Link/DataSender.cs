using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Baseband.Packets;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Link.Diagnosis;

namespace NomaTestbed.DeviceDrivers.Link;

/// <summary>A plan that is on the air.</summary>
/// <param name="Users">The sounding that it was made for; null if there was none.</param>
internal sealed record Transmission(SignalPlan Plan, DataFrame Frame, Forecast Forecast, UserChannel[]? Users, long StartTick);

/// <summary>Builds a plan's frame while the last one is still being sent, and swaps the two without a gap.</summary>
internal sealed class DataSender
{
    private readonly Air air;
    private readonly Waveform[] waveforms;
    private long lastStartTick = long.MinValue;

    public DataSender(Air air)
    {
        var (antennas, mostStreams) = (air.Settings.Bench.Antennas.Count, air.Syncs.Length + 1);
        (this.air, Pattern) = (air, new FramePattern(air.Grid));
        Builder = new FrameBuilder(Pattern, mostStreams);
        Chooser = new FrameChooser(Pattern, mostStreams);
        waveforms = [new(antennas), new(antennas)];
    }

    public FramePattern Pattern { get; }

    public FrameBuilder Builder { get; }

    public FrameChooser Chooser { get; }

    /// <summary>Returns once the plan is on the air.</summary>
    public async Task<Transmission> SendAsync(SignalPlan plan, UserChannel[]? users, CancellationToken cancellation)
    {
        plan = WithHeadroom(OnEverySubband(plan));
        await air.SwitchOnAsync(cancellation);

        // The buffer that is written next is free only once its successor has started.
        await air.Rig.WaitUntilAsync(lastStartTick, cancellation);
        var forecast = new Forecast(plan, users, air.Grid);
        var frame = Chooser.Choose(forecast.Sinrs);
        Array.Reverse(waveforms);
        Builder.Build(frame, air.Settings.Power.Amplitudes(plan.Weights), air.Settings.Power.PeakAmplitude, waveforms[0]);
        cancellation.ThrowIfCancellationRequested();
        lastStartTick = air.Antennas.Swap(waveforms[0]);
        await air.Rig.WaitUntilAsync(lastStartTick + air.Grid.SymbolSamples, cancellation);
        air.ConfirmOn();
        await air.Rig.PowerAsync(plan.AntennasOn, cancellation);
        return new Transmission(plan, frame, forecast, users, lastStartTick);
    }

    // A narrowband plan, such as a calibration's, is spread evenly over the band.
    private SignalPlan OnEverySubband(SignalPlan plan)
    {
        var (subbands, weights) = (air.Grid.Subbands, plan.Weights);
        if (plan.Users != air.Syncs.Length || weights.ColumnCount != waveforms[0].Outputs
            || (weights.RowCount != plan.Streams && weights.RowCount != subbands * plan.Streams))
        {
            throw new DeviceException("The weights do not fit the array's users, antennas and subbands.") { IsFatal = true };
        }

        return plan.Subbands == subbands ? plan : plan with
        {
            Weights = Matrix<Complex>.Build.Dense(
                subbands * plan.Streams,
                weights.ColumnCount,
                (row, antenna) => weights[row % plan.Streams, antenna] / Math.Sqrt(subbands)),
        };
    }

    private SignalPlan WithHeadroom(SignalPlan plan)
    {
        var power = air.Settings.Power;
        var backOff = power.BackOff(plan.Weights);
        if (backOff < 1)
        {
            air.Events.Report(LinkAdvice.OnHeadroom(backOff, power.SafeWattsForAll));
        }

        return plan with { Weights = plan.Weights * backOff };
    }
}
