#include "device.hpp"

#include <SoapySDR/Constants.h>

std::vector<std::string> VirtualDevice::listGPIOBanks() const
{
    return radio.family.gpioBank.empty() ? std::vector<std::string>() : std::vector{radio.family.gpioBank};
}

void VirtualDevice::writeGPIO(const std::string& bank, unsigned value, unsigned mask)
{
    const auto lock = bench->enter();
    const bool isControl = radio.family.isUsrp && bank == radio.family.gpioBank + ":CTRL";
    if (!isControl && bank != radio.family.gpioBank)
        throw std::invalid_argument("no GPIO bank '" + bank + "'");
    setPins(isControl ? radio.pinsOnState : radio.pinLevels, value, mask);
}

unsigned VirtualDevice::readGPIO(const std::string&) const
{
    const auto lock = bench->enter();
    return radio.highPins();
}

void VirtualDevice::writeGPIODir(const std::string&, unsigned outputs, unsigned mask)
{
    const auto lock = bench->enter();
    setPins(radio.pinOutputs, outputs, mask);
}

void VirtualDevice::setPins(unsigned& bits, unsigned value, unsigned mask)
{
    if (!ignores("gpio"))
        bits = (bits & ~mask) | (value & mask);
    for (size_t channel = 0; channel < radio.chains[SOAPY_SDR_TX].size(); channel++)
    {
        auto& chain = radio.chains[SOAPY_SDR_TX][channel];
        const bool wasPowered = chain.asleepSeconds == never;
        if (radio.isPowered(channel) && !wasPowered)
            chain.awakeSeconds = bench->seconds + radio.options.number("wake_s"), chain.asleepSeconds = never;
        else if (!radio.isPowered(channel) && wasPowered)
            chain.asleepSeconds = bench->seconds;
    }
}
