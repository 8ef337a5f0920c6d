namespace NomaTestbed.EndToEnd.Tests;

/// <summary>The built tool, run as a user would run it.</summary>
internal static class Noma
{
    public static string Executable { get; } =
        Path.Combine(AppContext.BaseDirectory, OperatingSystem.IsWindows() ? "noma.exe" : "noma");

    /// <summary>The variables with which Python finds the checkout's package, and that finds the tool.</summary>
    public static Dictionary<string, string> ForPython =>
        new() { ["NOMA"] = Executable, ["PYTHONPATH"] = Repository.PathOf("python/src") };

    public static Task<ProcessResult> RunAsync(params string[] arguments) => ChildProcess.RunAsync(Executable, arguments);

    public static ChildProcess Start(params string[] arguments) => new(Executable, arguments);
}
