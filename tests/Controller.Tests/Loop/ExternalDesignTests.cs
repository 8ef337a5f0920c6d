using NomaTestbed.Controller.Formats.Problems;
using NomaTestbed.Controller.Planning;
using NomaTestbed.Controller.Tests.Formats.Problems;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Tests.Loop;

public sealed class ExternalDesignTests : IDisposable
{
    // User 0 hears the two beams at 4 and 1 W over 1 W of noise. User 1, the stronger, hears 64 and 16 W over 2 W.
    private const string Weights = """ "weights": {"re": [[2, 0, 0], [1, 0, 0]], "im": [[0, 0, 0], [0, 0, 0]]} """;

    private static readonly NamedProblem Asked = ProblemReaderTests.Read()!;
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("", 2.0, 8.0)]
    [InlineData(""" "decoding_order": [1, 0], """, 2.0, 8.0)]
    [InlineData(""" "decoding_order": [0, 1], """, 4.0, 0.2)]
    [InlineData(""" "decoding_order": null, """, 2.0, 8.0 / 33)]
    public void Figures_come_from_the_weights_and_the_order_alone(string order, double firstSinr, double secondSinr)
    {
        var solution = ReplyReader.Read($$"""{{{order}} "sinr": [99, 99], "transmit_power_w": 0, {{Weights}}}""", Asked)!;

        Assert.Equal([firstSinr, secondSinr], solution.Sinr);
        Assert.Equal(5, solution.TransmitPowerWatts);
    }

    [Theory]
    [InlineData("{}", "weights is missing")]
    [InlineData("""{"status": "ok"}""", "status is 'ok'")]
    [InlineData("""{"weights": {"re": [[1]], "im": [[1]]}}""", "which is 2 × 3")]
    [InlineData("""{"decoding_order": [1, 1],""" + Weights + "}", "each user from 0 to 1 once")]
    public void A_reply_that_is_no_result_is_refused(string reply, string expected) => Assert.Contains(
        expected, Assert.Throws<InputException>(() => ReplyReader.Read(reply, Asked)).Message, StringComparison.Ordinal);

    [Fact]
    public void A_program_that_is_not_there_is_bad_input() =>
        Assert.Throws<InputException>(() => new ExternalDesign(folder.PathOf("absent"), Patience));

    [SkippableFact]
    public void A_reply_to_another_problem_is_passed_over()
    {
        using var design = Start(Patience, $$"""echo '{"id": "b", "status": "infeasible"}'; echo '{"id": "a", {{Weights}}}'""");

        Assert.Equal(SolveStatus.Solved, design.Solve(Asked, CancellationToken.None).Status);
    }

    [SkippableTheory]
    [InlineData("exit 3", "ended with status 3")]
    [InlineData("echo hello", "not a JSON object")]
    public void After_a_fault_a_new_instance_answers(string fault, string expected)
    {
        using var design = Start(Patience, $"if mkdir once 2>/dev/null; then {fault}; fi; echo '{{{Weights}}}'");

        var error = Assert.Throws<ExternalDesignException>(() => design.Solve(Asked, CancellationToken.None));

        Assert.Contains(expected, error.Message, StringComparison.Ordinal);
        Assert.Equal(SolveStatus.Solved, design.Solve(Asked, CancellationToken.None).Status);
    }

    [SkippableFact]
    public void A_late_reply_is_never_taken_for_the_next_problem()
    {
        const string Late = """until [ -e go ]; do sleep 0.05; done; echo '{"status": "infeasible"}'""";
        using var design = Start(TimeSpan.FromSeconds(0.5), $"if [ ! -e go ]; then {Late}; else echo '{{{Weights}}}'; fi");

        Assert.Equal(SolveStatus.Timeout, design.Solve(Asked, CancellationToken.None).Status);
        folder.Write("go", "");

        // On a loaded machine the new instance may itself be late.
        var statuses = Enumerable.Range(0, 100).Select(_ => design.Solve(Asked, CancellationToken.None).Status);
        Assert.Equal(SolveStatus.Solved, statuses.First(status => status != SolveStatus.Timeout));
    }

    [SkippableFact]
    public void A_program_that_never_reads_cannot_block_a_large_problem()
    {
        var channel = MathNet.Numerics.LinearAlgebra.Complex.DenseMatrix.Build.Random(16, 256, seed: 1);
        using var design = new ExternalDesign($"{OutsidePrograms.Require("sleep")} 600", TimeSpan.FromSeconds(0.2));

        var solution = design.Solve(Asked.Problem with { Channel = channel, NoiseWatts = 1 }, null, CancellationToken.None);

        Assert.Equal(SolveStatus.Timeout, solution.Status);
    }

    private ExternalDesign Start(TimeSpan timeout, string forEachLine)
    {
        var script = folder.Write("my design.sh", $"cd '{folder.Root}'\nwhile read -r line; do {forEachLine}; done\n");
        return new ExternalDesign($"{OutsidePrograms.Require("sh")} '{script}'", timeout);
    }
}
