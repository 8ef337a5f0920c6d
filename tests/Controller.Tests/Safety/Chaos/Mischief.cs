using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Tests.Safety.Chaos;

/// <summary>Carries out one device's calls in every way that a driver can, well or badly, by seeded draws.</summary>
/// <param name="rate">The share of calls that go badly.</param>
internal sealed class Mischief(Random random, TimeProvider time, double rate)
{
    public bool IsKind => rate == 0;

    public static Task Never() => new TaskCompletionSource().Task;

    /// <param name="effect">What the call does to the bench, if and when it gets that far.</param>
    public async ValueTask CallAsync(Action effect, CancellationToken cancellation)
    {
        var draw = random.NextDouble() < rate ? random.Next(100) : 100;
        await PauseAsync(0.01, cancellation);
        switch (draw)
        {
            case < 20:
                throw new DeviceException("refused");
            case < 40:
                effect();
                throw new DeviceException("done, but the reply was lost");
            case < 55:
                await PauseAsync(8, cancellation);
                break;
            case < 70:
                await PauseAsync(8, CancellationToken.None);
                break;
            case < 85:
                await PauseAsync(0.6, CancellationToken.None);
                break;
            case < 94:
                effect();
                await PauseAsync(8, CancellationToken.None);
                return;
            case < 97:
                throw new FormatException("a bug in the driver");
            case < 100:
                await Never();
                break;
        }

        effect();
    }

    private ValueTask PauseAsync(double mostSeconds, CancellationToken cancellation) =>
        time.DelayAsync(TimeSpan.FromSeconds(mostSeconds * random.NextDouble()), cancellation);
}
