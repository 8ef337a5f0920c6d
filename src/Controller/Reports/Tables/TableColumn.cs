namespace NomaTestbed.Controller.Reports.Tables;

/// <summary>A column of a <see cref="ReportTable"/>. Its cells are bare values, and the unit stands in its heading.</summary>
/// <param name="Key">Its name in the CSV, which ends in its unit, such as <c>measured_power_w</c>.</param>
/// <param name="Unit">A page gives W, J, s, bit/s and bit/J a prefix that suits the cells, and shows fractions as %.</param>
internal sealed record TableColumn(string Key, string Title, string? Unit = null)
{
    public const string Percent = "%";

    /// <summary>Too much detail for a page or a paper.</summary>
    public bool IsOnlyInCsv { get; init; }

    /// <summary>It is left off the page when it has no value at all. The CSV keeps its shape.</summary>
    public bool IsOptional { get; init; }

    /// <summary>Null shows four significant digits. With a number, the unit takes no prefix.</summary>
    public int? Decimals { get; init; }

    /// <summary>Its numbers were given, not measured, and are shown without zeros at their end.</summary>
    public bool IsExact { get; init; }

    /// <summary>It has its interval's columns even when no cell holds an estimate.</summary>
    public bool HasInterval { get; init; }

    public static TableColumn TransmitPower(bool isNominal) =>
        isNominal ? new("nominal_transmit_power_w", "Nominal power sent", "W") : new("transmit_power_w", "Power sent", "W");

    /// <summary>The two columns for the ends of this one's 95 % interval.</summary>
    public IEnumerable<TableColumn> Ends() =>
        [this with { Key = $"{Key}_low_95", Title = "95 % low" }, this with { Key = $"{Key}_high_95", Title = "95 % high" }];
}
