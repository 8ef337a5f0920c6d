using System.Reflection;

namespace NomaTestbed.Controller.Formats.Imports;

/// <summary>
/// While it stands, the heap may grow by only so much. PureHDF reserves whatever length a file claims, in dozens of places, so a
/// false claim must fail in the allocator. The limit is the whole process's, so it is never set in another program's.
/// </summary>
internal sealed class HeapCap : IDisposable
{
    private const long SlackBytes = 256 << 20;

    private readonly long usualBytes = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    public void Allow(double bytes) => Set((long)Math.Min(usualBytes, Environment.WorkingSet + SlackBytes + bytes));

    public void Dispose() => Set(usualBytes);

    private static void Set(long bytes)
    {
        if (!Environment.Is64BitProcess || Assembly.GetEntryAssembly() != typeof(HeapCap).Assembly)
        {
            return;
        }

        try
        {
            AppContext.SetData("GCHeapHardLimit", (ulong)bytes);
            GC.RefreshMemoryLimit();
        }
        catch (InvalidOperationException)
        {
            // More is committed already than the limit would allow, and the last limit stands.
        }
    }
}
