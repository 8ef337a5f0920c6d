#pragma once

#include "options.hpp"

#include <array>
#include <vector>

// What a kind of radio shows through SoapySDR, and what it refuses. Arrays are by direction: transmit, then receive.
struct Family
{
    std::string driverKey = "noma_virtual", hardwareKey = "Virtual radio";
    // Its defaults for the radio's arguments, and the flaws of its analogue parts.
    std::string habits, flaws;
    // The first is the default. With no family it has the names of USRPs and LimeSDRs.
    std::array<std::vector<std::string>, 2> antennas = {{{"TX/RX", "BAND1", "BAND2"}, {"TX/RX", "RX2", "LNAH", "LNAL", "LNAW"}}};
    std::array<SoapySDR::Range, 2> gains = {{{0, 90, 0.25}, {0, 76, 0.25}}};
    std::array<SoapySDR::Range, 2> filters = {{{200e3, 56e6}, {200e3, 56e6}}};
    SoapySDR::Range frequencies = {70e6, 6e9};
    // The transmit gain at which full scale is 10 mW.
    double fullGainDb = 80;
    // The rate that it runs at when it is asked for this one. It may throw.
    double (*rateFor)(double hertz) = [](double hertz) {
        return std::round(std::fmin(std::fmax(hertz, 1e4), 250e6) / 1e3) * 1e3;
    };
    std::string gpioBank = "MAIN";
    bool canSend = true, hasPulse = true, tunesOffset = true;

    // UHD's ways: it opens once, pins follow its state unless CTRL is cleared, and TX/RX is deaf while it sends.
    bool isUsrp = false;
    // It streams as many channels each way, up to 30.72 MS/s, and a second channel resets its filters.
    bool isB200 = false;
    // Its clock starts with its streams, it calibrates as they start, and a transmitter slips after a pause.
    bool isLime = false;
    // It refuses a timed start. `countsTime` makes it stamp its samples all the same, with the computer's count.
    bool refusesFlags = false, countsTime = false;
};

const Family& familyNamed(const std::string& name);
