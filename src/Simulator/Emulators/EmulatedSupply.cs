using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Simulator.Emulators;

/// <summary>A bench supply whose outputs are all on at 12 V. It can be read, and refuses to be set.</summary>
internal sealed class EmulatedSupply : EmulatedMeter
{
    private const double Volts = 12;
    private const string WattsFormat = "F3";

    private readonly SupplyDialect dialect;
    private int selected = 1;
    private bool isRemote;

    public EmulatedSupply(
        SupplyDialect dialect, IReadOnlyDictionary<int, IPowerMeter> meters, FaultPlan faults, TimeProvider time)
        : base(dialect.Identity, meters, faults, time)
    {
        this.dialect = dialect;
        if (dialect.IsKorad)
        {
            DefineKoradQueries();
            return;
        }

        DefineMeasurements();
        Answer("SYSTem:ERRor[:NEXT]?", _ => dialect.IsStandard ? NextError() : NextError().Replace(',', ' ').Replace("\"", ""));
        if (dialect.IsStandard)
        {
            Answer("*OPC?", _ => "1");
        }

        if (dialect is { IsStandard: true, Channels: > 1 })
        {
            On("INSTrument:NSELect", request => selected = ScpiRequest.Index(request.Numbers(1)[0], dialect.Channels) + 1);
            Answer("INSTrument:NSELect?", _ => $"{selected}");
        }

        // What general-purpose clients send as they connect.
        On("SYSTem:REMote", _ => isRemote = true);
        On("SYSTem:LOCal", _ => isRemote = false);
        Answer("SYSTem:BEEPer:STATe?", _ => "OFF");
        Answer("OUTPut[:STATe]?", _ => "1");
    }

    public bool EndsNoLines => dialect.IsKorad;

    /// <summary>Its front panel is locked.</summary>
    public bool IsRemote => isRemote;

    /// <summary>Whether it carries out this line from this link.</summary>
    public bool Obeys(string line, IWire wire)
    {
        var isAboutRemote = line.TrimStart(':').StartsWith("SYST", StringComparison.OrdinalIgnoreCase)
            && line.Contains(":REM", StringComparison.OrdinalIgnoreCase);
        return !dialect.IsOldSerial || (wire is SerialWire serial
            ? serial.HasTwoStopBits && (isRemote || isAboutRemote || line.StartsWith('*'))
            : !isAboutRemote);
    }

    protected override ValueTask ResetAsync()
    {
        (selected, isRemote) = (1, false);
        return ValueTask.CompletedTask;
    }

    private void DefineKoradQueries()
    {
        Answer("VOUT1?", MeasureVolts, units: "V");
        Handle("IOUT1?", async request => ShowAmperes(await WattsAsync(request)), units: "A");
    }

    private void DefineMeasurements()
    {
        Answer("MEASure[:SCALar]:VOLTage[:DC]?", MeasureVolts, units: "V");
        Handle("MEASure[:SCALar]:CURRent[:DC]?", async request => ShowAmperes(await WattsAsync(request)), units: "A");
        if (dialect.PowerKeyword is { } power)
        {
            Handle($"MEASure[:SCALar]:{power}[:DC]?", async request => Show(await WattsAsync(request), WattsFormat), units: "W");
        }

        if (dialect.HasMeasureAll)
        {
            Handle("MEASure:ALL[:DC]?", async request => ShowAll(await WattsAsync(request)), units: "V,A,W");
        }
    }

    private string MeasureVolts(ScpiRequest request)
    {
        // Refuses a channel that it does not have.
        ChannelOf(request);
        return ShowVolts();
    }

    private string ShowVolts() => Show(Volts, dialect.VoltsFormat);

    private string ShowAmperes(double watts) => Show(watts / Volts, dialect.AmperesFormat);

    private string ShowAll(double watts) => $"{ShowVolts()},{ShowAmperes(watts)},{Show(watts, WattsFormat)}";

    private ValueTask<double> WattsAsync(ScpiRequest request) =>
        ReadWattsAsync(ChannelOf(request), dialect.AcquiresAfresh ? 0 : PeriodsOld, request.Cancellation);

    private int ChannelOf(ScpiRequest request)
    {
        if (request.Parameters is [])
        {
            return selected;
        }

        var channel = Enumerable.Range(1, dialect.Channels)
            .FirstOrDefault(number => request.Parameters is [var named] && named == dialect.NameOfChannel(number));
        return channel > 0 ? channel : throw RefusedException.BadParameter();
    }
}
