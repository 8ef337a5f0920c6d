#include "device.hpp"

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.h>
#include <SoapySDR/Time.hpp>

#include <iomanip>

namespace
{
std::string exactly(double value)
{
    std::ostringstream text;
    text << std::setprecision(17) << value;
    return text.str();
}

// What follows this mark, up to the next one.
std::string after(const std::string& text, char mark)
{
    const auto start = text.find(mark);
    return start == std::string::npos ? "" : text.substr(start + 1, text.find_first_of(":@", start + 1) - start - 1);
}
} // namespace

std::vector<std::string> VirtualDevice::listSensors() const
{
    return {"ref_locked", "supply_power", "rf_power"};
}

std::string VirtualDevice::readSensor(const std::string& key) const
{
    auto lock = bench->enter();
    if (key == "ref_locked")
        return radio.clockSource != "internal" && radio.options.text("reference") == "connected" ? "true" : "false";
    if (key == "rf_power")
        return exactly(bench->measureWatts(lock));
    if (key != "supply_power")
        throw std::invalid_argument("unknown sensor '" + key + "'");

    double watts = bench->measureWatts(lock) / bench->options.number("efficiency") + bench->options.number("idle_w");
    for (const auto* other : bench->radios)
        for (size_t channel = 0; channel < other->chains[SOAPY_SDR_TX].size(); channel++)
            if (other->chains[SOAPY_SDR_TX][channel].isArray && other->isPowered(channel))
                watts += bench->options.number("amplifier_w");
    return exactly(watts + bench->meterNoiseWatts());
}

void VirtualDevice::writeSetting(const std::string& key, const std::string& value)
{
    const auto lock = bench->enter();
    if (key == "fault")
        checkFaultName(value);
    if (!bench->set(key, value) && !radio.options.set(key, value))
        throw std::invalid_argument("unknown setting '" + key + "'");
    if (key == "fault" && radio.options.whole("fault_at") >= 0)
    {
        radio.faultSeconds = benchSecondsOf(radio.options.text("fault_at"));
        radio.options.set("fault_at", "-1");
    }
    bench->changed.notify_all();
}

void VirtualDevice::writeSetting(int direction, size_t channel, const std::string& key, const std::string&)
{
    const auto lock = bench->enter();
    if (key != (direction == SOAPY_SDR_TX ? "CALIBRATE_TX" : "CALIBRATE_RX") || !radio.family.isLime)
        throw std::invalid_argument("unknown setting '" + key + "'");
    if (!calibrate(direction, channel))
        throw std::runtime_error("Calibration: loopback signal weak");
}

// A LimeSDR listens to its own transmitter, which it cannot hear at a low gain. It also retunes its clock for that.
bool VirtualDevice::calibrate(int direction, size_t channel)
{
    constexpr double leastGainDb = 20;
    auto& chain = radio.chains.at(direction).at(channel);
    if (radio.isActive[SOAPY_SDR_RX])
        radio.upset = {now(), 0, SOAPY_SDR_STREAM_ERROR};
    return chain.isCalibrated = direction == SOAPY_SDR_RX || chain.gainDb >= leastGainDb;
}

// The truth, for tests to judge by.
std::string VirtualDevice::readSetting(const std::string& key) const
{
    const auto lock = bench->enter();
    const auto name = key.substr(0, key.find_first_of(":@"));
    if (name == "downlink")
        return describeDownlink(key);
    if (name == "foreign")
        return bench->air.isForeignOnAt(benchSecondsOf(after(key, ':'))) ? "true" : "false";
    if (key == "peak")
        return exactly(bench->peakPart);
    if (key == "in_burst")
        return radio.isInBurst || radio.writeTick > now() ? "true" : "false";
    if (key == "streams")
        return std::to_string(!radio.streamed[SOAPY_SDR_TX].empty() + !radio.streamed[SOAPY_SDR_RX].empty());
    if (key == "buffer")
        return std::to_string(radio.bufferSamples(SOAPY_SDR_TX));
    throw std::invalid_argument("unknown setting '" + key + "'");
}

double VirtualDevice::benchSecondsOf(const std::string& arrayTick) const
{
    const auto& array = bench->arrayRadio();
    return arrayTick.empty() ? bench->seconds
                             : array.secondsAt(double(array.tickOf(SoapySDR::ticksToTimeNs(std::stoll(arrayTick), array.rate))));
}

// For `downlink[:TICK][@HZ;HZ;...]`, a line for each path and frequency: user, antenna, its gain from converter to converter
// without the bench's `delay` (re, im), the user's noise power per hertz at its converter, the antenna's watts at full scale,
// and the frequency's place in the list.
std::string VirtualDevice::describeDownlink(const std::string& request) const
{
    std::vector<double> frequencies;
    std::istringstream list(after(request, '@').empty() ? "0" : after(request, '@'));
    for (std::string item; std::getline(list, item, ';');)
        frequencies.push_back(std::stod(item));

    std::ostringstream lines;
    lines << std::setprecision(17);
    const double seconds = benchSecondsOf(after(request, ':'));
    const double noiseWattsPerHz = std::pow(bench->options.amplitude("noise_dbm_hz"), 2) * 1e-3;
    const auto describe = [&](const Radio& sender, size_t sending, const Radio& receiver, size_t listening) {
        const auto &user = receiver.chains[SOAPY_SDR_RX][listening], &antenna = sender.chains[SOAPY_SDR_TX][sending];
        const auto sent = sender.gain(SOAPY_SDR_TX, sending, seconds), heard = receiver.gain(SOAPY_SDR_RX, listening, seconds);
        for (size_t place = 0; place < frequencies.size() && antenna.isArray && !user.isArray; place++)
        {
            std::complex<double> gain = 0;
            for (const auto& ray : bench->air.rays(sender, sending, receiver, listening))
                gain += sent * heard * ray.gainAt(seconds) *
                        std::polar(1.0, -tau * frequencies[place] * ray.delaySamples / sender.rate);
            lines << user.index << ' ' << antenna.index << ' ' << gain.real() << ' ' << gain.imag() << ' '
                  << noiseWattsPerHz * std::norm(heard) << ' ' << std::norm(sent) << ' ' << place << '\n';
        }
    };
    for (const auto* receiver : bench->radios)
        for (const size_t listening : receiver->streamed[SOAPY_SDR_RX])
            for (const auto* sender : bench->radios)
                for (const size_t sending : sender->streamed[SOAPY_SDR_TX])
                    describe(*sender, sending, *receiver, listening);
    return lines.str();
}
