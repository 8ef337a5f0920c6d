using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Soapy.Radios;

namespace NomaTestbed.DeviceDrivers.Link;

/// <summary>
/// What a user's receiver has learnt about the array's timing and frequency. A sent tick is on the array's clock.
/// </summary>
internal sealed class UserSync(Listener listener, Numerology grid, double carrierHz)
{
    // Cheap crystals are 30 ppm off, and drift by a fraction of one as they warm.
    private const double FirstClockDeviation = 40e-6;
    private const double DriftPerRootSecond = 0.3e-6;

    // Fading moves the echoes a little, and the estimate of their delay with them.
    private const double LeastDeviationSamples = 0.05;

    private (long SentTick, long ArrivalTick, double Fraction, int Continuity)? anchor;
    private double clockVariance = listener.IsInStep ? 0 : FirstClockDeviation * FirstClockDeviation;
    private double? clockError = listener.IsInStep ? 0 : null;
    private bool isSlipKnown;

    public double CyclesPerSample { get; private set; }

    /// <summary>How much faster the user's clock runs, as a fraction.</summary>
    public double ClockError => clockError ?? 0;

    /// <summary>How many soundings in a row it has not heard.</summary>
    public int Misses { get; private set; }

    /// <summary>It knows where the next frame will be.</summary>
    public bool IsLocked => Misses == 0 && anchor?.Continuity == listener.Continuity;

    /// <summary>Its timing comes from a data frame, whose beams move the middle of the echoes.</summary>
    public bool IsAnchoredOnData { get; private set; }

    /// <summary>Until the timing shows it, the frequency offset gives it: one oscillator drives mixer and converters.</summary>
    public double ClockErrorWith(double cyclesPerSample) => clockError
        ?? Math.Clamp(-cyclesPerSample * grid.SampleRateHz / carrierHz, -2 * FirstClockDeviation, 2 * FirstClockDeviation);

    /// <summary>Where a frame should lie in a recording.</summary>
    public Alignment Expect(long sentTick, long recordingTick)
    {
        var known = anchor!.Value;
        return new Alignment(known.ArrivalTick - recordingTick + known.Fraction, CyclesPerSample, ClockError)
            .After(sentTick - known.SentTick);
    }

    /// <summary>On the user's clock.</summary>
    public long ArrivalOf(long sentTick) =>
        anchor!.Value.ArrivalTick + (long)Math.Round(Expect(sentTick, anchor.Value.ArrivalTick).Sample);

    /// <summary>How far from its expected place the doubt about the clock may have put a frame.</summary>
    public double DoubtAt(long sentTick) => 4 * Math.Sqrt(VarianceAt(sentTick)) * (sentTick - anchor!.Value.SentTick);

    public void Miss() => Misses++;

    /// <summary>Follows a slip that has been reported, so that the next sounding does not report it again.</summary>
    /// <param name="samples">NaN if the frame is nowhere near.</param>
    public void Slip(double samples)
    {
        anchor = double.IsNaN(samples) ? null : anchor!.Value with { Fraction = anchor.Value.Fraction + samples };
        isSlipKnown = true;
    }

    /// <summary>Takes the timing of a frame that it has heard.</summary>
    /// <param name="shift">
    /// How much later the echoes lie about this frame's alignment than about the last; null if unknown.
    /// </param>
    /// <returns>By how many samples it has slipped since the last, if that is news.</returns>
    public double? Follow(long sentTick, long recordingTick, Alignment found, (double Samples, double Deviation)? shift)
    {
        double? slip = null;
        if (anchor is { } last && last.Continuity == listener.Continuity && !isSlipKnown)
        {
            var (samples, deviation) = shift ?? (0, grid.Prefix / 8.0);
            var miss = found.Sample + samples - Expect(sentTick, recordingTick).Sample;
            if (Math.Abs(miss) > 0.5 + (4 * deviation) + DoubtAt(sentTick))
            {
                slip = miss;
            }
            else
            {
                // Kalman's filter of one state.
                double elapsed = sentTick - last.SentTick;
                var variance = VarianceAt(sentTick);
                var gain = variance / (variance + Math.Pow((deviation + LeastDeviationSamples) / elapsed, 2));
                (clockError, clockVariance) = (ClockError + (gain * miss / elapsed), (1 - gain) * variance);
            }
        }

        clockError ??= found.ClockError;
        anchor = (sentTick, recordingTick, found.Sample, listener.Continuity);
        (CyclesPerSample, Misses, isSlipKnown, IsAnchoredOnData) = (found.CyclesPerSample, 0, false, false);
        return slip;
    }

    /// <summary>For a user that seldom hears a sounding, as in TDD mode.</summary>
    public void FollowData(long sentTick, long recordingTick, Alignment found)
    {
        Follow(sentTick, recordingTick, found, shift: null);
        IsAnchoredOnData = true;
    }

    private double VarianceAt(long sentTick) => listener.IsInStep
        ? 0
        : clockVariance + (DriftPerRootSecond * DriftPerRootSecond * (sentTick - anchor!.Value.SentTick) / grid.SampleRateHz);
}
