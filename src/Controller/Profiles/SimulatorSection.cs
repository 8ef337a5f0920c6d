using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Simulator.Hardware;

namespace NomaTestbed.Controller.Profiles;

internal enum Fading
{
    Doppler,
    Block,
}

internal sealed record SimulatorSection : Section
{
    [Key("seed", "Fixes every random draw.")]
    public int Seed { get; init; } = 1;

    [Key("sitting", "Another number gives the same bench other channels and noise. A resumed experiment counts it up.",
        Min = 1, Max = 1e9)]
    public int Sitting { get; init; } = 1;

    [Key("cycles", "Ends a run that has no `--cycles`, no trace and no dashboard.", Min = 1)]
    public int? Cycles { get; init; }

    [Key("antennas", "The number of antennas.", Min = 1, Max = Problem.MaxAntennas)]
    public int Antennas { get; init; } = 4;

    [Key("distances_m", "Each user's distance from the array.", Unit = Unit.Metres, Min = 1e-3, Max = 1e6)]
    public IReadOnlyList<double> DistancesMetres { get; init; } = [4, 7, 12];

    [Key("users", "This many users, spread evenly from the nearest of `distances_m` to the farthest.",
        Min = 1, Max = Problem.MaxUsers)]
    public int? Users { get; init; }

    [Key("reference_loss_db", "The path loss at one metre, attenuators included.", Unit = Unit.Decibels, Min = -100, Max = 200)]
    public double ReferenceLossDecibels { get; init; } = 80;

    [Key("path_loss_exponent", "The power gain falls with distance to this power.", Min = 0, Max = 8)]
    public double PathLossExponent { get; init; } = 3;

    [Key("rician_factor", "Line-of-sight power over scattered power; 0 is Rayleigh fading.",
        Unit = Unit.Ratio, Min = 0, Max = 1e12)]
    public double RicianFactor { get; init; }

    [Key("fading", "`doppler` moves the channel smoothly. `block` draws a new one each cycle, as the paper does.")]
    public Fading Fading { get; init; }

    [Key("doppler_hz", "The largest Doppler shift.", Unit = Unit.Hertz, Min = 0, Max = 1e6)]
    public double DopplerHertz { get; init; } = 0.3;

    [Key("delay_spread_s", "The RMS delay spread of the echoes. With 0 the channel is the same across the band.",
        Unit = Unit.Seconds, Min = 0, Max = 1)]
    public double DelaySpreadSeconds { get; init; }

    [Key("user_correlation", "How alike the users' channels are, from independent at 0 to parallel at 1.",
        Unit = Unit.Fraction, Min = 0, Max = 1)]
    public double UserCorrelation { get; init; }

    [Key("noise_w", "The receivers' noise power: one for all, or one each.",
        Unit = Unit.Watts, Above = 0, Min = LinkSection.LeastWatts, Max = LinkSection.MostWatts)]
    public IReadOnlyList<double> NoiseWatts { get; init; } = [1e-13];

    [Key("pilot_w", "The pilots' total power. Without it, 0.1 W or the power limits, whichever is least.",
        Unit = Unit.Watts, Above = 0, Min = LinkSection.LeastWatts)]
    public double? PilotWatts { get; init; }

    [Key("pilot_symbols", "The pilots' length, raised to the number of antennas if it is less.", Min = 1, Max = 4096)]
    public int PilotSymbols { get; init; } = 16;

    [Key("feedback_delay_s", "From the pilots until their samples are back at the controller.")]
    public TimeSpan FeedbackDelay { get; init; } = TimeSpan.FromMilliseconds(10);

    [Key("charge_pilots", "No data flows while the pilots do, so measured rates lose their share of each cycle.")]
    public bool ChargesPilots { get; init; }

    [Key("solve_s", "The time that each solve takes on the bench's clock. The channel ages meanwhile.")]
    public TimeSpan SolveTime { get; init; }

    [Key("solve_wall_clock", "Add the time that each solve really took on this computer. Runs then do not repeat exactly.")]
    public bool ChargesWallClock { get; init; }

    [Key("perfect_csi", "The sounding is exact and never ages: a reference that no bench reaches.")]
    public bool HasPerfectCsi { get; init; }

    [Key("cancellation_residue", "The share of a stream's power that cancelling it leaves behind.",
        Unit = Unit.Ratio, Min = 0, Max = 1)]
    public double CancellationResidue { get; init; }

    [Key("distortion", "The share of all that a receiver hears that the radios turn into noise: the square of their EVM.",
        Unit = Unit.Ratio, Min = 0, Max = 1)]
    public double Distortion { get; init; }

    [Key("weight_bits", "Bits for each real and imaginary part of a weight. Without it, weights are exact.", Min = 2, Max = 32)]
    public int? WeightBits { get; init; }

    [Key("amplifier", "How the amplifiers' draw and output follow the power asked of them.")]
    public AmplifierKind Amplifier { get; init; }

    [Key("pa_efficiency", "The amplifiers' true efficiency at their rated output.", Unit = Unit.Fraction, Min = 1e-6, Max = 1)]
    public double PaEfficiency { get; init; } = 0.3;

    [Key("pa_rated_w", "Each amplifier's rated output.",
        Unit = Unit.Watts, Above = 0, Min = LinkSection.LeastWatts, Max = LinkSection.MostWatts)]
    public double PaRatedWatts { get; init; } = 1;

    [Key("pa_spread", "Each chain's efficiency is off by up to this share.", Unit = Unit.Fraction, Min = 0, Max = 0.9)]
    public double PaSpread { get; init; }

    [Key("idle_w", "The true draw with every chain off.", Unit = Unit.Watts, Min = 0, Max = LinkSection.MostWatts)]
    public double IdleWatts { get; init; } = 4;

    [Key("per_antenna_w", "The true draw of each powered chain.", Unit = Unit.Watts, Min = 0, Max = LinkSection.MostWatts)]
    public double PerAntennaWatts { get; init; } = 0.5;

    [Key("warm_up_drift", "The share by which the draw has changed once the bench is warm.",
        Unit = Unit.Fraction, Min = -0.9, Max = 1)]
    public double WarmUpDrift { get; init; }

    [Key("warm_up_s", "The time constant of that change.", Above = 0)]
    public TimeSpan WarmUp { get; init; } = TimeSpan.FromMinutes(1);

    [Key("trace", "A recorded `[frame][user][antenna]` or `[frame][subband][user][antenna]` file, or a run, to replay as the "
        + "true channel, a frame a cycle. It sets the numbers of users and antennas, and ends the run.", IsPath = true)]
    public string? Trace { get; init; }

    [Key("trace_rescale", "Scale the whole trace by one factor, to this bench's mean gain.")]
    public bool RescalesTrace { get; init; } = true;

    [Key("trace_variable", "The array in that file that holds the channel.")]
    public string? TraceVariable { get; init; }

    [Key("trace_axes", "That array's axes in order, such as `antenna,user,frame`. `user=0:4` keeps a part of one.")]
    public IReadOnlyList<string>? TraceAxes { get; init; }

    [Key("trace_subcarrier", "The subcarrier to take, counted from 0.", Min = 0)]
    public int? TraceSubcarrier { get; init; }

    [Key("trace_user_ports", "The ports of a Touchstone file that lead to the users, from 1.", Min = 1)]
    public IReadOnlyList<int>? TraceUserPorts { get; init; }

    [Key("trace_antenna_ports", "The ports that lead to the antennas. Without it, all that are not the users'.", Min = 1)]
    public IReadOnlyList<int>? TraceAntennaPorts { get; init; }

    [Key("trace_conjugate", "The trace holds the paper's h, whose conjugate is a channel row.")]
    public bool ConjugatesTrace { get; init; }

    /// <summary>How long a solve that really took this long lasts on the simulated bench's clock.</summary>
    public TimeSpan ChargeFor(TimeSpan wallTime) => SolveTime + (ChargesWallClock ? wallTime : TimeSpan.Zero);

    /// <summary>The name of a random stream that each sitting draws anew.</summary>
    public string InThisSitting(string purpose) => Sitting == 1 ? purpose : $"{purpose} {Sitting}";

    public override IEnumerable<KeyFault> Faults()
    {
        if (DistancesMetres.Count is 0 or > Problem.MaxUsers)
        {
            yield return new("distances_m", $"must list 1 to {Problem.MaxUsers} users, but lists {DistancesMetres.Count}.");
        }
    }
}
