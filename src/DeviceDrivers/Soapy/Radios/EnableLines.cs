using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

/// <summary>The GPIO pins of one radio that switch its amplifiers on. A high pin is on.</summary>
internal sealed class EnableLines
{
    private readonly Radio radio;
    private readonly string bank;
    private readonly uint pins;

    /// <summary>Takes the pins, low.</summary>
    public EnableLines(Radio radio, IEnumerable<Port> ports, string? statedBank)
    {
        (this.radio, pins) = (radio, PinsOf(ports));
        var banks = radio.Device.ListGpioBanks();
        var wanted = statedBank ?? radio.Family.GpioBank;
        bank = banks.FirstOrDefault(name => wanted is null || name.Equals(wanted, StringComparison.OrdinalIgnoreCase))
            ?? throw new DeviceException(banks.Length == 0
                ? $"{radio} has no GPIO pins. Remove enable_pin from its antennas."
                : $"{radio} has no GPIO bank '{wanted}'. Set array.amplifiers.gpio_bank to one of: {string.Join(", ", banks)}.");

        // The level comes first, so that a pin is never high on its way to being an output.
        radio.Device.WriteGpio(bank, 0, pins);
        radio.Family.ClaimPins(radio.Device, bank, pins);
        radio.Device.MakeGpioOutputs(bank, pins);
        Enable([]);
    }

    /// <summary>Raises these ports' pins, and lowers the others.</summary>
    public void Enable(IEnumerable<Port> ports)
    {
        var high = PinsOf(ports.Where(port => port.Radio == radio));
        radio.Device.WriteGpio(bank, high, pins);
        if (((radio.Device.ReadGpio(bank) & pins) ^ high) is not 0 and var wrong)
        {
            var pin = (int)uint.TrailingZeroCount(wrong);
            var level = (high & (1u << pin)) == 0 ? "low" : "high";
            var message = $"{radio} does not drive pin {pin} of {bank} {level}. Check enable_pin, and the wiring for a short.";
            throw new DeviceException(message) { IsFatal = true };
        }
    }

    private static uint PinsOf(IEnumerable<Port> ports) =>
        ports.Aggregate(0u, (mask, port) => mask | (1u << port.EnablePin ?? 0));
}
