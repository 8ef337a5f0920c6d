#include "air.hpp"

#include <SoapySDR/Constants.h>

#include <algorithm>
#include <utility>

namespace
{
constexpr int mostDelaySamples = 4096;
constexpr int bufferSamples = pieceSamples + mostDelaySamples + 4 * reach;

// What gets through an antenna switch that is turned to the transmitter.
constexpr double switchIsolation = 0.01;
} // namespace

Air::Air(const Options& options)
    : options(options), sentRe(bufferSamples), sentIm(bufferSamples), mixedRe(bufferSamples), mixedIm(bufferSamples)
{
}

const std::vector<Ray>& Air::rays(const Radio& sender, size_t sending, const Radio& receiver, size_t listening)
{
    const auto &from = sender.chains[SOAPY_SDR_TX][sending], &to = receiver.chains[SOAPY_SDR_RX][listening];
    const auto [entry, isNew] = knownRays.try_emplace({&from, &to, sender.rate});
    auto& found = entry->second;
    if (isNew && from.isArray != to.isArray)
        found = raysBetween(options, (from.isArray ? to : from).index, (from.isArray ? from : to).index, sender.rate);
    if (const double leak = sender.options.amplitude("leakage_db"); isNew && &sender == &receiver && leak > 0)
    {
        // It crosses the board before the amplifier.
        const auto gain = leak / sender.options.amplitude("amplifier_db") * from.draw[forLeak][Tick(listening)].phasor();
        found.push_back({gain, 0, 0});
    }
    return found;
}

void Air::forget()
{
    knownRays.clear();
    knownTurns.clear();
}

bool Air::isForeignOnAt(double seconds) const
{
    const double burstSeconds = options.number("foreign_s");
    const auto slot = Tick(std::floor(seconds / burstSeconds));
    const bool isDrawn = Draw(options.whole("seed"))[forForeign][slot].uniform() < options.number("foreign_share");
    return options.amplitude("foreign_dbm") > 0 &&
           (isDrawn || (seconds >= foreignSeconds && seconds < foreignSeconds + burstSeconds));
}

void Air::receive(const std::vector<Radio*>& radios, const Radio& receiver, size_t channel, Tick from, Sample* out, Tick count)
{
    const auto& chain = receiver.chains[SOAPY_SDR_RX][channel];
    const double seconds = receiver.secondsAt(double(from) + 0.5), gain = std::abs(receiver.gain(SOAPY_SDR_RX, channel, seconds));
    const double noiseRootWatts = options.amplitude("noise_dbm_hz") * std::sqrt(receiver.rate * 1e-3);
    for (Tick tick = from - chain.damageAt(seconds).slip, end = tick + count; tick < end;)
    {
        const int into = int(tick & (pieceSamples - 1)), run = int(std::min<Tick>(pieceSamples - into, end - tick));
        const Tick pieceTick = tick - into;
        const Stretch stretch{
            receiver, channel, pieceTick, into, run, seconds, receiver.secondsAt(double(pieceTick + pieceSamples / 2))};
        clear(heard, run);
        for (const auto* sender : radios)
            addSender(*sender, stretch);
        addForeign(stretch, gain);
        addNoise(heard, chain.draw[forNoise][pieceTick], into, float(noiseRootWatts * gain), run);
        receiver.digitise(channel, heard, tick, run);
        join(out, heard, run);
        out += run, tick += run;
    }
}

void Air::addSender(const Radio& sender, const Stretch& stretch)
{
    const auto& [receiver, channel, pieceTick, from, count, seconds, middleSeconds] = stretch;
    const auto& streamed = sender.streamed[SOAPY_SDR_TX];
    const double position = sender.tickAt(middleSeconds) - pieceSamples / 2 - options.number("delay") + from;
    if (streamed.empty() || rays(sender, streamed[0], receiver, channel).empty())
        return;
    const double offsetHz = sender.carrier(SOAPY_SDR_TX, streamed[0]) - receiver.carrier(SOAPY_SDR_RX, channel);
    const bool isDeaf = receiver.family.isUsrp && receiver.chains[SOAPY_SDR_RX][channel].antenna == "TX/RX" &&
                        receiver.isSendingAt(pieceTick + from) && receiver.isSendingAt(pieceTick + from + count - 1);

    // Rays that all have one delay are mixed first, and share one interpolator.
    const auto whole = Tick(std::floor(position));
    const int span = count + 2 * reach - 1;
    bool isHeard = false, isMixed = false;
    clear(arriving, count);
    for (const size_t sending : streamed)
    {
        const auto& chain = sender.chains[SOAPY_SDR_TX][sending];
        const auto& tape = sender.tapes[sending];
        const Tick slip = chain.damageAt(seconds).slip;
        if (whole - slip - mostDelaySamples >= tape.end ||
            std::abs(chain.frequency - receiver.carrier(SOAPY_SDR_RX, channel)) > receiver.rate / 2)
            continue;
        const auto& ways = rays(sender, sending, receiver, channel);
        const auto gain = sender.gain(SOAPY_SDR_TX, sending, seconds);
        isHeard = true;
        if (std::any_of(ways.begin(), ways.end(), [](const Ray& ray) { return ray.delaySamples > 0; }))
        {
            addRays(tape, ways, gain, position - double(slip), stretch);
            continue;
        }

        if (!std::exchange(isMixed, true))
            std::fill_n(mixedRe.begin(), span, 0.f), std::fill_n(mixedIm.begin(), span, 0.f);
        Sample sum = 0;
        for (const auto& ray : ways)
            sum += Sample(gain * ray.gainAt(middleSeconds));
        tape.read(whole - slip - reach + 1, span, sentRe.data(), sentIm.data());
        addFiltered(mixedRe.data(), mixedIm.data(), sentRe.data(), sentIm.data(), &sum, 1, span);
    }

    if (isMixed)
    {
        taps.assign(2 * reach, 0);
        addInterpolator(taps.data(), position - double(whole), 1);
        addFiltered(arriving.re, arriving.im, mixedRe.data(), mixedIm.data(), taps.data(), 2 * reach, count);
    }

    if (isHeard)
    {
        const auto turn =
            std::polar(isDeaf ? switchIsolation : 1, tau * std::fmod(offsetHz * receiver.secondsAt(double(pieceTick)), 1));
        const Sample scale(turn * receiver.gain(SOAPY_SDR_RX, channel, seconds));
        addTurned(heard, arriving, turnsBy(offsetHz * receiver.secondsAt(1)), from, scale, count);
    }
}

// All the rays of one pair of antennas make one filter.
void Air::addRays(const Tape& tape, const std::vector<Ray>& rays, std::complex<double> gain, double position,
                  const Stretch& stretch)
{
    const auto delayOf = [](const Ray& ray) { return std::min<double>(ray.delaySamples, mostDelaySamples); };
    double longest = 0;
    for (const auto& ray : rays)
        longest = std::max(longest, delayOf(ray));
    const auto first = Tick(std::floor(position - longest));
    taps.assign(Tick(std::floor(position)) - first + 2 * reach, 0);
    for (const auto& ray : rays)
    {
        const double own = position - delayOf(ray), whole = std::floor(own);
        addInterpolator(&taps[Tick(whole) - first], own - whole, Sample(gain * ray.gainAt(stretch.middleSeconds)));
    }

    tape.read(first - reach + 1, stretch.count + int(taps.size()) - 1, sentRe.data(), sentIm.data());
    addFiltered(arriving.re, arriving.im, sentRe.data(), sentIm.data(), taps.data(), int(taps.size()), stretch.count);
}

// Another system's packets, as noise that fills the band. They start and end on multiples of 32 samples.
void Air::addForeign(const Stretch& stretch, double gain)
{
    constexpr int grain = 32;
    if (options.amplitude("foreign_dbm") == 0)
        return;
    const auto draw = stretch.receiver.chains[SOAPY_SDR_RX][stretch.channel].draw[forForeign][stretch.pieceTick];
    for (int done = 0; done < stretch.count;)
    {
        const int at = stretch.from + done, run = std::min(grain - at % grain, stretch.count - done);
        if (isForeignOnAt(stretch.receiver.secondsAt(double(stretch.pieceTick + at - at % grain + grain / 2))))
        {
            clear(arriving, run);
            addNoise(arriving, draw, at, float(options.amplitude("foreign_dbm") * std::sqrt(1e-3) * gain), run);
            for (int i = 0; i < run; i++)
                heard.re[done + i] += arriving.re[i], heard.im[done + i] += arriving.im[i];
        }
        done += run;
    }
}

const Piece& Air::turnsBy(double cyclesPerSample)
{
    const auto [entry, isNew] = knownTurns.try_emplace(cyclesPerSample);
    for (int i = 0; isNew && i < pieceSamples; i++)
    {
        entry->second.re[i] = float(std::cos(tau * cyclesPerSample * i));
        entry->second.im[i] = float(std::sin(tau * cyclesPerSample * i));
    }
    return entry->second;
}
