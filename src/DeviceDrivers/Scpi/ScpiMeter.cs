using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Transports;

namespace NomaTestbed.DeviceDrivers.Scpi;

/// <summary>One channel of a supply or wattmeter. It sends the model's commands and <c>*IDN?</c>, and nothing else.</summary>
internal sealed class ScpiMeter(ScpiMeterOptions options, SessionPool pool, DeviceContext context) : IPowerMeter
{
    private ScpiSession? session;
    private MeterModel? model;
    private int setUpGeneration;
    private TimeSpan updateWindow;
    private TimeSpan nextReadingAt;

    private ScpiSession Session => session ?? throw new InvalidOperationException("The meter is not open.");

    public async Task<DeviceIdentity> OpenAsync(CancellationToken cancellation)
    {
        session ??= pool.Join(options.Address, options.Link, NewSession);
        var identity = await session.RunAsync<string>(Recovery.Patient, (link, _) => new(AdoptModel(link)), cancellation);
        if (model!.Zeroing is not null)
        {
            await session.RunAsync(Recovery.None, ZeroAsync, cancellation);
        }

        updateWindow = options.UpdateWindow ?? await FindUpdateWindowAsync(model, cancellation);
        return new DeviceIdentity(identity, $"{options.Address} channel {options.Channel}");
    }

    public async ValueTask<PowerReading> ReadAsync(CancellationToken cancellation)
    {
        await context.Time.DelayUntilAsync(nextReadingAt, cancellation);
        nextReadingAt = context.Time.Now() + (options.Interval ?? MeterModel.PeriodOf(updateWindow));
        return await Session.RunAsync(Recovery.Retry, TakeReadingAsync, cancellation);
    }

    public async ValueTask DisposeAsync()
    {
        if (session is { } joined)
        {
            session = null;
            await pool.LeaveAsync(joined);
        }
    }

    private ScpiSession NewSession()
    {
        var fresh = new ScpiSession(options.Address, options.Link, context);
        fresh.Connection.Habits.Gap = options.Link.Gap ?? options.Model?.Gap ?? MeterModels.CautiousGap;
        fresh.Connection.Framings = options.FramingsFor(options.Model);
        fresh.Connection.Habits.Framing = fresh.Connection.Framings[0];
        fresh.Connection.Remote = options.Address is SerialAddress ? options.Model?.SerialRemote : null;
        return fresh;
    }

    private string AdoptModel(ScpiLink link)
    {
        var (connection, habits) = (Session.Connection, Session.Connection.Habits);
        model = options.ModelFor(habits.Identity!);
        habits.Gap = Clock.Max(options.Link.Gap ?? model.Gap, Session.Settings.Gap ?? TimeSpan.Zero);
        habits.ReplyLength = model.ReplyLength;

        // An answer to *IDN? shows that a framing works, but the manual's is safer. Some newer Korads do end their lines.
        if (connection.Framings.Count > 1 && !model.EndsNoLines && model.SerialFraming != Framing.Usual[0])
        {
            habits.Framing = options.FramingsFor(model)[0];
        }

        if (options.Address is SerialAddress && connection.Remote is null && model.SerialRemote is { } remote)
        {
            connection.Remote = remote;
            link.Queue(remote.Open);
        }

        return habits.Identity!;
    }

    private async ValueTask<string> ZeroAsync(ScpiLink link, CancellationToken cancellation)
    {
        link.Queue("*CLS");
        SetUp(link).Queue(model!.Zeroing!);
        await link.QueryAsync("*OPC?", cancellation);
        var entry = await link.QueryAsync("SYST:ERR?", cancellation);
        if (ScpiReply.ParseErrorCode(entry) is not (0 or null))
        {
            context.Report(new DeviceEvent("setup-refused", $"It reports {ScpiReply.Quote(entry)} after its setup and zeroing, "
                + "so its readings may be off. Check that no RF reaches it yet."));
        }

        return entry;
    }

    // The value on show is the mean over one period, and may have been on show for another.
    private async ValueTask<TimeSpan> FindUpdateWindowAsync(MeterModel known, CancellationToken cancellation)
    {
        if (known.UpdatePeriodQuery is not { } query)
        {
            return known.UpdateWindow;
        }

        try
        {
            var period = await Session.RunAsync(Recovery.Retry, AskAsync, cancellation);
            return period[0] is > 0 and <= 3600
                ? TimeSpan.FromSeconds(2 * period[0])
                : throw new DeviceException($"{query} gave {period[0]} s.");
        }
        catch (DeviceException error) when (!error.IsFatal)
        {
            var advice = $"Readings count as up to {known.UpdateWindow.TotalSeconds} s old; set update_window_s if need be.";
            context.Report(new DeviceEvent("update-window-unknown", $"{error.Message} {advice}"));
            return known.UpdateWindow;
        }

        ValueTask<double[]> AskAsync(ScpiLink link, CancellationToken token) => SetUp(link).QueryNumbersAsync(query, 1, token);
    }

    private ScpiLink SetUp(ScpiLink link)
    {
        if (setUpGeneration != Session.Connection.Generation)
        {
            setUpGeneration = Session.Connection.Generation;
            foreach (var command in model!.Setup)
            {
                link.Queue(MeterModel.ForChannel(command, options.Channel));
            }
        }

        return link;
    }

    private async ValueTask<PowerReading> TakeReadingAsync(ScpiLink link, CancellationToken cancellation)
    {
        SetUp(link);
        if (model!.Select is { } select)
        {
            link.Queue(MeterModel.ForChannel(select, options.Channel));
        }

        TimeSpan? askedAt = null;
        var watts = model.Scale;
        var (isInvalid, isOverRange) = (false, false);
        foreach (var query in model.Queries)
        {
            var values = await link.QueryNumbersAsync(MeterModel.ForChannel(query, options.Channel), model.Fields, cancellation);
            askedAt ??= link.LastSentAt;
            isInvalid |= values.Any(double.IsNaN);
            isOverRange |= values.Any(double.IsInfinity);
            watts *= values[model.Field - 1];
        }

        var window = new TimeWindow(askedAt!.Value - updateWindow, context.Time.Now());
        return isInvalid || isOverRange
            ? new PowerReading(window, null, isOverRange)
            : new PowerReading(window, model.KeepsSign ? watts : Math.Abs(watts));
    }
}
