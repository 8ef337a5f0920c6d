using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Safety;

/// <summary>Mutes before the process stops without unwinding: on Ctrl-Z, and on an exception that no thread catches.</summary>
internal sealed partial class ProcessGuard : IDisposable
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(10);

    private static readonly ConcurrentDictionary<ProcessGuard, GuardedArray> Open = new();

    private readonly GuardedArray array;
    private readonly Action<string> warn;
    private readonly PosixSignalRegistration? terminalStop;

    public ProcessGuard(GuardedArray array, Action<string> warn)
    {
        Open[this] = this.array = array;
        this.warn = warn;
        AppDomain.CurrentDomain.UnhandledException += OnCrash;
        terminalStop = OperatingSystem.IsWindows() ? null : PosixSignalRegistration.Create(PosixSignal.SIGTSTP, OnTerminalStop);
    }

    private static int StopSignal => OperatingSystem.IsLinux() ? 19 : 17;

    /// <summary>The state of an open bench whose RF is not confirmed off, if this process has one.</summary>
    public static RfState? RfNotOff() => Open.Values.Select(open => open.Rf).FirstOrDefault(rf => rf.Output != RfOutput.Off);

    public void Dispose()
    {
        Open.TryRemove(this, out _);
        AppDomain.CurrentDomain.UnhandledException -= OnCrash;
        terminalStop?.Dispose();
    }

    private static bool Succeeds(Task<RfState> muting) => muting.Wait(LongestWait) && muting.Result.Output == RfOutput.Off;

    [LibraryImport("libc", EntryPoint = "raise")]
    private static partial int Raise(int signal);

    private void OnCrash(object sender, UnhandledExceptionEventArgs crash) =>
        Succeeds(array.LatchOffAsync("the controller crashed."));

    private void OnTerminalStop(PosixSignalContext context)
    {
        context.Cancel = true;
        if (Succeeds(array.PauseAsync("the controller was suspended.")))
        {
            // Returns once the shell has continued the process.
            _ = Raise(StopSignal);
        }
        else
        {
            warn("Ctrl-Z was ignored, because the array did not confirm RF off.");
        }

        array.Resume();
    }
}
