using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Tests.Profiles;

public class QuantityTests
{
    [Theory]
    [InlineData("30 dBm", "Watts", 1)]
    [InlineData("−100dbm", "Watts", 1e-13)]
    [InlineData("3 dBW", "Watts", 1.9952623149688795)]
    [InlineData("100 mW", "Watts", 0.1)]
    [InlineData("2 MW", "Watts", 2e6)]
    [InlineData("5 µW", "Watts", 5e-6)]
    [InlineData("2.45 GHz", "Hertz", 2.45e9)]
    [InlineData("2,45 ghz", "Hertz", 2.45e9)]
    [InlineData("1 MHz", "Hertz", 1e6)]
    [InlineData("300 mHz", "Hertz", 0.3)]
    [InlineData("50 ms", "Seconds", 0.05)]
    [InlineData("2 min", "Seconds", 120)]
    [InlineData("-20 dB", "Ratio", 0.01)]
    [InlineData("3 dB", "Decibels", 3)]
    [InlineData("65%", "Fraction", 0.65)]
    [InlineData("1.5 Mbit/s", "BitsPerSecond", 1.5e6)]
    [InlineData("25 cm", "Metres", 0.25)]
    [InlineData("1E6", "None", 1e6)]
    [InlineData("+.5", "None", 0.5)]
    [InlineData("0,050", "None", 0.05)]
    [InlineData("1,5e-3", "None", 0.0015)]
    [InlineData("1_000_000", "None", 1e6)]
    [InlineData("1,000,000.5", "None", 1000000.5)]
    [InlineData("1 000,5 W", "Watts", 1000.5)]
    public void Reads_numbers_as_people_write_them(string text, string unit, double expected) =>
        Assert.Equal(1, Quantity.Parse(text, Enum.Parse<Unit>(unit)) / expected, 1e-14);

    [Theory]
    [InlineData("3 dB", "Watts", "wrong kind of unit")]
    [InlineData("50 ms", "Hertz", "wrong kind of unit")]
    [InlineData("30 dBm", "Ratio", "wrong kind of unit")]
    [InlineData("4 W", "None", "wrong kind of unit")]
    [InlineData("1,000", "Watts", "Write 1.000 or 1000")]
    [InlineData("5 mw", "Watts", "write mW or MW")]
    [InlineData("1 mhz", "Hertz", "write MHz or mHz")]
    [InlineData("4, 7, 12", "None", "A list needs brackets")]
    [InlineData("1 2", "None", "must be one number")]
    [InlineData("1e999", "None", "too large")]
    [InlineData("9999 dBm", "Watts", "too large")]
    [InlineData(".nan", "None", "must be")]
    [InlineData("lots", "Watts", "must be a number, or one with W, mW")]
    public void Refuses_what_is_wrong_or_ambiguous(string text, string unit, string complaint) =>
        Assert.Contains(complaint, Assert.Throws<FormatException>(() => Quantity.Parse(text, Enum.Parse<Unit>(unit))).Message);
}
