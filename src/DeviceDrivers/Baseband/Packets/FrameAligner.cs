using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband.Packets;

/// <summary>Finds how a data frame's timing and frequency differ from what the last sounding gave.</summary>
internal sealed class FrameAligner(FramePattern pattern)
{
    // Several times what a sounding leaves in doubt at −10 dB.
    private const double MostCyclesPerSymbol = 0.03;

    private readonly Numerology grid = pattern.Grid;
    private readonly Scratch<Complex32> turns = new();

    /// <summary>From the phase between the pilots of neighbouring carriers. It is zero unless it is beyond doubt.</summary>
    /// <param name="pilots">[slot, carrier], each divided by what was sent.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double DelaySamples(DataFrame frame, ReadOnlySpan<Complex32> pilots)
    {
        var (sum, squares, energy) = (Complex.Zero, Complex.Zero, 0.0);
        for (var carrier = 1; carrier < grid.Carriers; carrier++)
        {
            var followsItsLike = carrier % FramePattern.PilotsInARow != 0 && !StartsGroup(carrier);
            for (var slot = 0; slot < frame.Slots && followsItsLike; slot++)
            {
                var index = (slot * grid.Carriers) + carrier;
                var step = (pilots[index] * pilots[index - 1].Conjugate()).ToDouble();
                (sum, squares, energy) = (sum + step, squares + (step * step), energy + step.MagnitudeSquared());
            }
        }

        // The scatter of the steps across their sum gives the doubt in its phase.
        var across = (energy - (squares * Complex.FromPolarCoordinates(1, -2 * sum.Phase)).Real) / 2;
        var deviation = Math.Sqrt(Math.Max(0, across)) / sum.Magnitude;
        return deviation < 0.2 && Math.Abs(sum.Phase) > 4 * deviation ? -sum.Phase / Math.Tau * grid.Size : 0;
    }

    /// <summary>The offset at which neighbouring pilots of each stream add up best over the whole frame.</summary>
    public double CyclesPerSample(DataFrame frame, ReadOnlySpan<Complex32> pilots)
    {
        var step = 0.25 / frame.Symbols;
        var (reach, best, bestEnergy) = ((int)Math.Ceiling(MostCyclesPerSymbol / step), 0, 0.0);
        for (var tried = -reach; tried <= reach; tried++)
        {
            // A large offset is unlikely, so in a weak signal it has to stand well above the noise's own peaks.
            var energy = CoherentEnergy(frame, pilots, tried * step) / (1 + (2 * Math.Pow((double)tried / reach, 2)));
            (best, bestEnergy) = energy > bestEnergy ? (tried, energy) : (best, bestEnergy);
        }

        var (below, above) = (CoherentEnergy(frame, pilots, (best - 1) * step), CoherentEnergy(frame, pilots, (best + 1) * step));
        var curvature = (2 * CoherentEnergy(frame, pilots, best * step)) - below - above;
        var fraction = curvature > 0 ? Math.Clamp((above - below) / (2 * curvature), -1, 1) : 0;
        return (best + fraction) * step / grid.SymbolSamples;
    }

    // Within a group a stream has one beam, and much the same gain.
    private bool StartsGroup(int carrier) => carrier % FramePattern.SlotSymbols == 0 || carrier == grid.Carriers / 2
        || grid.SubbandOf(carrier) != grid.SubbandOf(carrier - 1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double CoherentEnergy(DataFrame frame, ReadOnlySpan<Complex32> pilots, double cyclesPerSymbol)
    {
        var back = turns.Take(frame.Symbols);
        back.Fill(1);
        Kernels.Rotate(back, -cyclesPerSymbol, Complex.One);
        Span<Complex32> sums = stackalloc Complex32[frame.Streams];
        var (energy, width, slots) = (0.0, grid.Carriers, frame.Slots);
        for (var carrier = 0; carrier < width; carrier++)
        {
            var symbol = FramePattern.PilotSymbolOf(carrier);
            var stream = FramePattern.PilotStreamOf(0, carrier, sums.Length);
            for (var slot = 0; slot < slots; slot++, stream = stream + 1 == sums.Length ? 0 : stream + 1)
            {
                sums[stream] += pilots[(slot * width) + carrier] * back[(slot * FramePattern.SlotSymbols) + symbol];
            }

            if (carrier + 1 == width || StartsGroup(carrier + 1))
            {
                energy += Kernels.Energy(sums);
                sums.Clear();
            }
        }

        return energy;
    }
}
