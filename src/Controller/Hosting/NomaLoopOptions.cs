namespace NomaTestbed.Controller.Hosting;

/// <summary>What a hosted loop runs. They are read from the configuration's <c>Noma</c> section first.</summary>
public sealed class NomaLoopOptions
{
    /// <summary>A profile's YAML file, or the name of a built-in one, such as <c>simulator</c>.</summary>
    public string? Profile { get; set; }

    /// <summary>Changes to the profile, each as <c>key=value</c>.</summary>
    public IList<string> Set { get; } = [];

    /// <summary>
    /// Stop after this many. Without it, a run goes on until the host stops, a trace ends, or a simulation that is not paced has
    /// done <c>simulator.cycles</c>.
    /// </summary>
    public long? Cycles { get; set; }

    /// <summary>The folder to store the run in. Without it, a new one under <c>runs</c>.</summary>
    public string? OutputFolder { get; set; }

    /// <summary>Holds a simulated bench back to real time. Otherwise it runs as fast as it can.</summary>
    public bool IsPaced { get; set; }

    /// <summary>The end of the run stops the host, and a failure sets the process's exit status. True by default.</summary>
    public bool StopsHost { get; set; } = true;
}
