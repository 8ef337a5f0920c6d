#include "kernels.hpp"

#include <algorithm>
#include <vector>

// One build serves every x86 processor, each with its widest vectors.
#if defined(__x86_64__) && defined(__linux__) && __GNUC__ >= 12
#define WIDE __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define WIDE
#endif

namespace
{
constexpr int noiseSamples = 1 << 17;
constexpr int phaseNodes = 1 << 16;
constexpr int nodesPerSpan = 4;

// A random stretch of a table at a random phase is far quicker than fresh draws, and as white.
const Planes<noiseSamples + pieceSamples>& noiseTable()
{
    static Planes<noiseSamples + pieceSamples> table;
    [[maybe_unused]] static const bool isFilled = [] {
        for (int i = 0; i < noiseSamples + pieceSamples; i++)
        {
            const auto value = Sample(Draw{forNoise}[i].gaussian());
            table.re[i] = value.real(), table.im[i] = value.imag();
        }
        return true;
    }();
    return table;
}

// White noise through one pole, with an RMS value of 1, and closed into a ring.
const std::vector<float>& phaseTable()
{
    static const auto table = [] {
        std::vector<float> nodes(phaseNodes);
        const float kept = std::exp(-1.f / nodesPerSpan), fresh = std::sqrt(2 * (1 - kept * kept));
        float phase = 0;
        for (int i = 0; i < 2 * phaseNodes; i++)
            nodes[i % phaseNodes] = phase = kept * phase + fresh * noiseTable().re[i % phaseNodes];
        return nodes;
    }();
    return table;
}
} // namespace

void clear(Piece& piece, int count)
{
    std::fill_n(piece.re, count, 0.f);
    std::fill_n(piece.im, count, 0.f);
}

WIDE void addFiltered(float* __restrict outRe, float* __restrict outIm, const float* inRe, const float* inIm, const Sample* taps,
                      int length, int count)
{
    // Four taps at a time, so that the sums are stored a quarter as often.
    int k = 0;
    for (; k + 4 <= length; k += 4)
    {
        const Sample a = taps[k], b = taps[k + 1], c = taps[k + 2], d = taps[k + 3];
        const float *re = inRe + k, *im = inIm + k;
        for (int i = 0; i < count; i++)
        {
            outRe[i] += a.real() * re[i] - a.imag() * im[i] + b.real() * re[i + 1] - b.imag() * im[i + 1] + c.real() * re[i + 2] -
                        c.imag() * im[i + 2] + d.real() * re[i + 3] - d.imag() * im[i + 3];
            outIm[i] += a.real() * im[i] + a.imag() * re[i] + b.real() * im[i + 1] + b.imag() * re[i + 1] + c.real() * im[i + 2] +
                        c.imag() * re[i + 2] + d.real() * im[i + 3] + d.imag() * re[i + 3];
        }
    }

    for (; k < length; k++)
    {
        const Sample a = taps[k];
        for (int i = 0; i < count; i++)
        {
            outRe[i] += a.real() * inRe[i + k] - a.imag() * inIm[i + k];
            outIm[i] += a.real() * inIm[i + k] + a.imag() * inRe[i + k];
        }
    }
}

WIDE void addScaled(Sample* __restrict out, const float* in, Sample scale, int count)
{
    auto* parts = reinterpret_cast<float*>(out);
    for (int i = 0; i < count; i++)
        parts[2 * i] += scale.real() * in[i], parts[2 * i + 1] += scale.imag() * in[i];
}

WIDE void addTurned(Piece& __restrict out, const Piece& in, const Piece& turns, int from, Sample scale, int count)
{
    for (int i = 0; i < count; i++)
    {
        const float re = scale.real() * turns.re[from + i] - scale.imag() * turns.im[from + i];
        const float im = scale.real() * turns.im[from + i] + scale.imag() * turns.re[from + i];
        out.re[i] += re * in.re[i] - im * in.im[i];
        out.im[i] += re * in.im[i] + im * in.re[i];
    }
}

void addNoise(Piece& out, Draw draw, int from, float rms, int count)
{
    const auto start = draw[0].bits() % noiseSamples + from;
    const Sample scale = rms * Sample(draw[1].phasor());
    addFiltered(out.re, out.im, noiseTable().re + start, noiseTable().im + start, &scale, 1, count);
}

WIDE void addPhaseNoise(Piece& piece, Draw draw, Tick from, double spanSamples, float rmsRadians, int count)
{
    const float* nodes = phaseTable().data();
    const Tick spacing = std::max(1LL, std::llround(spanSamples / nodesPerSpan)), shift = Tick(draw.bits() % phaseNodes);
    const float perSample = 1 / float(spacing);

    // Straight lines between the nodes, drawn in whole vectors. Each overwrites what the last drew past its end.
    constexpr int vector = 16;
    alignas(64) float phases[pieceSamples + vector];
    const Tick tick = from + spacing * phaseNodes;
    size_t node = tick / spacing + shift;
    for (int done = 0, into = int(tick % spacing); done < count; node++, into = 0)
    {
        const int run = int(std::min<Tick>(spacing - into, count - done));
        const float start = nodes[node % phaseNodes], slope = (nodes[(node + 1) % phaseNodes] - start) * perSample;
        for (int part = 0; part < run; part += vector)
#pragma omp simd
            for (int i = 0; i < vector; i++)
                phases[done + part + i] = rmsRadians * (start + slope * float(into + part + i));
        done += run;
    }

    for (int i = 0; i < count; i++)
    {
        const float square = phases[i] * phases[i], cosine = 1 - square / 2 + square * square / 24;
        const float sine = phases[i] * (1 - square / 6), re = piece.re[i], im = piece.im[i];
        piece.re[i] = re * cosine - im * sine;
        piece.im[i] = re * sine + im * cosine;
    }
}

WIDE void mix(Piece& piece, Mixer mixer, int count)
{
    for (int i = 0; i < count; i++)
    {
        const float re = piece.re[i], im = piece.im[i];
        piece.re[i] = re + mixer.image.real() * re + mixer.image.imag() * im + mixer.carrier.real();
        piece.im[i] = im + mixer.image.imag() * re - mixer.image.real() * im + mixer.carrier.imag();
    }
}

WIDE void compress(Piece& piece, float saturation, int count)
{
    const float perPower = 1 / (saturation * saturation);
    for (int i = 0; i < count; i++)
    {
        const float drive = (piece.re[i] * piece.re[i] + piece.im[i] * piece.im[i]) * perPower;
        const float gain = 1 / std::sqrt(std::sqrt(1 + drive * drive));
        piece.re[i] *= gain, piece.im[i] *= gain;
    }
}

WIDE float convert(Piece& piece, int bits, int count)
{
    const float steps = bits > 0 ? float(1 << (bits - 1)) : 1, step = 1 / steps;
    float peak = 0;
    for (float* parts : {piece.re, piece.im})
    {
        for (int i = 0; i < count; i++)
        {
            peak = std::max(peak, std::abs(parts[i]));
            parts[i] = std::min(std::max(parts[i], -1.f), 1.f);
        }

        for (int i = 0; bits > 0 && i < count; i++)
            parts[i] = std::min(std::nearbyint(parts[i] * steps), steps - 1) * step;
    }
    return peak;
}

WIDE void split(Piece& __restrict out, const Sample* in, int count)
{
    const auto* parts = reinterpret_cast<const float*>(in);
    for (int i = 0; i < count; i++)
        out.re[i] = parts[2 * i], out.im[i] = parts[2 * i + 1];
}

WIDE void join(Sample* __restrict out, const Piece& in, int count)
{
    auto* parts = reinterpret_cast<float*>(out);
    for (int i = 0; i < count; i++)
        parts[2 * i] = in.re[i], parts[2 * i + 1] = in.im[i];
}

WIDE float energyOf(const float* re, const float* im, int count)
{
    float sum = 0;
    for (int i = 0; i < count; i++)
        sum += re[i] * re[i] + im[i] * im[i];
    return sum;
}
