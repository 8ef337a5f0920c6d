#pragma once

#include "kernels.hpp"
#include "options.hpp"

#include <vector>

// One way from a transmitter to a receiver.
struct Ray
{
    std::complex<double> gainAt(double seconds) const;

    std::complex<double> gain;
    double delaySamples, dopplerHz;
};

// The channel between an antenna and a user, in either direction. Delays come on top of the bench's `delay`.
std::vector<Ray> raysBetween(const Options& air, int user, int antenna, double rate);

// The interpolator reaches this many samples either way.
constexpr int reach = 8;

// Adds 2 * reach taps that give the signal this far past its sample `reach - 1`, from 0 up to 1.
void addInterpolator(Sample* taps, double fraction, Sample gain);
