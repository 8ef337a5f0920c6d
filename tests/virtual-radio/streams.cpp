#include "device.hpp"

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.h>
#include <SoapySDR/Formats.h>

#include <algorithm>
#include <utility>

namespace
{
constexpr double mostB200PairRate = 30.72e6;
constexpr double limePauseSeconds = 0.1;
constexpr Tick limePacketSamples = 510;
constexpr size_t mostBurstsKept = 64;
} // namespace

Tick VirtualDevice::now() const
{
    return Tick(radio.tickAt(bench->seconds) + 1e-3);
}

// A stream's handle is the address of its list of channels.
int VirtualDevice::directionOf(SoapySDR::Stream* stream) const
{
    return static_cast<const void*>(stream) == &radio.streamed[SOAPY_SDR_TX] ? SOAPY_SDR_TX : SOAPY_SDR_RX;
}

SoapySDR::Stream* VirtualDevice::setupStream(int direction, const std::string& format, const std::vector<size_t>& channels,
                                             const SoapySDR::Kwargs& args)
{
    const auto lock = bench->enter();
    const auto wanted = channels.empty() ? std::vector<size_t>{0} : channels;
    const auto isMissing = [&](size_t channel) { return channel >= getNumChannels(direction); };
    if (format != SOAPY_SDR_CF32 || std::any_of(wanted.begin(), wanted.end(), isMissing))
        throw std::invalid_argument("a stream must be CF32, on channels that exist");
    if (!radio.streamed.at(direction).empty())
        throw std::runtime_error("the stream is already open");
    if (radio.family.isB200 && wanted.size() + radio.streamed[1 - direction].size() == 3)
        throw std::runtime_error("b200: 2 RX 1 TX and 1 RX 2 TX configurations not possible");
    if (radio.family.isB200 && wanted.size() > 1)
    {
        if (radio.rate > mostB200PairRate)
            throw std::runtime_error("the sample rate exceeds the maximum tick rate of 30.72 MHz");
        for (auto& chains : radio.chains)
            for (auto& chain : chains)
                chain.bandwidth = mostB200PairRate;
    }

    if (radio.family.countsTime && args.count("bufflen") != 0)
        radio.options.set("mtu", std::to_string(std::stoi(args.at("bufflen")) / 2));
    radio.skipsCalibration = args.count("skipCal") != 0 && args.at("skipCal") == "true";
    radio.streamed[direction] = wanted;
    return reinterpret_cast<SoapySDR::Stream*>(&radio.streamed[direction]);
}

void VirtualDevice::closeStream(SoapySDR::Stream* stream)
{
    deactivateStream(stream, 0, 0);
    const auto lock = bench->enter();
    radio.streamed[directionOf(stream)].clear();
}

size_t VirtualDevice::getStreamMTU(SoapySDR::Stream*) const
{
    const auto lock = bench->enter();
    return std::max(1LL, radio.options.whole("mtu"));
}

int VirtualDevice::activateStream(SoapySDR::Stream* stream, int flags, long long timeNs, size_t count)
{
    const auto lock = bench->enter();
    const int direction = directionOf(stream);
    if (radio.family.isLime && !radio.isActive[SOAPY_SDR_TX] && !radio.isActive[SOAPY_SDR_RX])
    {
        radio.timeOffsetNs -= radio.timeNsOf(now());
        for (const int each : {SOAPY_SDR_TX, SOAPY_SDR_RX})
            for (size_t channel = 0; channel < radio.chains[each].size() && !radio.skipsCalibration; channel++)
                calibrate(each, channel);
    }

    if (direction == SOAPY_SDR_TX)
    {
        radio.isActive[direction] = true;
        radio.writeTick = radio.family.isLime ? now() : radio.writeTick;
        return 0;
    }

    // UHD too refuses to start several channels without a time. A HackRF takes no notice of one.
    const bool isTimed = (flags & SOAPY_SDR_HAS_TIME) != 0 && radio.hasTimestamps();
    const bool needsTime = radio.hasTimestamps() && radio.streamed[direction].size() > 1;
    if (count != 0 || (needsTime && !isTimed) || (flags != 0 && radio.family.refusesFlags))
        return SOAPY_SDR_NOT_SUPPORTED;
    radio.readTick = isTimed ? radio.tickOf(timeNs) : now() - Tick(radio.tickAt(radio.options.number("latency_s")));
    radio.staleSamples = radio.options.whole("stale");
    radio.isActive[direction] = true;
    radio.upset.reset();
    if (isTimed && radio.readTick < now())
        radio.upset = {radio.readTick, 0, SOAPY_SDR_STREAM_ERROR};
    return 0;
}

int VirtualDevice::deactivateStream(SoapySDR::Stream* stream, int, long long)
{
    const auto lock = bench->enter();
    radio.isActive[directionOf(stream)] = false;
    if (directionOf(stream) == SOAPY_SDR_TX && radio.family.isLime)
    {
        // It empties its queues, and with them goes any slip between them.
        radio.isInBurst = radio.isDroppingBurst = false;
        radio.writeTick = now();
        for (auto& tape : radio.tapes)
            tape.erase(now(), tape.end);
        for (auto& chain : radio.chains[SOAPY_SDR_TX])
            chain.damage.slip = 0;
    }
    return 0;
}

int VirtualDevice::readStream(SoapySDR::Stream*, void* const* buffers, size_t wanted, int& flags, long long& timeNs,
                              long timeoutUs)
{
    auto lock = bench->enter();
    hangIn(lock, "read");
    const Tick mtu = std::max(1LL, radio.options.whole("mtu")), latency = Tick(radio.tickAt(radio.options.number("latency_s")));
    Tick count = std::min(Tick(wanted), mtu);
    flags = radio.hasTimestamps() || radio.family.countsTime ? SOAPY_SDR_HAS_TIME : 0;
    if (radio.staleSamples > 0)
    {
        // Left in the driver's buffers by whoever had the radio before.
        count = std::min(count, radio.staleSamples);
        for (size_t index = 0; index < radio.streamed[SOAPY_SDR_RX].size(); index++)
            std::fill_n(static_cast<Sample*>(buffers[index]), count, Sample(1, 1));
        timeNs = radio.timeNsOf(now() - radio.staleSamples - Tape::length);
        radio.staleSamples -= count;
        return int(count);
    }

    if (const auto error = meetUpset())
        return *error;

    // On the wall's clock samples come in whole packets. A clock that waits must not be pushed on that far.
    const Tick lastTick = bench->isWall() ? (radio.readTick + count + mtu - 1) / mtu * mtu : radio.readTick + count;
    const double readySeconds = radio.isActive[SOAPY_SDR_RX] ? radio.secondsAt(double(lastTick + latency)) : never;
    const bool isReady = bench->waitUntil(lock, readySeconds, double(timeoutUs) / 1e6);
    const Tick readTick = radio.readTick;
    if (const auto error = meetUpset(); error || !isReady)
        return error.value_or(SOAPY_SDR_TIMEOUT);
    if (now() - readTick - latency > radio.bufferSamples(SOAPY_SDR_RX) + mtu)
    {
        radio.readTick = now() - latency;
        return SOAPY_SDR_OVERFLOW;
    }

    const Tick faultTick = radio.upset ? radio.upset->tick : std::llround(radio.tickAt(bench->faultSeconds));
    count = faultTick > radio.readTick ? std::min(count, faultTick - radio.readTick) : count;
    for (const size_t channel : radio.streamed[SOAPY_SDR_RX])
        bench->air.receive(bench->radios, radio, channel, radio.readTick, static_cast<Sample*>(*buffers++), count);
    timeNs = radio.options.text("timestamps") == "still" ? 0 : radio.timeNsOf(radio.readTick);
    radio.readTick += count;
    return int(count);
}

// The error that the next read gives, if any.
std::optional<int> VirtualDevice::meetUpset()
{
    if (radio.isUnplugged)
        return SOAPY_SDR_STREAM_ERROR;
    if (!radio.upset || radio.readTick < radio.upset->tick)
        return std::nullopt;
    const auto upset = *std::exchange(radio.upset, std::nullopt);
    radio.readTick += upset.lost;
    radio.isActive[SOAPY_SDR_RX] &= upset.error != SOAPY_SDR_STREAM_ERROR;
    return upset.error != 0 ? std::optional(upset.error) : std::nullopt;
}

int VirtualDevice::writeStream(SoapySDR::Stream*, const void* const* buffers, size_t offered, int& flags, long long timeNs,
                               long timeoutUs)
{
    auto lock = bench->enter();
    hangIn(lock, "write");
    if (radio.isUnplugged)
        return SOAPY_SDR_STREAM_ERROR;

    // As on a LimeSDR, a packet without a time goes out at once. A write waits for room, and then takes what fits.
    const Tick tick = (flags & SOAPY_SDR_HAS_TIME) != 0 && radio.hasTimestamps() ? radio.tickOf(timeNs) : now();
    const Tick buffer = radio.bufferSamples(SOAPY_SDR_TX),
               packet = std::min(Tick(offered), std::max(1LL, radio.options.whole("mtu")));
    if (now() + buffer <= tick)
        bench->waitForOthers(lock, radio.secondsAt(double(tick - buffer + (bench->isWall() ? std::min(packet, buffer / 2) : 1))),
                             double(timeoutUs) / 1e6);
    const Tick count = std::min(packet, now() + buffer - tick);
    if (count <= 0)
        return SOAPY_SDR_TIMEOUT;
    bench->armFaults(radio.secondsAt(double(tick)), !radio.isInBurst);
    if (radio.family.isLime && radio.secondsAt(double(now() - radio.writeTick)) > limePauseSeconds)
        radio.chains[SOAPY_SDR_TX].back().damage.slip += limePacketSamples;

    // As on a USRP, a late packet is taken without complaint, and shows only in the status.
    radio.isInBurst = true;
    radio.isDroppingBurst |= tick < now();
    if (radio.isDroppingBurst)
        radio.statuses.push_back({SOAPY_SDR_TIME_ERROR, 0});
    else
        record(buffers, tick, count);
    radio.writeTick = tick + count;
    if ((flags & SOAPY_SDR_END_BURST) != 0 && count == Tick(offered))
    {
        radio.isInBurst = radio.isDroppingBurst = false;
        radio.statuses.push_back({0, SOAPY_SDR_END_BURST});
    }

    flags = 0;
    return int(count);
}

void VirtualDevice::record(const void* const* buffers, Tick tick, Tick count)
{
    if (radio.bursts.empty() || radio.bursts.back().second != tick)
        radio.bursts.emplace_back(tick, tick);
    radio.bursts.back().second += count;
    if (radio.bursts.size() > mostBurstsKept)
        radio.bursts.pop_front();

    Piece piece;
    for (const size_t channel : radio.streamed[SOAPY_SDR_TX])
    {
        const auto* samples = static_cast<const Sample*>(*buffers++);
        for (Tick done = 0; done < count; done += pieceSamples)
        {
            const int run = int(std::min<Tick>(pieceSamples, count - done));
            split(piece, samples + done, run);
            bench->peakPart = std::max(bench->peakPart, radio.transmit(channel, piece, tick + done, run));
            radio.tapes[channel].write(tick + done, piece, run);
        }
    }
}

int VirtualDevice::readStreamStatus(SoapySDR::Stream* stream, size_t& channelMask, int& flags, long long& timeNs, long)
{
    const auto lock = bench->enter();
    if (directionOf(stream) == SOAPY_SDR_RX)
        return SOAPY_SDR_NOT_SUPPORTED;
    if (radio.statuses.empty())
        return SOAPY_SDR_TIMEOUT;
    const auto status = radio.statuses.front();
    radio.statuses.pop_front();
    channelMask = 1;
    flags = status.flags;
    timeNs = radio.timeNsOf(now());
    return status.code;
}
