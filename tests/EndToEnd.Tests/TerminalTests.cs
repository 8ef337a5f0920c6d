namespace NomaTestbed.EndToEnd.Tests;

/// <summary>The tool in a real terminal that is frozen or closed under it.</summary>
public sealed class TerminalTests : IDisposable
{
    // Waits for the first progress line, then does the deed. With Ctrl-S it also waits until the store has grown, unseen.
    private const string Driver = """
        import glob, os, pty, signal, sys, time
        deed, folder, command = sys.argv[1], sys.argv[2], sys.argv[3:]
        child, terminal = pty.fork()
        if child == 0:
            os.execve(command[0], command, {**os.environ, "TERM": "xterm"})
        seen = b""
        while b"\x1b[K" not in seen or not glob.glob(folder + "/**/run.sqlite", recursive=True):
            seen += os.read(terminal, 4096)
        def stored():
            return sum(os.path.getsize(path) for path in glob.glob(folder + "/**/run.sqlite", recursive=True))
        if deed == "close":
            os.close(terminal)
        else:
            os.write(terminal, b"\x13")
            for _ in range(2):
                before = stored()
                while stored() == before:
                    time.sleep(0.05)
            os.kill(child, signal.SIGTERM)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableTheory]
    [InlineData("close", "run")]
    [InlineData("close", "sweep", "--vary", "link.power_budget_w=1,2")]
    [InlineData("freeze", "sweep", "--vary", "link.power_budget_w=1,2")]
    public async Task The_work_outlasts_a_frozen_terminal_and_ends_cleanly_without_one(string deed, params string[] command)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "This test needs signals and pseudo-terminals.");
        var output = folder.PathOf("out");
        string[] noma = [Noma.Executable, command[0], "simulator", .. command[1..], "--cycles", "100000000", "--out", output];

        var result = await ChildProcess.RunAsync(OutsidePrograms.RequirePython(), ["-c", Driver, deed, output, .. noma]);

        Assert.Equal("0", result.Expect(0).Output.Trim());
    }
}
