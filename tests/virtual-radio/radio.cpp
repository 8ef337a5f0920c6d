#include "radio.hpp"

#include <SoapySDR/Constants.h>
#include <SoapySDR/Time.hpp>

#include <algorithm>

namespace
{
constexpr Sample dcOffset(0.004f, -0.003f);

// How much worse a mixer is until it has been calibrated.
constexpr double uncalibratedRatio = 10;
} // namespace

Radio::Radio(const Options& options) : options(options), family(familyNamed(options.text("family")))
{
    const auto& role = options.text("role");
    const auto channels = options.whole("channels");
    if (role != "array" && role != "users" && role != "both")
        throw std::invalid_argument("role must be array, users or both");
    if (channels < 1 || channels > 64)
        throw std::invalid_argument("channels must be from 1 to 64");
    if (options.whole("bits") < 0 || options.whole("bits") > 24)
        throw std::invalid_argument("bits must be from 1 to 24, or 0 for no rounding");

    tapes.resize(channels);
    pinsOnState = family.isUsrp ? ~0u : 0;
    for (const int direction : {SOAPY_SDR_TX, SOAPY_SDR_RX})
        for (int channel = 0; channel < channels && (direction == SOAPY_SDR_RX || family.canSend); channel++)
        {
            auto& chain = chains[direction].emplace_back();
            chain.isArray = role == "both" ? direction == SOAPY_SDR_TX : role == "array";
            chain.index = int(options.whole("first")) + channel;
            chain.antenna = family.antennas[direction].front();
            chain.isCalibrated = !family.isLime;
            // As a radio may be left by its last user.
            chain.gainDb = 20;
        }
}

double Radio::clockError() const
{
    const bool isLocked = clockSource != "internal" && options.text("reference") == "connected";
    return isLocked ? 0 : options.number("ppm") * 1e-6;
}

double Radio::tickAt(double seconds) const
{
    return seconds * rate * (1 + clockError());
}

double Radio::secondsAt(double tick) const
{
    return tick / (rate * (1 + clockError()));
}

Tick Radio::tickOf(long long timeNs) const
{
    return SoapySDR::timeNsToTicks(timeNs - timeOffsetNs, rate);
}

long long Radio::timeNsOf(Tick tick) const
{
    return SoapySDR::ticksToTimeNs(tick, rate) + timeOffsetNs;
}

std::complex<double> Radio::gain(int direction, size_t channel, double seconds) const
{
    // Full scale is 10 mW sent at the family's full gain, and 1 mW received at a gain of 0 dB.
    const auto& chain = chains[direction][channel];
    const auto response = chain.response * chain.damageAt(seconds).sign;
    if (direction == SOAPY_SDR_RX)
        return response * std::pow(10, (chain.gainDb + 30) / 20);
    const double amplifier = isAwake(channel, seconds) ? options.amplitude("amplifier_db") : 0;
    return response * std::pow(10, (chain.gainDb - family.fullGainDb - 20) / 20) * amplifier;
}

double Radio::carrier(int direction, size_t channel) const
{
    return chains[direction][channel].frequency * (1 + clockError()) + options.number("offset_hz");
}

bool Radio::isAwake(size_t channel, double seconds) const
{
    const auto& chain = chains[SOAPY_SDR_TX][channel];
    return options.whole("enable_pin") < 0 || (seconds >= chain.awakeSeconds && seconds < chain.asleepSeconds);
}

bool Radio::isPowered(size_t channel) const
{
    const auto pin = options.whole("enable_pin") + Tick(channel);
    return options.whole("enable_pin") < 0 || (pin < 32 && (highPins() >> pin & 1) != 0);
}

unsigned Radio::highPins() const
{
    return pinLevels & pinOutputs & ~pinsOnState;
}

bool Radio::isSendingAt(Tick tick) const
{
    return std::any_of(bursts.begin(), bursts.end(),
                       [&](const auto& burst) { return burst.first <= tick && tick < burst.second; });
}

Tick Radio::bufferSamples(int direction) const
{
    const bool isTx = direction == SOAPY_SDR_TX;
    const Tick frames = options.whole(isTx ? "num_send_frames" : "num_recv_frames");
    const Tick inFrames = frames * options.whole("mtu") / std::max<Tick>(1, Tick(streamed[direction].size()));
    return std::min(family.isB200 ? inFrames : options.whole(isTx ? "buffer" : "receive_buffer"), Tape::length / 2);
}

bool Radio::hasTimestamps() const
{
    return options.text("timestamps") != "false";
}

float Radio::transmit(size_t channel, Piece& piece, Tick tick, int count) const
{
    const float peak = convert(piece, int(options.whole("bits")), count);
    if (const auto mixer = mixerOf(SOAPY_SDR_TX, channel); mixer.image != 0.f || mixer.carrier != 0.f)
        mix(piece, mixer, count);
    addOscillatorNoise(SOAPY_SDR_TX, piece, tick, count);
    if (options.number("saturation_db") < 100)
        compress(piece, float(options.amplitude("saturation_db")), count);
    return peak;
}

void Radio::digitise(size_t channel, Piece& piece, Tick tick, int count) const
{
    addOscillatorNoise(SOAPY_SDR_RX, piece, tick, count);
    mix(piece, mixerOf(SOAPY_SDR_RX, channel), count);
    convert(piece, int(options.whole("bits")), count);
}

// An oscillator that is tuned beside the band takes its leak and the image with it.
Mixer Radio::mixerOf(int direction, size_t channel) const
{
    const auto& chain = chains[direction][channel];
    if (std::abs(chain.tuneOffsetHz) > rate / 2)
        return {};
    const double worse = chain.isCalibrated ? 1 : uncalibratedRatio;
    const Sample image(worse * options.amplitude("image_db") * chain.draw[forImage].phasor());
    const Sample carrier(worse * options.amplitude("carrier_db") * chain.draw[forCarrier].phasor());
    return {image, direction == SOAPY_SDR_TX ? carrier : dcOffset};
}

// A radio has one oscillator for each direction.
void Radio::addOscillatorNoise(int direction, Piece& piece, Tick tick, int count) const
{
    if (const auto radians = float(options.number("phase_noise_deg") * tau / 360); radians > 0)
    {
        const double spanSamples = rate / (tau * std::max(1.0, options.number("phase_noise_hz")));
        addPhaseNoise(piece, draw[forPhaseNoise][direction], tick, spanSamples, radians, count);
    }
}
