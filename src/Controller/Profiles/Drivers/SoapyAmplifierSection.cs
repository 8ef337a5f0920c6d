using NomaTestbed.Controller.Profiles.Binding;

namespace NomaTestbed.Controller.Profiles.Drivers;

/// <summary>The amplifiers whose enable lines hang on the antennas' <c>enable_pin</c>.</summary>
internal sealed record SoapyAmplifierSection : Section
{
    [Key("gpio_bank", "The radios' GPIO bank. Without it, `FP0` on a USRP, and otherwise the first that the radio lists.")]
    public string? GpioBank { get; init; }

    [Key("wake_s", "How long an amplifier needs to settle after its pin has gone high. Nothing is sent through it until then.",
        Min = 0, Max = 5)]
    public TimeSpan WakeUp { get; init; } = TimeSpan.FromMilliseconds(1);
}
