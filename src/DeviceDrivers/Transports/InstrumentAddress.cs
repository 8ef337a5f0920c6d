namespace NomaTestbed.DeviceDrivers.Transports;

/// <summary>Where an instrument is. <see cref="AddressParser"/> reads one from text.</summary>
internal abstract record InstrumentAddress
{
    /// <summary>The same for every spelling of one address, so that its users can share a connection or a lock.</summary>
    public abstract string Key { get; }

    /// <summary>How much longer than a reply it may take to connect.</summary>
    public virtual TimeSpan ExtraTimeToConnect => TimeSpan.Zero;

    /// <summary>What to check when the link opens but nothing sensible answers.</summary>
    public abstract string SilenceAdvice(LinkSettings settings);

    /// <exception cref="Capabilities.DeviceException">The link cannot be opened; the message says what to do.</exception>
    public abstract ValueTask<ITransport> ConnectAsync(LinkSettings settings, CancellationToken cancellation);

    protected static string HostKey(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase) ? "127.0.0.1" : host.ToLowerInvariant();

    protected static string Bracketed(string host) => host.Contains(':') ? $"[{host}]" : host;

    // Names under /dev/serial/by-id are links to the port itself.
    protected static string FileKey(string path)
    {
        try
        {
            return File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? Path.GetFullPath(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return path;
        }
    }
}

internal sealed record TcpAddress(string Host, int Port) : InstrumentAddress
{
    public override string Key => $"tcp:{HostKey(Host)}:{Port}";

    public override string SilenceAdvice(LinkSettings settings) =>
        $"Check that port {Port} is the instrument's SCPI port, and that no other program is connected to it.";

    public override async ValueTask<ITransport> ConnectAsync(LinkSettings settings, CancellationToken cancellation) =>
        new TcpTransport(await TcpTransport.ConnectAsync(Host, Port, cancellation));

    public override string ToString() => $"TCPIP::{Bracketed(Host)}::{Port}::SOCKET";
}

/// <param name="Port">The port of the core channel; null to ask the portmapper.</param>
internal sealed record Vxi11Address(string Host, int? Port, string Device, int PortmapperPort = 111) : InstrumentAddress
{
    public override string Key => $"vxi11:{HostKey(Host)}:{Port}:{Device.ToLowerInvariant()}";

    public override string SilenceAdvice(LinkSettings settings) =>
        "Check that the instrument has VXI-11 switched on, and that no other program has locked it.";

    public override async ValueTask<ITransport> ConnectAsync(LinkSettings settings, CancellationToken cancellation) =>
        await Vxi11Transport.ConnectAsync(this, settings.Timeout, cancellation);

    public override string ToString() => $"TCPIP::{Bracketed(Host)}{(Port is null ? "" : $",{Port}")}::{Device}::INSTR";
}

internal sealed record SerialAddress(string Port) : InstrumentAddress
{
    public override string Key => $"serial:{(Port.Contains('/') ? FileKey(Port) : Port)}";

    public override string SilenceAdvice(LinkSettings settings) =>
        $"Check that the instrument's baud rate is {settings.Serial.Baud}, or set serial.baud to its rate. "
        + "Then check parity, stop_bits, handshake and terminator, and whether it needs a null-modem cable.";

    public override async ValueTask<ITransport> ConnectAsync(LinkSettings settings, CancellationToken cancellation) =>
        await SerialTransport.OpenAsync(Port, settings.Serial, cancellation);

    public override string ToString() => $"ASRL{Port}::INSTR";
}

internal sealed record UsbtmcAddress(string Device) : InstrumentAddress
{
    public override string Key => $"usbtmc:{FileKey(Device)}";

    public override TimeSpan ExtraTimeToConnect => UsbtmcTransport.ClearTime;

    public override string SilenceAdvice(LinkSettings settings) => UsbtmcTransport.SilenceAdvice;

    public override ValueTask<ITransport> ConnectAsync(LinkSettings settings, CancellationToken cancellation) =>
        UsbtmcTransport.OpenAsync(Device, settings.Timeout, cancellation);

    public override string ToString() => Device;
}

/// <summary>A USBTMC instrument by its USB identity, which outlasts a replug, unlike its device number.</summary>
internal sealed record UsbAddress(int Vendor, int Product, string? SerialNumber) : InstrumentAddress
{
    public override string Key => ToString();

    public override TimeSpan ExtraTimeToConnect => UsbtmcTransport.ClearTime;

    public override string SilenceAdvice(LinkSettings settings) => UsbtmcTransport.SilenceAdvice;

    public override ValueTask<ITransport> ConnectAsync(LinkSettings settings, CancellationToken cancellation) =>
        UsbtmcTransport.OpenAsync($"/dev/{UsbtmcFinder.Find(this, "/sys/class/usbmisc")}", settings.Timeout, cancellation);

    public override string ToString() =>
        $"USB::0x{Vendor:X4}::0x{Product:X4}{(SerialNumber is null ? "" : $"::{SerialNumber}")}::INSTR";
}
