# One USRP B210 as a two-antenna array, with its own two receivers as the users.
# This profile has met only the virtual radio's pose of a B210. Read "Safety" in docs/sdr.md first.
#
# Start on cables: each TX/RX port through at least 30 dB of attenuation and a splitter to both RX2 ports, with 10 dB
# more on the way to the second. Give the four paths different cable lengths, or the users' channels are parallel.
# Radiating needs a licence. A B210 is found only once `sudo uhd_images_downloader` has fetched its firmware.
name: usrp-b210

array:
  driver: soapy
  device: driver=uhd,type=b200          # add serial=… if several are plugged in
  antennas:                             # one antenna works too
    - {channel: 0, antenna: TX/RX}
    - {channel: 1, antenna: TX/RX}
  users:
    - {channel: 0, antenna: RX2}
    - {channel: 1, antenna: RX2}
  # For users on a second B210, which needs no shared reference and also allows mode tdd:
  # user_device: driver=uhd,type=b200,serial=…

  # Nothing transmits until you fill in these two.
  # frequency_hz: …                     # one that you may use, from 70 MHz to 6 GHz
  # max_gain_db: …                      # up to 89.75; 60 is safe behind 30 dB of attenuation
  gain_db: 50
  receive_gain_db: 30                   # 0 to 76; lower it if the run reports clipping
  full_scale_w: 5 uW                    # a guess at this gain, until `noma calibrate rf` measures it
  rf_probe:
    loss_db: 0                          # the attenuator in front of your power sensor
    # sensor: {driver: rf_sensor, address: /dev/usbtmc0}    # without one, you type the readings

# The B210's 6 V input, or better your amplifiers' supply: a bare SDR's draw hardly follows its output.
# meters:
#   - {driver: scpi, address: ASRL/dev/ttyUSB0::INSTR, channel: 1}

link:
  bandwidth_hz: 1 MHz                   # up to 20 MHz; in a room, a wider band needs more subbands
  rate: delivered                       # designs and verdicts go by the packets that arrive
  min_sinr: -5 dB
  power_budget_w: 1.2 uW
  antenna_limit_w: 0.6 uW               # leaves room for the peaks

power_model:                            # guesses, until `noma calibrate power` measures them
  pa_efficiency: 10 %
  static_w: 4 W
