using NomaTestbed.Controller.Experiments.Reproduction;
using NomaTestbed.Controller.Reports.Tables;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Reports.Reproduction;

/// <summary>The paper's Tables II to IV, and the data behind the whole page.</summary>
internal sealed class PaperTables(ReproductionData data)
{
    private static readonly int[] UserNumbers = [.. Enumerable.Range(1, Studies.LowPower.Users)];

    public IEnumerable<ReportTable> All() => [Allocations(), RelaxedAllocations(), PathLoss()];

    public static ReportTable Claims(IEnumerable<Claim> claims) => Data(
        "claims",
        ["id", "claim", "verdict", "paper", "found"],
        claims.Select(claim => new object?[] { claim.Id, claim.Statement, claim.VerdictText, claim.Paper, claim.Found }));

    /// <summary>Every solve, without its time, so that the file repeats exactly.</summary>
    public ReportTable Draws() => Data(
        "draws",
        [
            "antennas", "users", "tx_snr_db", "path_loss_exponent", "extra_gain_db", "static_w", "per_antenna_w",
            "design", "draw", "status", "gee_bit_per_joule", "sum_rate_bps", "transmit_power_w",
            "min_sinr", "user_correlation", "doppler_hz",
        ],
        data.Outcomes.SelectMany(trial =>
            trial.Value.Select((outcome, draw) => DrawRow(trial.Key.Setting, trial.Key.Contender, draw, outcome))));

    private static object?[] DrawRow(Setting setting, Contender contender, int draw, Outcome outcome) =>
    [
        setting.Antennas, setting.Users, setting.TxSnrDecibels, setting.PathLossExponent, setting.ExtraGainDecibels,
        setting.StaticWatts, setting.PerAntennaWatts, contender.Name, draw, outcome.Status.ToString().ToLowerInvariant(),
        outcome.GeeBitsPerJoule, outcome.SumRateBitsPerSecond, outcome.TransmitPowerWatts,
        setting.MinSinr, setting.UserCorrelation, setting.DopplerHertz,
    ];

    private static ReportTable Data(string name, string[] keys, IEnumerable<object?[]> rows) =>
        new(name, "", [.. keys.Select(key => new TableColumn(key, key))], rows) { Simulated = true };

    private static IEnumerable<object?> ByUser<T>(T[] values) =>
        UserNumbers.Select(user => values.Cast<object?>().ElementAtOrDefault(user - 1));

    private static TableColumn Column(string key, string title, string? unit = null) => new(key, title, unit) { Decimals = 4 };

    private static IEnumerable<TableColumn> Powers() =>
        UserNumbers.Select(user => Column($"power_{user}_w", $"Power {user}", "W"));

    private ReportTable Allocations() => ChannelTable(
        "table-2-sca",
        "This is the paper's Table II: the SINRs and powers that SCA finds at a TX-SNR of 2 dB, strongest user first, and a "
        + "proved bound on GEE. On its own channels the paper has SINRs of 1.0 to 1.8, 0.15 to 0.25 and 0.14 to 0.16, and powers "
        + "of 0.87 to 1.44 W.",
        [
            .. UserNumbers.Select(user => Column($"sinr_{user}", $"SINR {user}")),
            .. Powers(),
            Column("gee_mbit_per_joule", "GEE", "Mbit/J"),
            Column("upper_bound_mbit_per_joule", "Upper bound", "Mbit/J"),
        ],
        check =>
        [
            .. ByUser(check.Sinr), .. ByUser(check.PowerWatts), check.GeeBitsPerJoule / 1e6, check.UpperBoundBitsPerJoule / 1e6,
        ]);

    private ReportTable RelaxedAllocations() => ChannelTable(
        "table-3-relaxation",
        "This is the paper's Table III: the powers that the semidefinite relaxation of P-Min needs for those SINRs, and the "
        + "rank of each matrix.",
        [.. Powers(), .. UserNumbers.Select(user => new TableColumn($"rank_{user}", $"Rank {user}"))],
        check => [.. ByUser(check.RelaxedPowerWatts), .. ByUser(check.Ranks)]);

    private ReportTable ChannelTable(string name, string caption, TableColumn[] columns, Func<OptimalityCheck, object?[]> cells)
    {
        var rows = data.Checks[Studies.LowPower].Take(Studies.ShownChannels)
            .Select((check, draw) => (object?[])[draw + 1, .. cells(check)]);
        return new ReportTable(name, caption, [new("channel", "Channel"), .. columns], [.. rows]) { Simulated = true };
    }

    private ReportTable PathLoss()
    {
        var study = Studies.PathLoss;
        TableColumn[] columns =
        [
            new("path_loss_exponent", "Exponent") { IsExact = true },
            Column("gee_mbit_per_joule", "GEE", "Mbit/J"),
            Column("gee_low_95", "95 % low", "Mbit/J"),
            Column("gee_high_95", "95 % high", "Mbit/J"),
            Column("paper_gee_mbit_per_joule", "In the paper", "Mbit/J"),
            Column("transmit_power_w", "Transmit power", "W"),
            Column("power_low_95", "95 % low", "W"),
            Column("power_high_95", "95 % high", "W"),
            Column("paper_transmit_power_w", "In the paper", "W"),
            new("fallback_draws", "Fallbacks"),
        ];
        var caption =
            "This is the paper's Table IV: GEE-Max against the path-loss exponent at a TX-SNR of 25 dB. The last column "
            + $"counts the draws, of {data.Draws}, in which the floors did not fit, so that the whole budget was spent.";
        return new ReportTable("table-4-path-loss", caption, columns, [.. study.Values.Select(Row)]) { Simulated = true };

        object?[] Row(double exponent, int index)
        {
            var gee = data.Mean(study.At(exponent), Contender.GeeMax, outcome => outcome.GeeBitsPerJoule / 1e6);
            var watts = data.Mean(study.At(exponent), Contender.GeeMax, outcome => outcome.TransmitPowerWatts);
            return
            [
                exponent, gee.Value, gee.Low, gee.High, TrendClaims.PrintedMegabitsPerJoule[index],
                watts.Value, watts.Low, watts.High, TrendClaims.PrintedTransmitWatts[index],
                data[study.At(exponent), Contender.GeeMax].Count(outcome => outcome.Status == SolveStatus.Fallback),
            ];
        }
    }
}
