using System.CommandLine;
using NomaTestbed.Controller.Experiments.Solving;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Certificates;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Commands;

/// <summary>The options of <c>noma solve</c> that say how to solve. A profile's loop section gives their defaults.</summary>
internal sealed class SolveFlags
{
    private const string External = "external";
    private const int MaxThreads = 1024;
    private static readonly TimeSpan LongestWait = TimeSpan.FromDays(7);
    private static readonly TimeSpan DefaultCertifyTime = TimeSpan.FromSeconds(10);

    private readonly Option<string?> design =
        Text("--design", "D", "gee (the default), srm, pmin, zf, zf-gee, oma, or external with --program.");

    private readonly Option<string?> method =
        Text("--method", "M", "For gee: auto (the default, and the fast one), sca or dinkelbach.");

    private readonly Option<string?> deadline =
        Text("--deadline", "TIME", "Take each problem's best feasible point after this long, such as 2ms.");

    private readonly Option<string?> certify =
        Text("--certify", "GAP", "Prove an upper bound on GEE within this gap, such as 0.01 or 1%.");

    private readonly Option<string?> certifyTime =
        Text("--certify-time", "TIME", "The most time for each problem's proof. Default: 10 s.");

    private readonly Option<string?> program =
        Text("--program", "COMMAND", "Your own design: it reads problems and prints results, a line each.");

    private readonly Option<string?> programTimeout =
        Text("--program-timeout", "TIME", "How long it may take for one problem. Default: 5 s.");

    private readonly Option<bool> sdpCheck = Switch("--sdp-check", "Add the paper's semidefinite check of P-Min, with its rank.");
    private readonly Option<bool> noFallback = Switch("--no-fallback", "Say infeasible when the floors do not fit the limits.");
    private readonly Option<bool> warmStart = Switch("--warm-start", "Start each problem from the last answer, on one thread.");
    private readonly Option<int?> threads = new("--threads") { Description = "Default: one for each core.", HelpName = "N" };

    public IEnumerable<Option> Options =>
        [design, method, certify, certifyTime, sdpCheck, deadline, noFallback, warmStart, program, programTimeout, threads];

    public SolveSettings Read(ParseResult parsed, LoopSection loop)
    {
        var defaultDesign = parsed.GetValue(program) is null ? Spelling.Of(loop.Design) : External;
        var designName = Choice(parsed, design, [.. NamesOf<Design>(), External]) ?? defaultDesign;
        var methodName = Choice(parsed, method, NamesOf<Method>());
        RefuseMismatches(parsed, designName, methodName);
        var isExternal = designName == External;
        return new SolveSettings
        {
            Options = new SolveOptions
            {
                Design = Named<Design>(designName),
                Method = methodName is null ? loop.Method : Named<Method>(methodName),
                Deadline = Time(parsed, deadline) ?? loop.Deadline,
                NoFallback = parsed.GetValue(noFallback) || loop.Fallback == Fallback.Mute,
            },
            Program = !isExternal ? null : parsed.GetValue(program) ?? loop.Program
                ?? throw new InputException("--design external needs --program, such as --program \"python3 my_design.py\"."),
            ProgramTimeout = Time(parsed, programTimeout) ?? loop.ProgramTimeout,
            IsWarmStarted = parsed.GetValue(warmStart),
            CertifyGap = Number(parsed, certify, Unit.Fraction, Certifier.SmallestGap, 1),
            CertifyTime = Time(parsed, certifyTime) ?? DefaultCertifyTime,
            ChecksRelaxation = parsed.GetValue(sdpCheck),
            Threads = Threads(parsed, isExternal),
        };
    }

    private void RefuseMismatches(ParseResult parsed, string designName, string? methodName)
    {
        var (isGee, isExternal) = (designName == "gee", designName == External);
        (Option Option, bool Fits, string Rule)[] rules =
        [
            (method, isGee || methodName == "auto", "chooses among GEE-Max's algorithms"),
            (certify, isGee, "bounds GEE-Max only"),
            (sdpCheck, designName is "gee" or "srm" or "pmin", "checks gee, srm and pmin only"),
            (program, isExternal, "goes with --design external"),
            (programTimeout, isExternal, "goes with --design external"),
            (deadline, !isExternal, "is for the built-in designs (a program has --program-timeout)"),
            (noFallback, !isExternal, "is for the built-in designs"),
            (warmStart, !isExternal, "is for the built-in designs"),
        ];
        foreach (var (option, fits, rule) in rules)
        {
            if (!fits && parsed.GetResult(option) is { Implicit: false })
            {
                throw new InputException($"{option.Name} {rule}, but the design is {designName}. Drop one of the two.");
            }
        }

        if (parsed.GetValue(certifyTime) is not null && parsed.GetValue(certify) is null)
        {
            throw new InputException($"{certifyTime.Name} needs {certify.Name}, such as {certify.Name} 1%.");
        }
    }

    // A program may keep state from one problem to the next, so it gets several instances only when that is asked for.
    private int Threads(ParseResult parsed, bool isExternal) => parsed.GetValue(threads) switch
    {
        < 1 or > MaxThreads => throw new InputException($"{threads.Name} must be from 1 to {MaxThreads}."),
        > 1 when parsed.GetValue(warmStart) =>
            throw new InputException($"{warmStart.Name} solves the problems one after another. Leave out {threads.Name}."),
        { } count => count,
        null => isExternal || parsed.GetValue(warmStart) ? 1 : Environment.ProcessorCount,
    };

    private static Option<string?> Text(string name, string helpName, string description) =>
        new(name) { Description = description, HelpName = helpName };

    private static Option<bool> Switch(string name, string description) => new(name) { Description = description };

    private static string[] NamesOf<T>()
        where T : struct, Enum => [.. Enum.GetValues<T>().Select(choice => Spelling.Of(choice))];

    private static T Named<T>(string name)
        where T : struct, Enum => Enum.GetValues<T>().FirstOrDefault(choice => Spelling.Of(choice) == name);

    private static string? Choice(ParseResult parsed, Option<string?> option, string[] names) =>
        parsed.GetValue(option) is not { } typed
            ? null
            : names.FirstOrDefault(name => Spelling.Normalise(name) == Spelling.Normalise(typed))
              ?? throw new InputException($"{option.Name} cannot be {Spelling.Quote(typed)}. Use {string.Join(", ", names)}.");

    private static TimeSpan? Time(ParseResult parsed, Option<string?> option) =>
        Number(parsed, option, Unit.Seconds, 0, LongestWait.TotalSeconds) is { } seconds ? TimeSpan.FromSeconds(seconds) : null;

    private static double? Number(ParseResult parsed, Option<string?> option, Unit unit, double least, double most)
    {
        if (parsed.GetValue(option) is not { } typed)
        {
            return null;
        }

        try
        {
            var value = Quantity.Parse(typed, unit);
            return value >= least && value <= most
                ? value
                : throw new InputException($"{option.Name} must be from {least:g} to {most:g}, but is {Spelling.Quote(typed)}.");
        }
        catch (FormatException error)
        {
            throw new InputException($"{option.Name} {error.Message}", error);
        }
    }
}
