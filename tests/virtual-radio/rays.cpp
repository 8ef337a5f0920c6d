#include "rays.hpp"

#include <array>

namespace
{
constexpr int roomRays = 16;
constexpr int fractions = 2048;

// Rays of equal mean power at the quantiles of an exponential profile, scaled to an RMS spread of 1.
const std::array<double, roomRays>& roomDelays()
{
    static const auto delays = [] {
        std::array<double, roomRays> quantiles{};
        double sum = 0, squares = 0;
        for (int ray = 0; ray < roomRays; ray++)
        {
            quantiles[ray] = std::log((roomRays - 0.5) / (roomRays - 0.5 - ray));
            sum += quantiles[ray], squares += quantiles[ray] * quantiles[ray];
        }

        for (double& delay : quantiles)
            delay /= std::sqrt(squares / roomRays - sum * sum / roomRays / roomRays);
        return quantiles;
    }();
    return delays;
}

double bessel(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; k < 20; k++)
        sum += term *= x * x / (4 * k * k);
    return sum;
}

// A Kaiser-windowed sinc. Its error is below -60 dB over three quarters of the sample rate.
float interpolator(double offset)
{
    constexpr double beta = 6.2;
    const double sinc = offset == 0 ? 1 : std::sin(M_PI * offset) / (M_PI * offset);
    return float(sinc * bessel(beta * std::sqrt(std::fmax(0, 1 - offset * offset / (reach * reach)))) / bessel(beta));
}
} // namespace

// A table is far quicker than a sine, and its steps are 70 dB down.
std::complex<double> Ray::gainAt(double seconds) const
{
    constexpr int steps = 8192;
    static const auto turns = [] {
        std::vector<Sample> table(steps);
        for (int step = 0; step < steps; step++)
            table[step] = Sample(std::polar(1.0, tau * step / steps));
        return table;
    }();
    return gain * std::complex<double>(turns[Tick(dopplerHz * seconds * steps) & (steps - 1)]);
}

std::vector<Ray> raysBetween(const Options& air, int user, int antenna, double rate)
{
    const uint64_t key = ((uint64_t(air.whole("seed")) * 1024 + user) * 1024 + antenna) * 4;
    const double level = 1 / (air.amplitude("loss_db") * std::pow(air.amplitude("loss_step_db"), user));
    const double spreadSamples = std::abs(air.number("delay_spread_s")) * rate, dopplerHz = air.number("doppler_hz");
    std::vector<Ray> rays;
    if (spreadSamples == 0 && dopplerHz == 0)
        rays.push_back({Draw(key).gaussian() * level, 0, 0});
    else
        for (int ray = 0; ray < roomRays; ray++)
            rays.push_back({Draw(key)[forRays][ray].gaussian() * level / std::sqrt(double(roomRays)),
                            roomDelays()[ray] * spreadSamples, dopplerHz * Draw(key)[forDoppler][ray].phasor().real()});
    if (air.amplitude("echo_db") > 0)
        rays.push_back({Draw(key + 2).gaussian() * level * air.amplitude("echo_db"), std::abs(air.number("echo_delay")), 0});
    return rays;
}

void addInterpolator(Sample* taps, double fraction, Sample gain)
{
    static const auto table = [] {
        std::vector<std::array<float, 2 * reach>> rows(fractions + 1);
        for (int row = 0; row <= fractions; row++)
            for (int tap = 0; tap < 2 * reach; tap++)
                rows[row][tap] = interpolator(tap - reach + 1 - double(row) / fractions);
        return rows;
    }();
    addScaled(taps, table[int(fraction * fractions + 0.5)].data(), gain, 2 * reach);
}
