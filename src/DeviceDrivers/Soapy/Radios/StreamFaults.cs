using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

/// <summary>Words a stream's errors for the run.</summary>
internal static class StreamFaults
{
    private const string SlowHost = "Lower the sample rate or the computer's load";
    private const string MoreLead = "or raise array.lead_s";

    public static DeviceEvent Of(StreamError error, Radio radio)
    {
        var subject = $"The radio '{radio.Device.Arguments}'";
        return error switch
        {
            StreamError.Timeout => new("timeout", $"{subject} stopped streaming for a while. Check its cable."),
            StreamError.Overflow => new("overflow", $"{subject} lost received samples. {SlowHost}."),
            StreamError.Underflow => new("underflow", $"{subject} ran out of samples to send. {SlowHost}, {MoreLead}."),
            StreamError.Late => new("late-burst", $"{subject} got a burst after its time. {SlowHost}, {MoreLead}."),
            StreamError.Corruption => new("corruption", $"{subject} lost or garbled a packet. Check its cable."),
            _ => new("stream-error", $"{subject} reported stream error {(int)error}."),
        };
    }
}
