using System.Text;
using NomaTestbed.Controller.Formats.Exports;
using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Profiles.Plugins;

/// <summary>One cycle's main figures. What was not measured is null.</summary>
public sealed class CycleReport
{
    private readonly CycleRecord record;
    private readonly RunHeader header;

    internal CycleReport(CycleRecord record, RunHeader header) => (this.record, this.header) = (record, header);

    /// <summary>Counted from 0.</summary>
    public long Cycle => record.Cycle;

    /// <summary>Its start, from the run's start.</summary>
    public TimeSpan Time => record.Time;

    /// <summary>How it ended.</summary>
    public CycleStatus Status => record.Status;

    /// <summary>Whether the measured figures come from a simulation.</summary>
    public bool IsSimulated => header.IsSimulated;

    /// <summary>What the design expected of its plan.</summary>
    public double? PredictedGeeBitsPerJoule => record.Beams?.GeeBitsPerJoule;

    /// <summary>Linear, for each user.</summary>
    public IReadOnlyList<double?>? MeasuredSinr => record.MeasuredSinr;

    /// <summary>The draw while this cycle's weights were on.</summary>
    public double? MeasuredPowerWatts => record.MeasuredPowerWatts;

    /// <summary>From the measured SINRs and draw.</summary>
    public double? MeasuredGeeBitsPerJoule => record.MeasuredGeeBitsPerJoule;

    /// <summary>Everything about it, channel and weights included, as its line of <c>noma export</c>.</summary>
    public string ToJson() => Encoding.UTF8.GetString(CycleJson.LineOf(record, header).Span).TrimEnd();
}
