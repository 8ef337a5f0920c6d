#include "device.hpp"

#include <SoapySDR/Constants.h>

#include <algorithm>

namespace
{
// As a real radio does, it takes the nearest value that it can, without a word.
double nearest(double value, double least, double most, double step)
{
    return std::round(std::clamp(value, least, most) / step) * step;
}

const std::string& knownSource(const std::string& source)
{
    if (source != "internal" && source != "external" && source != "gpsdo")
        throw std::invalid_argument("unknown source '" + source + "'");
    return source;
}
} // namespace

bool VirtualDevice::ignores(const std::string& setting) const
{
    return radio.options.text("ignore") == setting;
}

void VirtualDevice::hangIn(Bench::Lock& lock, const std::string& call) const
{
    bench->changed.wait(lock, [&] { return radio.options.text("hang") != call; });
}

std::string VirtualDevice::getDriverKey() const
{
    return radio.family.driverKey;
}

std::string VirtualDevice::getHardwareKey() const
{
    return radio.options.text("family") == "none" ? radio.family.hardwareKey : "Virtual " + radio.family.hardwareKey;
}

SoapySDR::Kwargs VirtualDevice::getHardwareInfo() const
{
    const auto lock = bench->enter();
    return {{"clock", bench->options.text("clock")}};
}

size_t VirtualDevice::getNumChannels(int direction) const
{
    return radio.chains.at(direction).size();
}

std::vector<std::string> VirtualDevice::listAntennas(int direction, size_t) const
{
    return radio.family.antennas.at(direction);
}

void VirtualDevice::setAntenna(int direction, size_t channel, const std::string& name)
{
    const auto lock = bench->enter();
    if (!ignores("antenna"))
        radio.chains.at(direction).at(channel).antenna = name;
}

std::string VirtualDevice::getAntenna(int direction, size_t channel) const
{
    const auto lock = bench->enter();
    return radio.chains.at(direction).at(channel).antenna;
}

SoapySDR::Range VirtualDevice::getGainRange(int direction, size_t) const
{
    return radio.family.gains.at(direction);
}

void VirtualDevice::setGain(int direction, size_t channel, double decibels)
{
    auto lock = bench->enter();
    hangIn(lock, "gain");
    auto& chain = radio.chains.at(direction).at(channel);
    const auto range = getGainRange(direction, channel);
    decibels = nearest(decibels, range.minimum(), range.maximum(), range.step() > 0 ? range.step() : 1);
    if (ignores("gain") || decibels == chain.gainDb)
        return;
    chain.gainDb = decibels;
    redrawPhase(chain);
}

double VirtualDevice::getGain(int direction, size_t channel) const
{
    const auto lock = bench->enter();
    return radio.chains.at(direction).at(channel).gainDb;
}

void VirtualDevice::setFrequency(int direction, size_t channel, double hertz, const SoapySDR::Kwargs& args)
{
    const auto lock = bench->enter();
    auto& chain = radio.chains.at(direction).at(channel);
    if (ignores("frequency"))
        return;
    chain.frequency = nearest(hertz, radio.family.frequencies.minimum(), radio.family.frequencies.maximum(), 1);
    chain.tuneOffsetHz = radio.family.tunesOffset && args.count("OFFSET") != 0 ? std::stod(args.at("OFFSET")) : 0;
    redrawPhase(chain);
}

double VirtualDevice::getFrequency(int direction, size_t channel) const
{
    const auto lock = bench->enter();
    return radio.chains.at(direction).at(channel).frequency;
}

void VirtualDevice::setSampleRate(int, size_t, double hertz)
{
    const auto lock = bench->enter();
    if (!ignores("rate"))
        radio.rate = radio.family.rateFor(hertz);
}

double VirtualDevice::getSampleRate(int, size_t) const
{
    const auto lock = bench->enter();
    return radio.rate;
}

SoapySDR::RangeList VirtualDevice::getBandwidthRange(int direction, size_t) const
{
    return {radio.family.filters.at(direction)};
}

void VirtualDevice::setBandwidth(int direction, size_t channel, double hertz)
{
    const auto lock = bench->enter();
    const auto& range = radio.family.filters.at(direction);
    if (!ignores("bandwidth"))
        radio.chains.at(direction).at(channel).bandwidth = nearest(hertz, range.minimum(), range.maximum(), 1);
}

double VirtualDevice::getBandwidth(int direction, size_t channel) const
{
    const auto lock = bench->enter();
    return radio.chains.at(direction).at(channel).bandwidth;
}

void VirtualDevice::setClockSource(const std::string& source)
{
    const auto lock = bench->enter();
    if (!ignores("clock_source") && radio.hasTimestamps())
        radio.clockSource = knownSource(source);
}

std::string VirtualDevice::getClockSource() const
{
    const auto lock = bench->enter();
    return radio.clockSource;
}

void VirtualDevice::setTimeSource(const std::string& source)
{
    const auto lock = bench->enter();
    if (!ignores("time_source") && radio.family.hasPulse)
        radio.timeSource = knownSource(source);
}

std::string VirtualDevice::getTimeSource() const
{
    const auto lock = bench->enter();
    return radio.timeSource;
}

bool VirtualDevice::hasHardwareTime(const std::string& what) const
{
    const auto lock = bench->enter();
    return what.empty() ? radio.hasTimestamps() || radio.family.countsTime : what == "PPS" && radio.family.hasPulse;
}

long long VirtualDevice::getHardwareTime(const std::string& what) const
{
    const auto lock = bench->enter();
    if (radio.isUnplugged)
        throw std::runtime_error("the device is gone");
    if (radio.family.isLime && !radio.isActive[SOAPY_SDR_TX] && !radio.isActive[SOAPY_SDR_RX])
        return 0;
    if (what != "PPS")
        return radio.timeNsOf(now());
    bench->pollPulse(radio);
    return radio.timeAtLastPulseNs;
}

void VirtualDevice::setHardwareTime(long long timeNs, const std::string& what)
{
    const auto lock = bench->enter();
    if (what == "PPS")
        radio.timeAtNextPulseNs = timeNs;
    else
        radio.timeOffsetNs += timeNs - radio.timeNsOf(now());
}
