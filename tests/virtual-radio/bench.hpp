#pragma once

#include "air.hpp"

#include <chrono>
#include <condition_variable>
#include <mutex>

// The radios that hear each other, with their one time line.
//
// A patient clock moves only when samples are read, and never outruns the wall's, so that a slow computer misses nothing.
// A stepped one takes no notice of the wall at all. With clock=wall it waits for no one, as a real radio's does.
class Bench
{
public:
    using Lock = std::unique_lock<std::mutex>;

    // The bench of this name, which lasts while any radio is on it.
    static std::shared_ptr<Bench> named(const std::string& name, const SoapySDR::Kwargs& args);

    explicit Bench(const SoapySDR::Kwargs& args);

    // Takes the lock, and brings a wall clock up to date.
    Lock enter();
    void add(Radio& radio);
    void remove(Radio& radio);
    // False for a key that is none of the bench's.
    bool set(const std::string& key, const std::string& value);
    bool isWall() const;
    // The radio whose ticks tests name times by: the one with the first antenna.
    const Radio& arrayRadio() const;

    // Lets time pass until then, unless that is more than the time-out away.
    bool waitUntil(Lock& lock, double until, double timeoutSeconds);
    // The same for a caller that must not move a clock on that waits for reads.
    void waitForOthers(Lock& lock, double until, double timeoutSeconds);
    // For a caller that polls for a pulse while nothing streams.
    void pollPulse(const Radio& radio);
    // Sets the time of every fault that waits for samples to be written.
    void armFaults(double writeSeconds, bool startsBurst);

    // The array's mean output over the next few milliseconds.
    double measureWatts(Lock& lock);
    double meterNoiseWatts();

    Options options;
    Air air;
    std::vector<Radio*> radios;
    double seconds = 0;
    // When the latest fault struck. No read straddles it.
    double faultSeconds = -1;
    float peakPart = 0;
    std::condition_variable changed;

private:
    double wallSeconds() const;
    bool isStepped() const;
    bool isStreaming() const;
    double joulesBetween(double fromSeconds, double toSeconds) const;
    void advanceTo(double until);
    void latchPulse(Radio& radio, double pulseSeconds);

    std::mutex mutex;
    Draw draw{0};
    std::chrono::steady_clock::time_point wallOrigin = std::chrono::steady_clock::now();
    double lagSeconds = 0;
    double burstSeconds = 0;
    double sentJoules = 0;
    int metersWaiting = 0;
    long long meterReadings = 0;
    const Radio* lastPoller = nullptr;
};

void redrawPhase(Chain& chain);

// Does what the radio's fault option says, now. Returns for how many seconds the host then seems to stall.
double injectFault(Bench& bench, Radio& radio);
void checkFaultName(const std::string& name);
