#include "family.hpp"

#include <algorithm>

namespace
{
// The refusals and buffers follow each module's source. The flaws are typical figures, not measurements of a unit.
Family b200()
{
    Family family{"b200", "B210", "mtu=2040", "bits=12,carrier_db=-50,image_db=-45,phase_noise_deg=0.5,saturation_db=6"};
    family.antennas = {{{"TX/RX"}, {"RX2", "TX/RX"}}};
    family.gains = {{{0, 89.75, 0.25}, {0, 76, 1}}};
    family.rateFor = [](double hertz) { return hertz <= 61.44e6 ? hertz : throw std::invalid_argument("rate above 61.44 MHz"); };
    family.gpioBank = "FP0";
    family.isUsrp = family.isB200 = true;
    return family;
}

Family x300()
{
    Family family{"x300", "X310", "mtu=1996,buffer=131072",
                  "bits=14,carrier_db=-35,image_db=-40,phase_noise_deg=0.3,saturation_db=6"};
    family.antennas = {{{"TX/RX", "CAL"}, {"RX2", "TX/RX", "CAL"}}};
    family.gains = {{{0, 31.5, 0.5}, {0, 37.5, 0.5}}};
    family.filters = {{{160e6, 160e6}, {160e6, 160e6}}};
    family.frequencies = {10e6, 6e9};
    family.fullGainDb = 21.5;
    family.rateFor = [](double hertz) { return 200e6 / std::clamp(std::round(200e6 / hertz), 1.0, 1024.0); };
    family.gpioBank = "FP0";
    family.isUsrp = true;
    return family;
}

Family lime()
{
    Family family{"FX3", "LimeSDR-USB", "mtu=1020,buffer=131072",
                  "bits=12,carrier_db=-45,image_db=-40,phase_noise_deg=0.8,saturation_db=4"};
    family.antennas = {{{"NONE", "BAND1", "BAND2"}, {"NONE", "LNAH", "LNAL", "LNAW", "LB1", "LB2"}}};
    family.gains = {{{-12, 64}, {-12, 61}}};
    family.filters = {{{5e6, 40e6}, {1.4e6, 130e6}}};
    family.frequencies = {0, 3.8e9};
    family.fullGainDb = 55;
    family.rateFor = [](double hertz) { return std::clamp(hertz, 1e5, 61.44e6); };
    family.hasPulse = family.tunesOffset = false;
    family.isLime = true;
    return family;
}

Family receiver(Family family, const std::string& antenna, SoapySDR::Range gains, SoapySDR::Range filters, SoapySDR::Range band)
{
    family.habits += ",role=users,channels=1,timestamps=false,latency_s=0.008";
    family.antennas.fill({antenna});
    family.gains.fill(gains);
    family.filters.fill(filters);
    family.frequencies = band;
    family.gpioBank = "";
    family.hasPulse = family.tunesOffset = false;
    return family;
}

Family pluto()
{
    auto family = receiver({"PlutoSDR", "ADALM-PLUTO", "mtu=32768", "bits=12,image_db=-45,phase_noise_deg=0.7"}, "A_BALANCED",
                           {0, 73}, {200e3, 10e6}, {70e6, 6e9});
    family.rateFor = [](double hertz) { return std::floor(std::clamp(hertz, 25e6 / 96, 61.44e6)); };
    family.refusesFlags = true;
    return family;
}

Family rtlsdr()
{
    auto family =
        receiver({"RTLSDR", "R820T", "mtu=131072", "bits=8,phase_noise_deg=1"}, "RX", {0, 49.6}, {0, 8e6}, {24e6, 1764e6});
    family.rateFor = [](double hertz) {
        const bool isAllowed = (hertz > 225e3 && hertz <= 300e3) || (hertz > 900e3 && hertz <= 3.2e6);
        return isAllowed ? std::floor(hertz) : throw std::invalid_argument("RTL-SDR does not support this sample rate");
    };
    family.canSend = false;
    family.refusesFlags = family.countsTime = true;
    return family;
}

Family hackrf()
{
    auto family = receiver({"HackRF", "HackRF One", "mtu=131072", "bits=8,image_db=-35,phase_noise_deg=1"}, "TX/RX", {0, 116, 2},
                           {1.75e6, 28e6}, {1e6, 7.25e9});
    family.rateFor = [](double hertz) { return std::clamp(hertz, 1e6, 20e6); };
    return family;
}
} // namespace

const Family& familyNamed(const std::string& name)
{
    static const std::map<std::string, Family> families = {{"none", Family()},  {"b200", b200()},   {"x300", x300()},
                                                           {"lime", lime()},    {"pluto", pluto()}, {"rtlsdr", rtlsdr()},
                                                           {"hackrf", hackrf()}};
    const auto found = families.find(name);
    if (found == families.end())
        throw std::invalid_argument("'" + name + "' is none of the families b200, x300, lime, pluto, rtlsdr and hackrf");
    return found->second;
}
