#include "bench.hpp"

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.h>

#include <algorithm>
#include <map>
#include <random>
#include <thread>

std::shared_ptr<Bench> Bench::named(const std::string& name, const SoapySDR::Kwargs& args)
{
    static std::mutex tableMutex;
    static std::map<std::string, std::weak_ptr<Bench>> table;
    const Lock lock(tableMutex);
    auto bench = table[name].lock();
    if (!bench)
        table[name] = bench = std::make_shared<Bench>(args);
    return bench;
}

Bench::Bench(const SoapySDR::Kwargs& args) : options(airOptions()), air(options)
{
    for (const auto& [key, value] : args)
        set(key, value);
    draw = Draw(options.whole("chain_seed") != 0 ? options.whole("chain_seed") : std::random_device()());
}

Bench::Lock Bench::enter()
{
    Lock lock(mutex);
    if (isWall())
        advanceTo(wallSeconds());
    return lock;
}

void Bench::add(Radio& radio)
{
    // A chain's gain has a part that it was built with, and a small one that changes with each opening.
    for (const int direction : {SOAPY_SDR_TX, SOAPY_SDR_RX})
        for (auto& chain : radio.chains[direction])
        {
            chain.draw = draw[chain.isArray][chain.index][direction];
            const double builtDb = 1.5 * std::sin(2.4 * chain.index + 1.3 * direction + (chain.isArray ? 0.5 : 2));
            chain.response = std::pow(10, (builtDb + 0.2 * chain.draw[forGain].uniform() - 0.1) / 20);
            redrawPhase(chain);
        }

    radio.draw = radio.chains[SOAPY_SDR_RX][0].draw;
    radio.timeOffsetNs = 1'000'000 * (long long)(radio.draw[forClock].bits() % 100'000);
    radios.push_back(&radio);
}

void Bench::remove(Radio& radio)
{
    radios.erase(std::find(radios.begin(), radios.end(), &radio));
    air.forget();
}

bool Bench::set(const std::string& key, const std::string& value)
{
    if (key == "clock" && value != "patient" && value != "stepped" && value != "wall")
        throw std::invalid_argument("clock must be patient, stepped or wall");
    air.forget();
    return options.set(key, value);
}

bool Bench::isWall() const
{
    return options.text("clock") == "wall";
}

const Radio& Bench::arrayRadio() const
{
    const auto found = std::find_if(radios.begin(), radios.end(), [](const Radio* radio) {
        return radio->options.text("role") != "users" && radio->options.whole("first") == 0;
    });
    return found == radios.end() ? *radios.front() : **found;
}

void redrawPhase(Chain& chain)
{
    chain.response = std::abs(chain.response) * chain.draw[forPhase][chain.phaseDraws++].phasor();
}

bool Bench::waitUntil(Lock& lock, double until, double timeoutSeconds)
{
    const bool isInTime = until <= seconds + timeoutSeconds;
    until = std::min(until, seconds + timeoutSeconds);
    if (until <= seconds)
        return isInTime;

    // Time that a patient clock has lost stays lost, but for a little that evens out the sleeps.
    if (!isWall())
        lagSeconds += std::max(0.0, wallSeconds() - until - 0.005);
    if (const std::chrono::duration<double> early(until - wallSeconds()); !isStepped())
    {
        lock.unlock();
        std::this_thread::sleep_for(early);
        lock.lock();
    }

    advanceTo(until);
    return isInTime;
}

void Bench::waitForOthers(Lock& lock, double until, double timeoutSeconds)
{
    if (isWall())
        waitUntil(lock, until, timeoutSeconds);
    else if (!isStepped())
        changed.wait_for(lock, std::chrono::duration<double>(timeoutSeconds), [&] { return seconds >= until; });
}

void Bench::pollPulse(const Radio& radio)
{
    if (!isWall() && lastPoller == &radio)
    {
        lagSeconds -= 0.25;
        advanceTo(seconds + 0.25);
    }
    lastPoller = &radio;
}

void Bench::armFaults(double writeSeconds, bool startsBurst)
{
    // A stream that never pauses counts as one burst after another.
    constexpr double longestBurstSeconds = 0.04;
    const bool isCounted = startsBurst || writeSeconds >= burstSeconds + longestBurstSeconds;
    burstSeconds = isCounted ? writeSeconds : burstSeconds;
    for (auto* radio : radios)
    {
        if (radio->faultSeconds || radio->options.text("fault") == "none")
            continue;

        // A stall before the burst's first samples have been taken makes it late.
        const bool isLate = radio->options.text("fault") == "late";
        const auto every = radio->options.whole("fault_every");
        const double everySeconds = radio->options.number("fault_every_s");
        if (everySeconds > 0)
            radio->faultSeconds = writeSeconds + everySeconds;
        else if (every > 0 ? isCounted && ++radio->burstsSeen % every == 0 : startsBurst || !isLate)
            radio->faultSeconds = isLate ? seconds : writeSeconds + radio->secondsAt(radio->options.number("fault_after"));
        advanceTo(seconds);
    }
}

double Bench::measureWatts(Lock& lock)
{
    const double startSeconds = seconds, endSeconds = seconds + options.number("aperture_s"), startJoules = sentJoules;
    if (isStepped())
    {
        // No time will pass, so it looks at what is about to be sent.
        const double writtenSeconds = std::min(endSeconds, arrayRadio().secondsAt(double(arrayRadio().writeTick)));
        return writtenSeconds > seconds ? joulesBetween(seconds, writtenSeconds) / (writtenSeconds - seconds) : 0;
    }

    metersWaiting++;
    while (isStreaming() && seconds < endSeconds)
        changed.wait_for(lock, std::chrono::milliseconds(20));
    metersWaiting--;
    return seconds > startSeconds ? (sentJoules - startJoules) / (seconds - startSeconds) : 0;
}

double Bench::meterNoiseWatts()
{
    constexpr double deviationWatts = 0.005;
    return deviationWatts * M_SQRT2 * draw[forMeter][meterReadings++].gaussian().real();
}

double Bench::wallSeconds() const
{
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - wallOrigin).count() - lagSeconds;
}

bool Bench::isStepped() const
{
    return options.text("clock") == "stepped";
}

bool Bench::isStreaming() const
{
    return arrayRadio().isActive[SOAPY_SDR_RX];
}

double Bench::joulesBetween(double fromSeconds, double toSeconds) const
{
    double joules = 0;
    for (const auto* radio : radios)
        for (const size_t channel : radio->streamed[SOAPY_SDR_TX])
            if (radio->chains[SOAPY_SDR_TX][channel].isArray)
                joules += radio->tapes[channel].energy(Tick(radio->tickAt(fromSeconds)), Tick(radio->tickAt(toSeconds))) *
                          std::norm(radio->gain(SOAPY_SDR_TX, channel, toSeconds)) / radio->rate;
    return joules;
}

void Bench::advanceTo(double until)
{
    until = std::max(until, seconds);
    for (auto* radio : radios)
        if (radio->faultSeconds && *radio->faultSeconds <= until)
        {
            const double stallSeconds = injectFault(*this, *radio);
            until += stallSeconds;
            lagSeconds -= stallSeconds;
        }

    sentJoules += metersWaiting > 0 ? joulesBetween(seconds, until) : 0;
    for (auto* radio : radios)
    {
        if (radio->isInBurst && !radio->isDroppingBurst && radio->writeTick < Tick(radio->tickAt(until)))
        {
            radio->statuses.push_back({SOAPY_SDR_UNDERFLOW, 0});
            radio->isDroppingBurst = true;
        }

        for (double pulse = std::floor(seconds) + 1; pulse <= until; pulse++)
            latchPulse(*radio, pulse);
    }

    seconds = until;
    changed.notify_all();
}

void Bench::latchPulse(Radio& radio, double pulseSeconds)
{
    if (radio.timeSource == "internal" || radio.options.text("reference") != "connected")
        return;
    const Tick tick = std::llround(radio.tickAt(pulseSeconds));
    if (radio.timeAtNextPulseNs)
        radio.timeOffsetNs += *radio.timeAtNextPulseNs - radio.timeNsOf(tick);
    radio.timeAtNextPulseNs.reset();
    radio.timeAtLastPulseNs = radio.timeNsOf(tick);
}
