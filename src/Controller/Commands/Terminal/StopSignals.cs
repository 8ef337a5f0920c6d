using System.Runtime.InteropServices;

namespace NomaTestbed.Controller.Commands.Terminal;

/// <summary>Turns every catchable request to end into a cancellation, so the process always leaves through its mute.</summary>
internal sealed class StopSignals : IDisposable
{
    // SIGUSR1, SIGUSR2, SIGALRM and SIGXCPU, which job schedulers send and which would otherwise kill.
    private static readonly int[] LinuxSignals = [10, 12, 14, 24];
    private const int LinuxFileTooLarge = 25;

    private readonly CancellationTokenSource stop = new();
    private readonly List<PosixSignalRegistration> registrations = [];

    public StopSignals()
    {
        List<PosixSignal> signals = [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP, PosixSignal.SIGQUIT];
        if (OperatingSystem.IsLinux())
        {
            signals.AddRange(LinuxSignals.Select(number => (PosixSignal)number));

            // Ignored, it becomes a failed write, which ends a run as a full disk does.
            registrations.Add(PosixSignalRegistration.Create((PosixSignal)LinuxFileTooLarge, context => context.Cancel = true));
        }

        registrations.AddRange(signals.Select(signal => PosixSignalRegistration.Create(signal, OnSignal)));
    }

    public CancellationToken Token => stop.Token;

    public void Dispose()
    {
        registrations.ForEach(registration => registration.Dispose());
        stop.Dispose();
    }

    private void OnSignal(PosixSignalContext context)
    {
        context.Cancel = true;
        _ = stop.CancelAsync();
    }
}
