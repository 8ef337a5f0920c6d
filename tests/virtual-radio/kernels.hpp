#pragma once

#include "draws.hpp"

using Sample = std::complex<float>;
using Tick = long long;

// The signal is worked out in pieces that start at multiples of this, whatever is read, each with one state of the channel.
constexpr int pieceSamples = 512;

// Real and imaginary parts apart, which is what vector units want.
template <int length> struct Planes
{
    alignas(64) float re[length] = {}, im[length] = {};
};

using Piece = Planes<pieceSamples>;

// What a mixer does to a signal x: x + image * conj(x) + carrier.
struct Mixer
{
    Sample image, carrier;
};

void clear(Piece& piece, int count);
// out[i] += sum over k of taps[k] * in[i + k].
void addFiltered(float* outRe, float* outIm, const float* inRe, const float* inIm, const Sample* taps, int length, int count);
void addScaled(Sample* out, const float* in, Sample scale, int count);
// out[i] += scale * turns[from + i] * in[i].
void addTurned(Piece& out, const Piece& in, const Piece& turns, int from, Sample scale, int count);
// Adds white noise with this RMS value. The draw picks the whole piece's, of which this is the part from `from` on.
void addNoise(Piece& out, Draw draw, int from, float rms, int count);
// Turns by a slow random phase. Its correlation lasts for `spanSamples`.
void addPhaseNoise(Piece& piece, Draw draw, Tick from, double spanSamples, float rmsRadians, int count);
void mix(Piece& piece, Mixer mixer, int count);
// Rapp's amplifier, with a smoothness of 2.
void compress(Piece& piece, float saturation, int count);
// Clips at 1, and rounds to a converter of this many bits; 0 does not round. Returns the largest part before that.
float convert(Piece& piece, int bits, int count);
void split(Piece& out, const Sample* in, int count);
void join(Sample* out, const Piece& in, int count);
float energyOf(const float* re, const float* im, int count);
