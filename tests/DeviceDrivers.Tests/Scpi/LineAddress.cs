using NomaTestbed.DeviceDrivers.Transports;

namespace NomaTestbed.DeviceDrivers.Tests.Scpi;

/// <summary>The address of a transport that a test holds, so that the instrument can run on virtual time.</summary>
internal sealed record LineAddress(ITransport Line) : InstrumentAddress
{
    public override string Key => "line";

    public override string SilenceAdvice(LinkSettings settings) => "";

    public override ValueTask<ITransport> ConnectAsync(LinkSettings settings, CancellationToken cancellation) => new(Line);
}
