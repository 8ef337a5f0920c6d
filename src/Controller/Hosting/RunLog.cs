using System.Diagnostics;
using Microsoft.Extensions.Logging;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Hosting;

/// <summary>Logs a run: every event, and a cycle of each status now and then. The rest is at the debug level.</summary>
internal sealed partial class RunLog(ILogger<INomaLoop> logger, RunOrder order) : IRunSink
{
    private static readonly TimeSpan SignOfLife = TimeSpan.FromSeconds(10);

    private readonly Dictionary<CycleStatus, long> lastShown = [];
    private bool isSimulated;

    public void Begin(RunHeader header)
    {
        isSimulated = header.IsSimulated;
        LogStart(header.Name, header.Antennas, header.Users, order.Folder, isSimulated);
    }

    public void Add(CycleRecord cycle)
    {
        var isDue = !lastShown.TryGetValue(cycle.Status, out var shown) || Stopwatch.GetElapsedTime(shown) > SignOfLife;
        lastShown[cycle.Status] = isDue ? Stopwatch.GetTimestamp() : shown;
        var level = !isDue ? LogLevel.Debug : cycle.Reason is null ? LogLevel.Information : LogLevel.Warning;
        if (logger.IsEnabled(level))
        {
            var (status, gee) = (Spelling.Of(cycle.Status), cycle.MeasuredGeeBitsPerJoule);
            LogCycle(level, cycle.Cycle, status, gee, cycle.MeasuredPowerWatts, isSimulated, cycle.Reason ?? "");
        }
    }

    public void Add(RunEvent happened)
    {
        var level = happened.Kind is RfState.UnknownEvent or "trip" ? LogLevel.Error
            : happened.IsFault ? LogLevel.Warning
            : LogLevel.Information;
        LogEvent(level, happened.Kind, happened.Source, happened.Time.TotalSeconds, happened.Message);
    }

    public void Add(RfState rf) => LogRf(rf.Output, rf.Reason);

    public void End(RunEnd ending) => LogEnd(ending.Outcome, ending.Rf!.Output);

    [LoggerMessage(2, LogLevel.Information,
        "Running {Name} ({Antennas} antennas, {Users} users) into {Folder}. Simulated: {Simulated}")]
    private partial void LogStart(string name, int antennas, int users, string folder, bool simulated);

    [LoggerMessage(EventId = 3, Message = "Cycle {Cycle} is {Status}, with {MeasuredGeeBitPerJoule} bit/J at {MeasuredPowerW} W. "
        + "Simulated: {Simulated}. {Reason}")]
    private partial void LogCycle(LogLevel level, long cycle, string status,
        double? measuredGeeBitPerJoule, double? measuredPowerW, bool simulated, string reason);

    [LoggerMessage(EventId = 4, Message = "{Kind} ({Source}) at {TimeS} s: {Detail}")]
    private partial void LogEvent(LogLevel level, string kind, string source, double timeS, string detail);

    [LoggerMessage(5, LogLevel.Debug, "RF is {RfState}: {Reason}")]
    private partial void LogRf(RfOutput rfState, string reason);

    [LoggerMessage(6, LogLevel.Information, "The run has ended: {Outcome}. RF is {RfState}.")]
    private partial void LogEnd(RunOutcome outcome, RfOutput rfState);
}
