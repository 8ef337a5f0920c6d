using System.Collections.Concurrent;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Drivers;
using NomaTestbed.Controller.Records;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Experiments.Checking;

/// <summary>Runs the profile's own loop for a moment at a tenth of its power, through the guard, and surveys the links.</summary>
internal sealed class TransmitCheck(Profile profile) : IRunSink
{
    private const double PowerShare = 0.1;
    private const int Cycles = 10;
    private const int MostFailuresInARow = 3;

    /// <summary>The peak power of OFDM over its mean, which one sample in 500 exceeds.</summary>
    private const double PeakToMean = 6.3;

    /// <summary>The last weights stay on for this long, so that a quick loop gives the computer time to stall too.</summary>
    private static readonly TimeSpan Hold = TimeSpan.FromSeconds(1);

    private readonly ConcurrentQueue<RunEvent> events = new();

    /// <summary>The limits come down with the budget, so that the guard holds the pilots to the test's power too.</summary>
    private static Profile Lowered(Profile profile)
    {
        var watts = PowerShare * profile.Link.PowerBudgetWatts;
        var share = watts / profile.MaxPowerWatts;
        return profile with
        {
            Array = profile.Array is SoapySection sdr
                ? sdr with { PilotWatts = share * sdr.PilotWatts, SavedFrames = 0 }
                : profile.Array,
            Link = profile.Link with
            {
                PowerBudgetWatts = watts,
                AntennaLimitWatts = PowerShare * profile.Link.AntennaLimitWatts,
                MinSinr = null,
                MinRateBitsPerSecond = null,
            },
            Safety = profile.Safety with { MaxPowerWatts = watts },
            Loop = profile.Loop with { Pace = Pace.Channel, ActiveAntennas = null },
            Sinks = [],
        };
    }

    public async Task<LinkCheck> RunAsync(CancellationToken cancellation)
    {
        var lowered = Lowered(profile);
        var check = new LinkCheck(lowered.MaxPowerWatts, profile.IsSimulated, []);
        var runner = new BenchRunner(lowered) { Sinks = [this] };
        check = await runner.RunAsync(loop => SurveyAsync(loop, check, cancellation), cancellation) with { Events = [.. events] };
        return check with { Suggestions = [.. BenchAdvice.For(profile, check)] };
    }

    void IRunSink.Add(RunEvent happened) => events.Enqueue(happened);

    private static bool HasFailed(CycleRecord cycle) => cycle.Status is not (CycleStatus.Solved or CycleStatus.Fallback);

    private static async Task<List<CycleRecord>> RunCyclesAsync(ControlLoop loop, CancellationToken cancellation)
    {
        var cycles = new List<CycleRecord>();
        while (cycles.Count < Cycles && cycles.TakeLast(MostFailuresInARow).Count(HasFailed) < MostFailuresInARow
            && await loop.RunCycleAsync(cancellation) is { } cycle)
        {
            cycles.Add(cycle);
        }

        try
        {
            await loop.Session.DwellAsync(cycles is [.., var last] && !HasFailed(last) ? Hold : TimeSpan.Zero, cancellation);
        }
        catch (DeviceException error) when (!error.IsFatal)
        {
            // A gap in the stream has been reported, and counts among the lapses.
        }

        return cycles;
    }

    private async Task<LinkCheck> SurveyAsync(ControlLoop loop, LinkCheck check, CancellationToken cancellation)
    {
        var cycles = await RunCyclesAsync(loop, cancellation);
        var sound = cycles.FindAll(cycle => !HasFailed(cycle));
        check = check with { Cycles = cycles.Count, FailedCycles = cycles.Count - sound.Count };
        if (sound.Count == 0)
        {
            return check with { Problem = cycles.LastOrDefault()?.Reason ?? "The array gave no channel." };
        }

        try
        {
            var radios = (await loop.Session.Array.SoundAsync(cancellation))?.Survey?.Invoke();
            return check with
            {
                CycleSeconds = sound.Select(cycle => cycle.CycleMicroseconds / 1e6).Median(),
                Users = [.. Enumerable.Range(0, sound[^1].Csi!.Users).Select(user => UserOf(sound[^1].Csi!, user, radios))],
                Radios = radios,
            };
        }
        catch (DeviceException error) when (!error.IsFatal)
        {
            return check with { Problem = error.Message };
        }
    }

    private UserCheck UserOf(Csi csi, int user, RadioSurvey? radios)
    {
        var (antennas, noiseWatts) = (csi.Channel.ColumnCount, csi.NoiseWatts[user]);
        var watts = Math.Min(profile.Link.PowerBudgetWatts, antennas * profile.Link.AntennaLimitWatts ?? double.MaxValue);
        double[] gains = [.. Enumerable.Range(0, antennas).Select(antenna => Enumerable.Range(0, csi.Subbands)
            .Average(subband => csi.Channel[(subband * csi.Users) + user, antenna].MagnitudeSquared()))];
        var beamedWatts = gains.Sum() * watts;
        return new UserCheck(
            [.. gains.Select(gain => gain * watts / antennas / noiseWatts)],
            beamedWatts / noiseWatts,
            radios is null ? null : 10 * Math.Log10(radios.ReceiveFullScaleWatts / (PeakToMean * (beamedWatts + noiseWatts))),
            radios?.Users[user]);
    }
}
