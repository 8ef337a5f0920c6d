using System.Text.Json;
using NomaTestbed.Controller.Formats.Problems;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Designs;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.Solving;

/// <summary>What to do with each problem of a file.</summary>
internal sealed record SolveSettings
{
    /// <summary>The name of the user's own design, which is <see cref="Program"/>.</summary>
    public const string External = "external";

    public static readonly TimeSpan LongestWait = TimeSpan.FromDays(7);

    private const string DesignKey = "design";
    private const string MethodKey = "method";
    private const string BoundKey = "bound";
    private const string DeadlineKey = "deadline_s";
    private const string NoFallbackKey = "no_fallback";

    /// <summary>Names from the catalogue, or <see cref="External"/>. Each problem gets a result from each.</summary>
    public required IReadOnlyList<string> Designs { get; init; }

    /// <summary>For every design of the catalogue, whichever it names.</summary>
    public SolveOptions Options { get; init; }

    /// <summary>The command line of the user's own design.</summary>
    public string? Program { get; init; }

    public TimeSpan ProgramTimeout { get; init; }

    /// <summary>Start each problem from the same design's answer to the one before it.</summary>
    public bool IsWarmStarted { get; init; }

    /// <summary>The relative gap to prove for GEE-Max, if any.</summary>
    public double? CertifyGap { get; init; }

    public TimeSpan CertifyTime { get; init; }

    public bool ChecksRelaxation { get; init; }

    public bool AddsBound { get; init; }

    /// <summary>
    /// Whether another program is asking: a line may then set its own options, and gets one answer even if bad.
    /// </summary>
    public bool IsServing { get; init; }

    public int Threads { get; init; } = 1;

    public static IEnumerable<string> DesignNames => DesignCatalog.All.Select(entry => entry.Name).Append(External);

    /// <summary>Whether the semidefinite check applies: the design keeps the paper's chain and its power order.</summary>
    public static bool HasRelaxation(string design) =>
        DesignCatalog.Named(design)?.Design is Design.Gee or Design.Srm or Design.Pmin;

    /// <summary>Whether it is GEE-Max, which alone has methods and certificates.</summary>
    public static bool IsGeeMax(string design) => DesignCatalog.Named(design)?.Design is Design.Gee;

    /// <param name="source">The option or key, for the message.</param>
    /// <param name="typed">In any letter case.</param>
    public static string DesignNamed(string source, string typed) => OneOf(source, typed, DesignNames, name => name);

    /// <inheritdoc cref="DesignNamed"/>
    public static Method MethodNamed(string source, string typed) =>
        OneOf(source, typed, Enum.GetValues<Method>(), method => Spelling.Of(method));

    /// <summary>These settings with what a served line asks for in their place.</summary>
    public SolveSettings For(JsonElement line)
    {
        var design = line.Text(DesignKey) is { } typed ? DesignNamed(DesignKey, typed) : Designs[0];
        var method = line.Text(MethodKey) is { } named ? MethodNamed(MethodKey, named) : (Method?)null;
        var seconds = line.Number(DeadlineKey);
        var complaint = design == External && Program is null ? $"{DesignKey} is external, which needs --program."
            : method is not (null or Method.Auto) && !IsGeeMax(design) ? $"{MethodKey} is for gee, but the design is {design}."
            : seconds < 0 || seconds > LongestWait.TotalSeconds ? $"{DeadlineKey} must be from 0 to {LongestWait.TotalSeconds}."
            : null;
        return complaint is not null ? throw new InputException(complaint) : this with
        {
            Designs = [design],
            AddsBound = line.Flag(BoundKey) ?? AddsBound,
            Options = Options with
            {
                Method = method ?? Options.Method,
                Deadline = seconds is { } allowed ? TimeSpan.FromSeconds(allowed) : Options.Deadline,
                NoFallback = line.Flag(NoFallbackKey) ?? Options.NoFallback,
            },
        };
    }

    private static T OneOf<T>(string source, string typed, IEnumerable<T> choices, Func<T, string> nameOf) =>
        choices.Where(choice => Spelling.Normalise(nameOf(choice)) == Spelling.Normalise(typed)).ToList() is [var found]
            ? found
            : throw new InputException(
                $"{source} cannot be {Spelling.Quote(typed)}. Use {string.Join(", ", choices.Select(nameOf))}.");
}
