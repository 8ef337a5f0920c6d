#include "bench.hpp"

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.h>

namespace
{
constexpr Tick lostSamples = 500;
constexpr double stallSeconds = 0.2;

Tick faultTick(const Radio& radio)
{
    return std::llround(radio.tickAt(*radio.faultSeconds));
}

// Of the radio's last channel, from the fault on.
Damage& damageOf(Radio& radio, int direction)
{
    const auto& streamed = radio.streamed[direction];
    auto& chain = radio.chains[direction].at(streamed.empty() ? 0 : streamed.back());
    chain.damageBefore = chain.damage;
    chain.damageSeconds = *radio.faultSeconds;
    return chain.damage;
}

void upset(Radio& radio, Tick lost, int error)
{
    radio.upset = {faultTick(radio), lost, error};
}

void leaveGap(Bench&, Radio& radio)
{
    for (auto& tape : radio.tapes)
        tape.erase(faultTick(radio), std::min(tape.end, faultTick(radio) + lostSamples));
    radio.statuses.push_back({SOAPY_SDR_UNDERFLOW, 0});
}

const std::map<std::string, void (*)(Bench&, Radio&)> faults = {
    {"none", [](Bench&, Radio&) {}},
    {"overflow", [](Bench&, Radio& radio) { upset(radio, lostSamples, SOAPY_SDR_OVERFLOW); }},
    {"jump", [](Bench&, Radio& radio) { upset(radio, lostSamples, 0); }},
    {"timeout", [](Bench&, Radio& radio) { upset(radio, 0, SOAPY_SDR_TIMEOUT); }},
    {"corruption", [](Bench&, Radio& radio) { upset(radio, 0, SOAPY_SDR_CORRUPTION); }},
    {"broken", [](Bench&, Radio& radio) { upset(radio, 0, SOAPY_SDR_STREAM_ERROR); }},
    {"unplug", [](Bench&, Radio& radio) { radio.isUnplugged = true, radio.isActive[SOAPY_SDR_RX] = false; }},
    {"underflow", leaveGap},
    {"late", [](Bench&, Radio&) {}},
    {"stall", [](Bench&, Radio&) {}},
    {"slip_tx", [](Bench&, Radio& radio) { damageOf(radio, SOAPY_SDR_TX).slip += radio.options.whole("slip"); }},
    {"slip_rx", [](Bench&, Radio& radio) { damageOf(radio, SOAPY_SDR_RX).slip += radio.options.whole("slip"); }},
    {"phase", [](Bench&, Radio& radio) { damageOf(radio, SOAPY_SDR_TX).sign *= -1; }},
    {"foreign", [](Bench& bench, Radio& radio) { bench.air.foreignSeconds = *radio.faultSeconds; }},
};
} // namespace

void checkFaultName(const std::string& name)
{
    if (faults.count(name) != 0)
        return;
    std::string names;
    for (const auto& fault : faults)
        names += " " + fault.first;
    throw std::invalid_argument("fault must be one of" + names);
}

double injectFault(Bench& bench, Radio& radio)
{
    const std::string name = radio.options.text("fault");
    faults.at(name)(bench, radio);
    bench.faultSeconds = *radio.faultSeconds;
    radio.faultSeconds.reset();
    if (radio.options.whole("fault_every") <= 0 && radio.options.number("fault_every_s") <= 0)
        radio.options.set("fault", "none");
    return name == "late" || name == "stall" ? stallSeconds : 0;
}
