using NomaTestbed.Controller.Reports.Plots;

namespace NomaTestbed.Controller.Reports.Reproduction;

/// <summary>The axes of the figures, each with the name of its column in a figure's CSV.</summary>
internal static class Variable
{
    public static PlotAxis TxSnr { get; } = new("TX-SNR", "dB") { Column = "tx_snr_db" };

    public static PlotAxis Antennas { get; } = new("Antennas N") { Column = "antennas", WholeNumbers = true };

    public static PlotAxis Users { get; } = new("Users K") { Column = "users", WholeNumbers = true };

    public static PlotAxis Losses { get; } = new("Power losses", "dBm") { Column = "loss_dbm" };

    public static PlotAxis ExtraGain { get; } = new("Channel gain above the paper's", "dB") { Column = "extra_gain_db" };

    public static PlotAxis Iteration { get; } = new("Iteration") { Column = "iteration", WholeNumbers = true };

    public static PlotAxis Gee { get; } = new("GEE", "Mbit/J") { Column = "gee_mbit_per_joule", Minimum = 0 };

    public static PlotAxis Chi { get; } =
        new("Dinkelbach's parameter χ", "Mbit/J") { Column = "chi_mbit_per_joule", Minimum = 0 };

    public static PlotAxis SumRate { get; } = new("Sum rate", "Mbit/s") { Column = "sum_rate_mbps", Minimum = 0 };

    public static PlotAxis TransmitPower { get; } =
        new("Transmit power", "W") { Column = "transmit_power_w", Logarithmic = true };

    public static PlotAxis GreenPower { get; } = new("Green power", "W") { Column = "green_power_w", Minimum = 0 };

    public static PlotAxis Subproblems { get; } = new("Iterations", "convex subproblems") { Column = "iterations", Minimum = 0 };

    public static PlotAxis NewtonSteps { get; } =
        new("Newton steps") { Column = "newton_steps", Logarithmic = true };

    public static PlotAxis Time { get; } = new("Solve time", "ms") { Column = "time_ms", Logarithmic = true };
}
