using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Scpi;

namespace NomaTestbed.DeviceDrivers.Linux;

/// <param name="Chip">Its name, its place on the bus or its folder; null for the only one that measures power.</param>
/// <param name="UpdateWindow">Overrides what follows from the chip's <c>update_interval</c>.</param>
internal sealed record HwmonOptions(
    string? Chip, int Channel = 1, string Root = HwmonOptions.SystemRoot, TimeSpan? UpdateWindow = null)
{
    public const string SystemRoot = "/sys/class/hwmon";
}

/// <summary>A power monitor with a Linux hwmon driver. Units are as in Documentation/hwmon/ina2xx.rst and ina3221.rst.</summary>
internal sealed class HwmonMeter(HwmonOptions options, TimeProvider time) : IPowerMeter
{
    private const string IntervalFile = "update_interval";

    private static readonly TimeSpan ReadPatience = TimeSpan.FromSeconds(2);

    private string? folder;
    private string? chipName;
    private TimeSpan updateWindow;
    private TimeSpan nextReadingAt;
    private Task<double>? pendingRead;

    private string PowerFile => $"power{options.Channel}_input";

    private string MeanPowerFile => $"power{options.Channel}_average";

    private string VoltageFile => $"in{options.Channel}_input";

    private string CurrentFile => $"curr{options.Channel}_input";

    public Task<DeviceIdentity> OpenAsync(CancellationToken cancellation)
    {
        Locate();
        return Task.FromResult(new DeviceIdentity($"hwmon {chipName}", $"{folder} channel {options.Channel}"));
    }

    public async ValueTask<PowerReading> ReadAsync(CancellationToken cancellation)
    {
        await time.DelayUntilAsync(nextReadingAt, cancellation);
        var start = time.Now();
        nextReadingAt = start + MeterModel.PeriodOf(updateWindow);
        if (pendingRead is { IsCompleted: false })
        {
            throw new DeviceException("The chip has still not answered an earlier read. Check its bus.");
        }

        try
        {
            // A stuck I²C bus blocks the read.
            pendingRead = Task.Run(ReadWatts, cancellation);
            var watts = await pendingRead.WaitAsync(ReadPatience, time, cancellation);
            return new PowerReading(new TimeWindow(start - updateWindow, time.Now()), watts);
        }
        catch (TimeoutException error)
        {
            throw new DeviceException($"The chip did not answer within {ReadPatience.TotalSeconds} s. Check its bus.", error);
        }
    }

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    private static string? NameOf(string chipFolder) => SysFile.TryReadText(chipFolder, "name");

    private static string? BusAddressOf(string chipFolder) =>
        Path.GetFileName(new DirectoryInfo(Path.Combine(chipFolder, "device")).LinkTarget);

    private static bool Has(string chipFolder, string file) => File.Exists(Path.Combine(chipFolder, file));

    private double ReadWatts()
    {
        // The numbers of hwmon folders change when a driver is bound again.
        if (folder is null || NameOf(folder) != chipName)
        {
            Locate();
        }

        if (Array.Find([PowerFile, MeanPowerFile], file => Has(folder!, file)) is { } microwatts)
        {
            return SysFile.ReadNumber(folder!, microwatts) / 1e6;
        }

        // A shunt that is wired the other way round gives a negative current.
        return Math.Abs((double)SysFile.ReadNumber(folder!, VoltageFile) * SysFile.ReadNumber(folder!, CurrentFile)) / 1e6;
    }

    private void Locate()
    {
        var found = options.Chip is { } path && path.Contains('/') ? path : FindChip();
        if (!MeasuresPower(found))
        {
            throw new DeviceException(Directory.Exists(found)
                ? $"{found} has no {PowerFile}, nor {VoltageFile} with {CurrentFile}. Check the chip and channel."
                : $"The folder {found} does not exist. Check that the chip's driver is loaded.");
        }

        if (chipName is not null && NameOf(found) != chipName)
        {
            throw new DeviceException($"{found} is no longer the {chipName}. Address the chip by its name or bus address.");
        }

        (folder, chipName) = (found, NameOf(found));

        // The register holds the mean over one conversion, and keeps it during the next. ACPI's power meter has
        // only a mean, with an interval of its own.
        string[] intervals = Has(found, PowerFile) ? [IntervalFile] : [IntervalFile, $"{MeanPowerFile}_interval"];
        var milliseconds = intervals.Where(file => Has(found, file)).Max(file => (long?)SysFile.ReadNumber(found, file));
        updateWindow = options.UpdateWindow ?? (milliseconds is { } period
            ? TimeSpan.FromMilliseconds(2 * Math.Clamp(period, 1, 3_600_000))
            : MeterModel.UnknownUpdateWindow);
    }

    private string FindChip()
    {
        var chips = SysFile.Folders(options.Root, "hwmon*");
        var matches = Array.FindAll(chips, chip => options.Chip is null ? MeasuresPower(chip) : IsCalled(chip, options.Chip));
        if (matches.Length == 1)
        {
            return matches[0];
        }

        var present = chips.Select(chip => $"{NameOf(chip)} ({BusAddressOf(chip) ?? Path.GetFileName(chip)})");
        var problem = matches.Length == 0 ? "No chip" : "More than one chip";
        var wanted = options.Chip is null ? "measures power" : $"is called {options.Chip}";
        throw new DeviceException($"{problem} in {options.Root} {wanted}. " + (chips.Length == 0
            ? "Check that the chip's driver is loaded."
            : $"Set address to one of those present: {string.Join(", ", present)}."));
    }

    private static bool IsCalled(string chip, string name) =>
        new[] { NameOf(chip), BusAddressOf(chip), Path.GetFileName(chip) }.Contains(name, StringComparer.OrdinalIgnoreCase);

    private bool MeasuresPower(string chip) =>
        Has(chip, PowerFile) || Has(chip, MeanPowerFile) || (Has(chip, VoltageFile) && Has(chip, CurrentFile));
}
