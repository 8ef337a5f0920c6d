using NomaTestbed.Controller.Reports.Plots;

namespace NomaTestbed.Controller.Reports.Reproduction;

/// <summary>What an axis shows, and the name of its column in the figure's CSV.</summary>
internal sealed record Variable(string Column, PlotAxis Axis)
{
    public static Variable TxSnr { get; } = new("tx_snr_db", new("TX-SNR", "dB"));

    public static Variable Antennas { get; } = new("antennas", new("Antennas N") { WholeNumbers = true });

    public static Variable Users { get; } = new("users", new("Users K") { WholeNumbers = true });

    public static Variable Losses { get; } = new("loss_dbm", new("Power losses", "dBm"));

    public static Variable ExtraGain { get; } = new("extra_gain_db", new("Channel gain above the paper's", "dB"));

    public static Variable Iteration { get; } = new("iteration", new("Iteration") { WholeNumbers = true });

    public static Variable Gee { get; } = new("gee_mbit_per_joule", new("GEE", "Mbit/J") { Minimum = 0 });

    public static Variable Chi { get; } = new("chi_mbit_per_joule", new("Dinkelbach's parameter χ", "Mbit/J") { Minimum = 0 });

    public static Variable SumRate { get; } = new("sum_rate_mbps", new("Sum rate", "Mbit/s") { Minimum = 0 });

    public static Variable TransmitPower { get; } = new("transmit_power_w", new("Transmit power", "W") { Logarithmic = true });

    public static Variable GreenPower { get; } = new("green_power_w", new("Green power", "W") { Minimum = 0 });

    public static Variable Subproblems { get; } = new("iterations", new("Iterations", "convex subproblems") { Minimum = 0 });

    public static Variable NewtonSteps { get; } =
        new("newton_steps", new("Interior-point iterations", "Newton steps") { Logarithmic = true });

    public static Variable Time { get; } = new("time_ms", new("Solve time", "ms") { Logarithmic = true });

    public Variable OnLogScale() => this with { Axis = Axis with { Logarithmic = true, Minimum = null } };
}
