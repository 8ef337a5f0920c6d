using System.CommandLine;
using NomaTestbed.Controller.Experiments.Solving;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Certificates;
using NomaTestbed.Optimizer.Problems;
using static NomaTestbed.Controller.Experiments.Solving.SolveSettings;

namespace NomaTestbed.Controller.Commands.Options;

/// <summary>The options of <c>noma solve</c> that say how to solve. A profile's loop section gives their defaults.</summary>
internal sealed class SolveFlags
{
    private const string AllDesigns = "all";
    private const int MaxThreads = 1024;
    private static readonly TimeSpan DefaultCertifyTime = TimeSpan.FromSeconds(10);

    private readonly Option<string[]> design = new("--design", "--designs")
    {
        Description = $"One or more, with commas, of {string.Join(", ", DesignNames)} (with --program), or {AllDesigns}. "
            + "Default: gee.",
        HelpName = "D",
    };

    private readonly Option<string?> method = new("--method")
    {
        Description = "For gee: auto (the default, and the fast one), sca or dinkelbach.",
        HelpName = "M",
    };

    private readonly QuantityOption deadline =
        new("--deadline", Unit.Seconds, "TIME", "Take each problem's best feasible point after this long, such as 2ms.");

    private readonly QuantityOption certify =
        new("--certify", Unit.Fraction, "GAP", "Prove an upper bound on gee's GEE within this gap, such as 0.01 or 1%.");

    private readonly QuantityOption certifyTime =
        new("--certify-time", Unit.Seconds, "TIME", "The most time for each problem's proof. Default: 10 s.");

    private readonly Option<string?> program = new("--program")
    {
        Description = "Your own design: it reads problems and prints results, a line each.",
        HelpName = "COMMAND",
    };

    private readonly QuantityOption programTimeout =
        new("--program-timeout", Unit.Seconds, "TIME", "How long it may take for one problem. Default: 5 s.");

    private readonly Option<bool> bound = Switch("--bound", "Add the dirty-paper bound on GEE, which no design beats.");
    private readonly Option<bool> sdpCheck = Switch("--sdp-check", "Add the paper's semidefinite check of P-Min, with its rank.");
    private readonly Option<bool> noFallback = Switch("--no-fallback", "Say infeasible when the floors do not fit the limits.");
    private readonly Option<bool> warmStart = Switch("--warm-start", "Start each problem from the last answer, on one thread.");

    private readonly Option<bool> serve =
        Switch("--serve", "For other programs: answer every line with one JSON line, a bad one too. A line may name its design.");

    private readonly Option<int?> threads = new("--threads") { Description = "Default: one for each core.", HelpName = "N" };

    public IEnumerable<Option> Options =>
    [
        design, bound, method, certify, certifyTime, sdpCheck, deadline, noFallback, warmStart, program, programTimeout, threads,
        serve,
    ];

    public SolveSettings Read(ParseResult parsed, LoopSection loop)
    {
        var designs = Designs(parsed, loop);
        var chosenMethod = parsed.GetValue(method) is { } typed ? MethodNamed(method.Name, typed) : (Method?)null;
        RefuseMismatches(parsed, designs, chosenMethod);
        var command = parsed.GetValue(program) ?? (designs.Contains(External) ? loop.Program : null);
        return new SolveSettings
        {
            Designs = designs,
            Options = new SolveOptions
            {
                Method = chosenMethod ?? loop.Method,
                Deadline = Time(parsed, deadline) ?? loop.Deadline,
                NoFallback = parsed.GetValue(noFallback) || loop.Fallback == Fallback.Mute,
            },
            Program = command is null && designs.Contains(External)
                ? throw new InputException("--design external needs --program, such as --program \"python3 my_design.py\".")
                : command,
            ProgramTimeout = Time(parsed, programTimeout) ?? loop.ProgramTimeout,
            IsWarmStarted = parsed.GetValue(warmStart),
            CertifyGap = certify.Read(parsed, Certifier.SmallestGap, 1),
            CertifyTime = Time(parsed, certifyTime) ?? DefaultCertifyTime,
            ChecksRelaxation = parsed.GetValue(sdpCheck),
            AddsBound = parsed.GetValue(bound),
            IsServing = parsed.GetValue(serve),
            Threads = Threads(parsed, hasProgram: command is not null),
        };
    }

    private string[] Designs(ParseResult parsed, LoopSection loop)
    {
        var hasProgram = parsed.GetValue(program) is not null;
        var all = DesignNames.Where(name => name != External || hasProgram);
        var named = (parsed.GetValue(design) ?? []).SelectMany(list => list.Split(','))
            .SelectMany(typed => Spelling.Normalise(typed) == AllDesigns ? all : [DesignNamed(design.Name, typed)]);
        return [.. named.Distinct().DefaultIfEmpty(hasProgram ? External : Spelling.Of(loop.Design))];
    }

    // Each option must suit one of the designs. When serving, a line may yet name one that it suits.
    private void RefuseMismatches(ParseResult parsed, string[] designs, Method? chosenMethod)
    {
        (Option[] Options, Func<string, bool> Suits, string Rule)[] rules =
        [
            ([method], name => IsGeeMax(name) || chosenMethod == Method.Auto, "chooses among GEE-Max's algorithms"),
            ([certify], IsGeeMax, "bounds GEE-Max only"),
            ([sdpCheck], HasRelaxation, "checks gee, srm and pmin only"),
            ([program, programTimeout], name => name == External, "goes with --design external"),
            ([deadline], name => name != External, "is for the built-in designs (a program has --program-timeout)"),
            ([noFallback, warmStart], name => name != External, "is for the built-in designs"),
        ];
        foreach (var (options, _, rule) in rules.Where(rule => !designs.Any(rule.Suits) && !parsed.GetValue(serve)))
        {
            if (options.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false }) is { } given)
            {
                throw new InputException(
                    $"{given.Name} {rule}, but the design is {string.Join(", ", designs)}. Drop one of the two.");
            }
        }

        if (parsed.GetValue(certifyTime) is not null && parsed.GetValue(certify) is null)
        {
            throw new InputException($"{certifyTime.Name} needs {certify.Name}, such as {certify.Name} 1%.");
        }

        if (parsed.GetValue(serve) && designs.Length > 1)
        {
            throw new InputException($"{serve.Name} answers each line once, so it takes one design. A line may name another.");
        }
    }

    // A program may keep state from one problem to the next, so it gets several instances only when that is asked for.
    private int Threads(ParseResult parsed, bool hasProgram) => parsed.GetValue(threads) switch
    {
        < 1 or > MaxThreads => throw new InputException($"{threads.Name} must be from 1 to {MaxThreads}."),
        > 1 when parsed.GetValue(warmStart) =>
            throw new InputException($"{warmStart.Name} solves the problems one after another. Leave out {threads.Name}."),
        { } count => count,
        null => hasProgram || parsed.GetValue(warmStart) ? 1 : Environment.ProcessorCount,
    };

    private static Option<bool> Switch(string name, string description) => new(name) { Description = description };

    private static TimeSpan? Time(ParseResult parsed, QuantityOption option) =>
        option.Read(parsed, 0, LongestWait.TotalSeconds) is { } seconds ? TimeSpan.FromSeconds(seconds) : null;
}
