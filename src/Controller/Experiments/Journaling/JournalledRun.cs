using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Experiments.Journaling;

/// <summary>One sitting at the bench, stored as an ordinary run inside an experiment's folder and named in its journal.</summary>
internal sealed class JournalledRun(Journal journal) : IRunSink
{
    /// <summary>Its folder, from the experiment's own.</summary>
    public string Name { get; } = journal.NewRun();

    /// <summary>The devices may differ from those of earlier runs, as when a sweep varies them.</summary>
    public bool AllowsOtherDevices { get; init; }

    public BenchRunner Runner(Profile profile, params IEnumerable<IRunSink> sinks) => new(profile)
    {
        Folder = Path.Combine(journal.Folder, Name),
        CopiesFolder = journal.Folder,
        Sinks = [this, .. journal.Watchers, .. sinks],
    };

    /// <summary>For an experiment that is one long run, whose simulated channels must not be replayed.</summary>
    public BenchRunner Continuing(Profile profile)
    {
        var sitting = profile.Simulator.Sitting + journal.Entries.OfType<RunEntry>().Count();
        return Runner(profile with { Simulator = profile.Simulator with { Sitting = sitting } });
    }

    public void Begin(RunHeader header)
    {
        var known = journal.Entries.OfType<DeviceEntry>().ToList();
        foreach (var device in DeviceEntry.Of(header).Except(known))
        {
            var earlier = known.Find(old => old.Name == device.Name && old.Identity != device.Identity);
            if (earlier is not null && !AllowsOtherDevices)
            {
                throw new InputException($"{journal.Folder} cannot be resumed: {device.Name} was '{earlier.Identity}', and is "
                    + $"now '{device.Identity}'. Choose another folder with --out.");
            }

            journal.Add(device);
        }

        journal.Add(new RunEntry(Name) { IsPowerNominal = !header.IsPowerCalibrated });
    }
}
