#pragma once

#include "radio.hpp"
#include "rays.hpp"

#include <tuple>

// What lies between the radios: path loss, rays, delay, frequency offset, leaks, foreign bursts and noise. It is reciprocal.
class Air
{
public:
    explicit Air(const Options& options);

    // The ways from a transmitter to a receiver: through the room, or across their own board.
    const std::vector<Ray>& rays(const Radio& sender, size_t sending, const Radio& receiver, size_t listening);
    // For when an option has changed.
    void forget();
    bool isForeignOnAt(double seconds) const;

    // What a receiver's converter gives from this tick on.
    void receive(const std::vector<Radio*>& radios, const Radio& receiver, size_t channel, Tick from, Sample* out, Tick count);

    // When the one foreign burst that a fault has asked for starts.
    double foreignSeconds = never;

private:
    // Part of one piece at one receiver. The channel is taken as it is in the piece's middle.
    struct Stretch
    {
        const Radio& receiver;
        size_t channel;
        Tick pieceTick;
        int from, count;
        double seconds, middleSeconds;
    };

    void addSender(const Radio& sender, const Stretch& stretch);
    void addRays(const Tape& tape, const std::vector<Ray>& rays, std::complex<double> gain, double position,
                 const Stretch& stretch);
    void addForeign(const Stretch& stretch, double gain);
    const Piece& turnsBy(double cyclesPerSample);

    const Options& options;
    std::map<std::tuple<const Chain*, const Chain*, double>, std::vector<Ray>> knownRays;
    std::map<double, Piece> knownTurns;
    Piece heard, arriving;
    std::vector<float> sentRe, sentIm, mixedRe, mixedIm;
    std::vector<Sample> taps;
};
