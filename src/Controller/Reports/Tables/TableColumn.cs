namespace NomaTestbed.Controller.Reports.Tables;

/// <summary>A column of a <see cref="ReportTable"/>. Its cells are bare values, and the unit stands in its heading.</summary>
/// <param name="Key">Its name in the CSV, which ends in its unit, such as <c>measured_power_w</c>.</param>
/// <param name="Unit">A page gives W, J, s, bit/s and bit/J a prefix that suits the cells, and shows fractions as %.</param>
internal sealed record TableColumn(string Key, string Title, string? Unit = null)
{
    public const string Percent = "%";

    /// <summary>Too much detail for a page or a paper.</summary>
    public bool IsOnlyInCsv { get; init; }

    /// <summary>Null shows four significant digits.</summary>
    public int? Decimals { get; init; }

    /// <summary>The two columns for the ends of this one's 95 % interval.</summary>
    public IEnumerable<TableColumn> Ends() =>
        [this with { Key = $"{Key}_low_95", Title = "95 % low" }, this with { Key = $"{Key}_high_95", Title = "95 % high" }];
}
