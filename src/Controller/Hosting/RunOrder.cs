using Microsoft.Extensions.Options;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Hosting;

/// <summary>A host's options, checked, with the profile read and the defaults filled in.</summary>
internal sealed class RunOrder : IDisposable
{
    private readonly DefaultFolder? newFolder;

    public RunOrder(IOptions<NomaLoopOptions> options)
    {
        var asked = options.Value;
        Profile = ProfileFile.Read(
            asked.Profile ?? throw new InputException("The loop has no profile. Set NomaLoopOptions.Profile, or Noma:Profile."),
            asked.Set);
        IsPaced = asked.IsPaced;
        var isEndless = IsPaced || !Profile.Array.IsInProcess || Profile.Simulator.Trace is not null;
        Cycles = asked.Cycles is < 1
            ? throw new InputException($"--cycles must be at least 1, but is {asked.Cycles}.")
            : asked.Cycles ?? (isEndless ? null : Profile.Simulator.Cycles);
        newFolder = asked.OutputFolder is null ? new DefaultFolder("runs", Profile.Name, DateTime.Now) : null;
        Folder = asked.OutputFolder ?? newFolder!.Path;
    }

    public Profile Profile { get; }

    public string Folder { get; }

    /// <summary>Null runs until it is stopped, or a trace ends.</summary>
    public long? Cycles { get; }

    public bool IsPaced { get; }

    public void Dispose() => newFolder?.Dispose();
}
