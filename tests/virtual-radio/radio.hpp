#pragma once

#include "family.hpp"
#include "tape.hpp"

#include <deque>
#include <optional>

// Stands for a time that does not come.
constexpr double never = 1e18;

// What a fault has done to a chain.
struct Damage
{
    Tick slip = 0; // samples by which it has fallen behind its timestamps
    double sign = 1;
};

// One direction of one channel.
struct Chain
{
    const Damage& damageAt(double seconds) const
    {
        return seconds < damageSeconds ? damageBefore : damage;
    }

    bool isArray = false;
    int index = 0; // of the antenna or the user
    Draw draw{0};  // names all that is random about it
    double gainDb = 0, frequency = 1e9, tuneOffsetHz = 0, bandwidth = 0;
    std::string antenna;
    std::complex<double> response = 1; // the chain's own gain and phase, which no setting shows
    int phaseDraws = 0;
    Damage damage, damageBefore;
    double damageSeconds = 0;
    bool isCalibrated = true;
    double awakeSeconds = never, asleepSeconds = 0; // its amplifier works between these, if it has an enable line
};

struct Status
{
    int code, flags;
};

// The state of one radio. The bench's lock guards it. Ticks count its own sample clock from the bench's start.
struct Radio
{
    explicit Radio(const Options& options);

    double clockError() const;
    double tickAt(double seconds) const;
    double secondsAt(double tick) const;
    Tick tickOf(long long timeNs) const;
    long long timeNsOf(Tick tick) const;
    // In root watts per unit sample for a transmitter, and the reverse for a receiver.
    std::complex<double> gain(int direction, size_t channel, double seconds) const;
    double carrier(int direction, size_t channel) const;
    // False while a transmitter's amplifier is switched off, or still waking.
    bool isAwake(size_t channel, double seconds) const;
    bool isPowered(size_t channel) const;
    // The pins that it drives high.
    unsigned highPins() const;
    bool isSendingAt(Tick tick) const;
    Tick bufferSamples(int direction) const;
    bool hasTimestamps() const;

    // From the converter to the amplifier's output. Returns the largest part that it was given.
    float transmit(size_t channel, Piece& piece, Tick tick, int count) const;
    // From the mixer's input to the converter's output.
    void digitise(size_t channel, Piece& piece, Tick tick, int count) const;

    Options options;
    const Family& family;
    Draw draw{0};
    std::array<std::vector<Chain>, 2> chains;
    std::vector<Tape> tapes;
    double rate = 1e6;
    std::string clockSource = "internal", timeSource = "internal";
    long long timeOffsetNs = 0;
    std::optional<long long> timeAtNextPulseNs;
    long long timeAtLastPulseNs = 0;
    unsigned pinLevels = 0, pinOutputs = 0, pinsOnState = 0;

    std::array<std::vector<size_t>, 2> streamed;
    std::array<bool, 2> isActive = {};
    bool isUnplugged = false, skipsCalibration = false;
    Tick readTick = 0, staleSamples = 0;
    bool isInBurst = false, isDroppingBurst = false;
    Tick writeTick = 0;
    std::deque<std::pair<Tick, Tick>> bursts;
    std::deque<Status> statuses;

    // What the read at this tick meets: an error, lost samples, or both.
    struct Upset
    {
        Tick tick, lost;
        int error;
    };

    std::optional<Upset> upset;
    std::optional<double> faultSeconds;
    long long burstsSeen = 0;

private:
    Mixer mixerOf(int direction, size_t channel) const;
    void addOscillatorNoise(int direction, Piece& piece, Tick tick, int count) const;
};
