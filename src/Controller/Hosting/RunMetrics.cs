using System.Diagnostics.Metrics;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Hosting;

/// <summary>Offers a run to any metrics listener. Every measurement is tagged with whether it is simulated.</summary>
internal sealed class RunMetrics : IRunSink
{
    public const string MeterName = "NomaTestbed";

    private readonly Counter<long> cycles;
    private readonly Counter<long> faults;
    private readonly Histogram<double> cycleSeconds;
    private readonly Gauge<double> drawWatts;
    private readonly Gauge<double> geeBitsPerJoule;
    private KeyValuePair<string, object?> simulated = new("simulated", null);
    private IReadOnlyList<DeviceRecord> meters = [];
    private volatile RfState rf = RfState.BeforeOpening;

    public RunMetrics(IMeterFactory factory)
    {
        var meter = factory.Create(MeterName, Software.Version);
        cycles = meter.CreateCounter<long>("noma.cycles", "{cycle}", "Cycles, by status and design.");
        faults = meter.CreateCounter<long>("noma.faults", "{fault}", "Faults, by source and kind.");
        cycleSeconds = meter.CreateHistogram<double>("noma.cycle.duration", "s", "From the sounding until the weights are on.");
        drawWatts = meter.CreateGauge<double>("noma.draw", "W", "Each meter's last valid reading.");
        geeBitsPerJoule = meter.CreateGauge<double>("noma.gee", "bit/J", "The last measured energy efficiency.");
        meter.CreateObservableGauge("noma.rf.state", RfStates, "1", "1 for the RF's present state, and 0 for the other two.");
    }

    public void Begin(RunHeader header) => (simulated, meters) = (new("simulated", header.IsSimulated), header.Meters);

    public void Add(CycleRecord cycle)
    {
        if (cycles.Enabled)
        {
            cycles.Add(1, simulated, new("status", Spelling.Of(cycle.Status)), new("design", cycle.Goal.Design.Name));
        }

        if (cycle.Status == CycleStatus.Failed)
        {
            faults.Add(1, simulated, new("source", RunEvent.Loop), new("kind", "cycle-failed"));
        }

        if (cycle.CycleMicroseconds is { } microseconds)
        {
            cycleSeconds.Record(microseconds / 1e6, simulated);
        }

        if (geeBitsPerJoule.Enabled && cycle.CountedGeeBitsPerJoule is { } gee)
        {
            geeBitsPerJoule.Record(gee, simulated);
        }
    }

    public void Add(ReadingRecord reading)
    {
        if (reading.Watts is { } watts)
        {
            drawWatts.Record(watts, simulated, new("meter", meters[reading.Meter].Name));
        }
    }

    public void Add(RunEvent happened)
    {
        if (happened.IsFault)
        {
            faults.Add(1, simulated, new("source", happened.Source), new("kind", happened.Kind));
        }
    }

    public void Add(RfState changed) => rf = changed;

    private IEnumerable<Measurement<int>> RfStates()
    {
        var present = rf.Output;
        return Enum.GetValues<RfOutput>()
            .Select(output => new Measurement<int>(output == present ? 1 : 0, simulated, new("state", Spelling.Of(output))));
    }
}
