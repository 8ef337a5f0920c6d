#pragma once

#include "bench.hpp"

#include <SoapySDR/Device.hpp>

// A radio on a virtual bench, as SoapySDR sees it.
class VirtualDevice : public SoapySDR::Device
{
public:
    explicit VirtualDevice(const SoapySDR::Kwargs& args);
    ~VirtualDevice() override;

    // settings.cpp
    std::string getDriverKey() const override;
    std::string getHardwareKey() const override;
    SoapySDR::Kwargs getHardwareInfo() const override;
    size_t getNumChannels(int direction) const override;
    std::vector<std::string> listAntennas(int direction, size_t channel) const override;
    void setAntenna(int direction, size_t channel, const std::string& name) override;
    std::string getAntenna(int direction, size_t channel) const override;
    SoapySDR::Range getGainRange(int direction, size_t channel) const override;
    void setGain(int direction, size_t channel, double decibels) override;
    double getGain(int direction, size_t channel) const override;
    void setFrequency(int direction, size_t channel, double hertz, const SoapySDR::Kwargs& args) override;
    double getFrequency(int direction, size_t channel) const override;
    void setSampleRate(int direction, size_t channel, double hertz) override;
    double getSampleRate(int direction, size_t channel) const override;
    SoapySDR::RangeList getBandwidthRange(int direction, size_t channel) const override;
    void setBandwidth(int direction, size_t channel, double hertz) override;
    double getBandwidth(int direction, size_t channel) const override;
    void setClockSource(const std::string& source) override;
    std::string getClockSource() const override;
    void setTimeSource(const std::string& source) override;
    std::string getTimeSource() const override;
    bool hasHardwareTime(const std::string& what) const override;
    long long getHardwareTime(const std::string& what) const override;
    void setHardwareTime(long long timeNs, const std::string& what) override;

    // pins.cpp
    std::vector<std::string> listGPIOBanks() const override;
    void writeGPIO(const std::string& bank, unsigned value, unsigned mask) override;
    unsigned readGPIO(const std::string& bank) const override;
    void writeGPIODir(const std::string& bank, unsigned outputs, unsigned mask) override;

    // sensors.cpp
    std::vector<std::string> listSensors() const override;
    std::string readSensor(const std::string& key) const override;
    void writeSetting(const std::string& key, const std::string& value) override;
    void writeSetting(int direction, size_t channel, const std::string& key, const std::string& value) override;
    std::string readSetting(const std::string& key) const override;

    // streams.cpp
    SoapySDR::Stream* setupStream(int direction, const std::string& format, const std::vector<size_t>& channels,
                                  const SoapySDR::Kwargs& args) override;
    void closeStream(SoapySDR::Stream* stream) override;
    size_t getStreamMTU(SoapySDR::Stream* stream) const override;
    int activateStream(SoapySDR::Stream* stream, int flags, long long timeNs, size_t count) override;
    int deactivateStream(SoapySDR::Stream* stream, int flags, long long timeNs) override;
    int readStream(SoapySDR::Stream* stream, void* const* buffers, size_t count, int& flags, long long& timeNs,
                   long timeoutUs) override;
    int writeStream(SoapySDR::Stream* stream, const void* const* buffers, size_t count, int& flags, long long timeNs,
                    long timeoutUs) override;
    int readStreamStatus(SoapySDR::Stream* stream, size_t& channelMask, int& flags, long long& timeNs, long timeoutUs) override;

private:
    bool ignores(const std::string& setting) const;
    // Holds the call up for as long as the option `hang` names it.
    void hangIn(Bench::Lock& lock, const std::string& call) const;
    void setPins(unsigned& bits, unsigned value, unsigned mask);
    bool calibrate(int direction, size_t channel);
    int directionOf(SoapySDR::Stream* stream) const;
    Tick now() const;
    void record(const void* const* buffers, Tick tick, Tick count);
    std::optional<int> meetUpset();
    double benchSecondsOf(const std::string& arrayTick) const;
    std::string describeDownlink(const std::string& request) const;

    std::shared_ptr<Bench> bench;
    Radio radio;
};
