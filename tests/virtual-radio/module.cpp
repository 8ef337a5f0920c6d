#include "device.hpp"

#include <SoapySDR/Registry.hpp>

#include <algorithm>

namespace
{
std::string valueOr(const SoapySDR::Kwargs& args, const std::string& key, const std::string& otherwise)
{
    const auto found = args.find(key);
    return found == args.end() ? otherwise : found->second;
}

Options radioOptionsOf(const SoapySDR::Kwargs& args)
{
    const auto& family = familyNamed(valueOr(args, "family", "none"));
    const auto& flawed = familyNamed(valueOr(args, "flaws", valueOr(args, "family", "none")));
    auto options = radioOptions();
    for (const auto& [key, value] : SoapySDR::KwargsFromString(family.habits + "," + flawed.flaws))
        options.set(key, value);
    for (const auto& [key, value] : args)
    {
        const bool isName = key == "driver" || key == "bench" || key == "serial";
        if (!isName && !options.set(key, value) && !airOptions().set(key, value))
            throw std::invalid_argument("the virtual radio has no argument '" + key + "'");
    }

    checkFaultName(options.text("fault"));
    return options;
}

bool isClaimedUsrp(Bench& bench, const std::string& role, const std::string& first)
{
    return std::any_of(bench.radios.begin(), bench.radios.end(), [&](const Radio* radio) {
        return radio->family.isUsrp && radio->options.text("role") == role && radio->options.text("first") == first;
    });
}

// These keys name a radio: opening it again with other arguments gives the one that is already open, unless it is a USRP.
SoapySDR::KwargsList findVirtual(const SoapySDR::Kwargs& args)
{
    if (valueOr(args, "driver", "") != "noma_virtual")
        return {};
    const auto& family = familyNamed(valueOr(args, "family", "none"));
    const auto usualRole = valueOr(SoapySDR::KwargsFromString(family.habits), "role", "both");
    SoapySDR::Kwargs name = {{"bench", valueOr(args, "bench", "default")},
                             {"role", valueOr(args, "role", usualRole)},
                             {"first", valueOr(args, "first", "0")}};
    const auto bench = Bench::named(name["bench"], args);
    const auto lock = bench->enter();
    return isClaimedUsrp(*bench, name["role"], name["first"]) ? SoapySDR::KwargsList() : SoapySDR::KwargsList{name};
}

SoapySDR::Device* makeVirtual(const SoapySDR::Kwargs& args)
{
    return new VirtualDevice(args);
}

const SoapySDR::Registry registration("noma_virtual", &findVirtual, &makeVirtual, SOAPY_SDR_ABI_VERSION);
} // namespace

VirtualDevice::VirtualDevice(const SoapySDR::Kwargs& args)
    : bench(Bench::named(valueOr(args, "bench", "default"), args)), radio(radioOptionsOf(args))
{
    const auto lock = bench->enter();
    if (isClaimedUsrp(*bench, radio.options.text("role"), radio.options.text("first")))
        throw std::runtime_error("the device is in use");
    for (const auto& [key, value] : args)
        bench->set(key, value);
    bench->add(radio);
}

VirtualDevice::~VirtualDevice()
{
    const auto lock = bench->enter();
    bench->remove(radio);
}
