namespace NomaTestbed.Controller.Tests.Planning;

/// <summary>A user's program that gives one reply to every problem, and keeps what it was asked in <c>asked.jsonl</c>.</summary>
internal static class FixedDesign
{
    /// <summary>Three users and two antennas on two subbands: a pair, a lone user, a common stream, and one chain off.</summary>
    public const string WholePlan = """
        "weights": {"re": [[[0, 0.1], [0, 0.2], [0, 0.3]], [[0, 0.15], [0, 0.25], [0, 0.35]]],
                    "im": [[[0, 0], [0, 0], [0, 0.1]], [[0, 0], [0, 0.1], [0, 0]]]},
        "common_weights": {"re": [[0, 0.5], [0, 0.6]], "im": [[0, 0], [0, 0.2]]},
        "common_rate_bps": [1, 1, 2], "cancels": [[1], [], []], "antennas_on": [false, true]
        """;

    public static string[] WholePlanBench(TempFolder folder) =>
        [.. Bench(folder, WholePlan), "link.subbands=2", "simulator.antennas=2", "simulator.delay_spread_s=300 ns"];

    /// <param name="reply">The inside of a JSON object.</param>
    public static string[] Bench(TempFolder folder, string reply) =>
        Running(folder, $"echo '{{{reply.ReplaceLineEndings(" ")}}}'");

    public static string[] Running(TempFolder folder, string command)
    {
        var script = folder.Write(
            "design.sh", $"while read -r line; do echo \"$line\" >> '{folder.PathOf("asked.jsonl")}'; {command}; done\n");
        return ["loop.design=external", $"loop.program={OutsidePrograms.Require("sh")} {script}", "loop.program_timeout_s=600"];
    }
}
