using System.IO.Ports;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Transports;

namespace NomaTestbed.DeviceDrivers.Scpi;

/// <summary>One session for each instrument of a bench: most take one connection, however many channels are read.</summary>
internal sealed class SessionPool
{
    private readonly Lock gate = new();
    private readonly List<Entry> entries = [];

    /// <param name="create">Called only for the instrument's first user.</param>
    public ScpiSession Join(InstrumentAddress address, LinkSettings settings, Func<ScpiSession> create)
    {
        var key = address.Key;
        lock (gate)
        {
            var entry = entries.Find(entry => entry.Key == key);
            if (entry is null)
            {
                entry = new Entry(key, create());
                entries.Add(entry);
            }
            else if (address is SerialAddress && Settled(entry.Session.Settings) != Settled(settings))
            {
                throw new DeviceException($"Two meters share {address} but differ in its serial settings. Give both the same.");
            }

            entry.Users++;
            return entry.Session;
        }
    }

    public ValueTask LeaveAsync(ScpiSession session)
    {
        lock (gate)
        {
            var entry = entries.Single(entry => entry.Session == session);
            if (--entry.Users > 0)
            {
                return ValueTask.CompletedTask;
            }

            entries.Remove(entry);
        }

        return session.DisposeAsync();
    }

    private static SerialSettings Settled(LinkSettings link) =>
        link.Serial with { StopBits = link.Serial.StopBits ?? StopBits.One };

    private sealed class Entry(string key, ScpiSession session)
    {
        public string Key => key;

        public ScpiSession Session => session;

        public int Users { get; set; }
    }
}
