using NomaTestbed.Controller.Experiments.Reproduction;
using NomaTestbed.Controller.Reports.Plots;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;
using static NomaTestbed.Controller.Experiments.Reproduction.Contender;

namespace NomaTestbed.Controller.Reports.Reproduction;

/// <summary>The figures of the paper's results section, and those that it lacks, by section of the page.</summary>
internal sealed class PaperFigures(ReproductionData data)
{
    // A contender's place here gives it the same look in every figure.
    private static readonly Contender[] Looks = [GeeMax, Srm, ZfGee, Zf, Oma, Pmin];
    private static readonly Contender[] MethodLooks = [GeeMax, Sca, Dinkelbach];

    private readonly DesignClaims designs = new(data);

    public IReadOnlyList<(string Heading, Figure[] Figures)> Sections() =>
    [
        ("Designs against TX-SNR", [.. Designs()]),
        ("The two algorithms", [.. Algorithms()]),
        ("Losses and antennas", [.. Losses(), .. Antennas()]),
        ("Zero-forcing", [.. ZeroForcing()]),
        ("Complexity", [.. Effort()]),
    ];

    private static double Gee(Outcome outcome) => outcome.GeeBitsPerJoule / 1e6;

    private static double Watts(Outcome outcome) => outcome.TransmitPowerWatts;

    private IEnumerable<Figure> Designs()
    {
        var greenWatts = designs.GreenPowerWatts().Value;
        var greenDecibels = 10 * Math.Log10(greenWatts / Setting.NoiseWatts);
        var green = ReferenceLine.Vertical($"Green power, {Figures.Plain(greenWatts)} W", greenDecibels);
        var rivals = Studies.Designs with { Contenders = [GeeMax, Srm, ZfGee, Zf, Oma] };
        yield return new(
            "gee-against-snr", "Energy efficiency of each design", Variable.TxSnr, Variable.Gee, Curves(rivals, Gee),
            "This is the paper's Figure 3, with zero-forcing (ZF) and time sharing at their own best powers added.")
        { References = [green] };
        yield return new(
            "sum-rate-against-snr", "Sum rate of each design", Variable.TxSnr, Variable.SumRate,
            Curves(rivals, outcome => outcome.SumRateBitsPerSecond / 1e6), "This is the paper's Figure 4.")
        { References = [green] };
        yield return new(
            "power-against-snr", "Transmit power of each design", Variable.TxSnr, Variable.TransmitPower,
            Curves(rivals with { Contenders = [GeeMax, Srm, Pmin] }, Watts), "This is the paper's Figure 5.")
        { References = [green] };
    }

    private IEnumerable<Figure> Algorithms()
    {
        yield return new(
            "sca-against-dinkelbach", "SCA against Dinkelbach's method", Variable.TxSnr, Variable.Gee,
            MethodCurves(Studies.Algorithms, Gee),
            "This is the paper's Figure 2, with the fast method that solves GEE-Max in the other figures.");
        yield return new(
            "convergence-sca", "Convergence of SCA", Variable.Iteration, Variable.Gee,
            Paths(channel => channel.Sca, iterate => iterate.GeeBitsPerJoule),
            "This is the paper's Figure 8: five channels at 20 dB, each from its P-Min start.");
        yield return new(
            "convergence-dinkelbach", "Convergence of Dinkelbach's method", Variable.Iteration, Variable.Chi,
            Paths(channel => channel.Dinkelbach, iterate => iterate.ChiBitsPerJoule),
            "These are the same channels. An iteration is one convex subproblem, and χ steps up after each inner loop.");
    }

    private IEnumerable<Figure> Losses()
    {
        var curves = Studies.LossCurves.Select(curve =>
            new PlotSeries($"Loss {curve.LossDbm} dBm", Points(curve.Study, GeeMax, Gee)));
        yield return new(
            "gee-against-snr-by-losses", "GEE-Max with different losses", Variable.TxSnr, Variable.Gee,
            [.. curves], "This is the paper's Figure 6.");
        yield return new(
            "gee-against-losses", "GEE against losses", Variable.Losses, Variable.Gee, Curves(Studies.Losses, Gee),
            "The budget is large enough not to bind.");
        yield return new(
            "green-power-against-losses", "Green power against losses", Variable.Losses, Variable.GreenPower,
            Curves(Studies.Losses, Watts),
            "This is the transmit power that GEE-Max picks when the budget does not bind.");
    }

    private IEnumerable<Figure> Antennas()
    {
        yield return new(
            "gee-against-antennas", "GEE against antennas, losses as stated", Variable.Antennas, Variable.Gee,
            Curves(Studies.Antennas, Gee),
            "This is the paper's Figure 7: TX-SNR 10 dB, static losses of 10 dBm, and 5 dBm an antenna.");
        yield return new(
            "gee-against-antennas-dbw", "GEE against antennas, losses read as dBW", Variable.Antennas, Variable.Gee,
            Curves(Studies.AntennasInDbw, Gee),
            "This is the same with 10 dBW and 5 dBW, which are nearer the losses of the paper's Figure 8.");
    }

    private IEnumerable<Figure> ZeroForcing()
    {
        yield return new(
            "zero-forcing-against-antennas", "GEE-Max and zero-forcing against antennas", Variable.Antennas, Variable.Gee,
            Curves(Studies.ZeroForcingByAntennas, Gee), "There are three users, at 20 dB. Spare antennas make nulls cheap.")
        { References = Crossing(Studies.ZeroForcingByAntennas) };
        yield return new(
            "zero-forcing-against-gain", "GEE-Max and zero-forcing against link SNR", Variable.ExtraGain, Variable.Gee,
            Curves(Studies.ZeroForcingByGain, Gee),
            "There are three antennas and three users. At 10 W, the nearest user's mean SNR is 12 dB plus the gain.")
        { References = Crossing(Studies.ZeroForcingByGain) };
    }

    private IEnumerable<Figure> Effort()
    {
        (Study Study, PlotAxis X, string Caption)[] sizes =
        [
            (Studies.EffortByAntennas, Variable.Antennas with { Logarithmic = true }, "There are three users, at 20 dB."),
            (Studies.EffortByUsers, Variable.Users, "There are six antennas, at 20 dB, with users spread evenly from 1 to 10 m."),
        ];
        foreach (var (study, x, caption) in sizes)
        {
            yield return Against(
                "iterations", "Iterations", Variable.Subproblems, "",
                MethodCurves(study with { Contenders = [Sca, Dinkelbach] }, outcome => outcome.Subproblems));
            yield return Against(
                "newton-steps", "Newton steps", Variable.NewtonSteps, " The fast method's are summed over all its starts.",
                MethodCurves(study, outcome => outcome.NewtonSteps));

            // One solve that the system interrupts would swamp a plain mean of times, and push its interval below zero.
            yield return Against(
                "time", "Time", Variable.Time, " Times are geometric means.",
                MethodCurves(study, outcome => Math.Log(outcome.Time.TotalMicroseconds + 1), log => (Math.Exp(log) - 1) / 1000));

            Figure Against(string name, string title, PlotAxis y, string note, List<PlotSeries> series) =>
                new($"{name}-against-{x.Column}", $"{title} against {x.Column}", x, y, series, caption + note);
        }
    }

    private List<ReferenceLine> Crossing(Study study) =>
        designs.Crossing(study) is { } value ? [ReferenceLine.Vertical($"Crossing, {value:0.#}", value)] : [];

    private List<PlotSeries> Curves(Study study, Func<Outcome, double> figure) =>
    [
        .. Looks.Index().Where(look => study.Contenders.Contains(look.Item))
            .Select(look => new PlotSeries(look.Item.Name, Points(study, look.Item, figure)) { Style = look.Index }),
    ];

    private List<PlotSeries> MethodCurves(Study study, Func<Outcome, double> figure, Func<double, double>? back = null) =>
    [
        .. from method in study.Contenders
           let name = method == GeeMax ? "Fast method" : method.Name
           select new PlotSeries(name, Points(study, method, figure, back)) { Style = Array.IndexOf(MethodLooks, method) },
    ];

    private List<PlotPoint> Points(
        Study study, Contender contender, Func<Outcome, double> figure, Func<double, double>? back = null) =>
    [
        .. from value in study.Values
           let mean = data.Mean(study.At(value), contender, figure)
           select PlotPoint.At(value, back is null ? mean : mean.Map(back)),
    ];

    private List<PlotSeries> Paths(Func<Convergence, IReadOnlyList<Iteration>> method, Func<Iteration, double?> bitsPerJoule) =>
    [
        .. data.Convergence.Select((channel, draw) => new PlotSeries(
            $"Channel {draw + 1}", method(channel).Select((iterate, step) => new PlotPoint(step, bitsPerJoule(iterate) / 1e6)))),
    ];
}
