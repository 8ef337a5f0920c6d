#pragma once

#include <SoapySDR/Types.hpp>

#include <cmath>
#include <map>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>

// Device arguments, each of which writeSetting can change later. docs/virtual-radio.md describes them.
class Options
{
public:
    explicit Options(const SoapySDR::Kwargs& defaults)
    {
        for (const auto& [key, value] : defaults)
            values[key] = parsed(value);
    }

    // False for a key that is not one of these.
    bool set(const std::string& key, const std::string& value)
    {
        const auto found = values.find(key);
        if (found == values.end())
            return false;
        if (found->second.isNumber && !parsed(value).isNumber)
            throw std::invalid_argument(key + " must be a number, but is '" + value + "'");
        found->second = parsed(value);
        return true;
    }

    const std::string& text(std::string_view key) const
    {
        return values.find(key)->second.text;
    }

    double number(std::string_view key) const
    {
        return values.find(key)->second.number;
    }

    long long whole(std::string_view key) const
    {
        return std::llround(number(key));
    }

    // The amplitude ratio of a value in dB. From -200 dB down it is none at all.
    double amplitude(std::string_view key) const
    {
        return values.find(key)->second.amplitude;
    }

private:
    struct Value
    {
        std::string text;
        bool isNumber;
        double number, amplitude;
    };

    static Value parsed(const std::string& text)
    {
        std::istringstream stream(text);
        stream.imbue(std::locale::classic());
        double number = 0;
        const bool isNumber = stream >> number && stream.eof();
        return {text, isNumber, number, number <= -200 ? 0 : std::pow(10, number / 20)};
    }

    // By length first, since they are looked up for every piece of signal.
    struct Order
    {
        using is_transparent = void;

        bool operator()(std::string_view one, std::string_view other) const
        {
            return one.size() != other.size() ? one.size() < other.size() : one < other;
        }
    };

    std::map<std::string, Value, Order> values;
};

// What all the radios of one bench share. Any of them may give these.
inline Options airOptions()
{
    return Options({{"seed", "1"},
                    {"chain_seed", "0"},
                    {"clock", "patient"},
                    {"loss_db", "100"},
                    {"loss_step_db", "6"},
                    {"noise_dbm_hz", "-150"},
                    {"delay", "37.3"},
                    {"echo_db", "-200"},
                    {"echo_delay", "3"},
                    {"delay_spread_s", "0"},
                    {"doppler_hz", "0"},
                    {"foreign_dbm", "-200"},
                    {"foreign_share", "0.05"},
                    {"foreign_s", "500e-6"},
                    {"idle_w", "10"},
                    {"amplifier_w", "0"},
                    {"efficiency", "0.35"},
                    {"aperture_s", "0.01"}});
}

inline Options radioOptions()
{
    return Options({{"family", "none"},
                    {"flaws", "none"},
                    {"role", "both"},
                    {"channels", "2"},
                    {"first", "0"},
                    {"amplifier_db", "0"},
                    {"enable_pin", "-1"},
                    {"wake_s", "0"},
                    {"ppm", "0"},
                    {"offset_hz", "0"},
                    {"reference", "connected"},
                    {"bits", "0"},
                    {"carrier_db", "-200"},
                    {"image_db", "-200"},
                    {"phase_noise_deg", "0"},
                    {"phase_noise_hz", "10e3"},
                    {"saturation_db", "200"},
                    {"leakage_db", "-200"},
                    {"timestamps", "true"},
                    {"latency_s", "0"},
                    {"mtu", "700"},
                    {"buffer", "30000"},
                    {"receive_buffer", "100000"},
                    {"num_send_frames", "16"},
                    {"num_recv_frames", "16"},
                    {"stale", "0"},
                    {"ignore", "nothing"},
                    {"hang", "nothing"},
                    {"fault", "none"},
                    {"fault_at", "-1"},
                    {"fault_every", "0"},
                    {"fault_every_s", "0"},
                    {"fault_after", "3000"},
                    {"slip", "1"}});
}
