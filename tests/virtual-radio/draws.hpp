#pragma once

#include <complex>
#include <cstdint>

constexpr double tau = 2 * M_PI;

// A random draw that depends on nothing but its name. So no order of calls, and no timing, can change one.
class Draw
{
public:
    explicit Draw(uint64_t key) : key(key)
    {
    }

    // The draw with this added to its name.
    Draw operator[](long long part) const
    {
        return Draw(bits() + uint64_t(part) * 0x9E3779B97F4A7C15);
    }

    uint64_t bits() const
    {
        uint64_t mixed = key;
        for (int round = 0; round < 3; round++)
            mixed = (mixed ^ (mixed >> 31)) * 0xD6E8FEB86659FD93 + 1;
        return mixed;
    }

    double uniform() const
    {
        return (double(bits() >> 11) + 0.5) / double(1ULL << 53);
    }

    std::complex<double> phasor() const
    {
        return std::polar(1.0, tau * uniform());
    }

    // Complex and Gaussian, with a mean power of 1.
    std::complex<double> gaussian() const
    {
        return std::sqrt(-std::log(uniform())) * Draw(key + 1).phasor();
    }

private:
    uint64_t key;
};

// What a draw is for, as a part of its name.
enum Purpose
{
    forGain,
    forPhase,
    forNoise,
    forPhaseNoise,
    forImage,
    forCarrier,
    forLeak,
    forRays,
    forDoppler,
    forForeign,
    forClock,
    forMeter,
};
