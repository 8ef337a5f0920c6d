# One USRP B210 as a two-antenna array, with an RTL-SDR, a HackRF and a Pluto as three users. Keep the users that you have.
# This profile has met only the virtual radio's poses of them. Read "Safety" in docs/sdr.md first.
#
# The users need no timestamps and no wire to the array: each finds the frames by itself. docs/radios.md says how to put
# them on other computers. Start on cables, with at least 30 dB of attenuation before each. Radiating needs a licence.
name: cheap-users

array:
  driver: soapy
  device: driver=uhd,type=b200
  antennas:
    - {channel: 0, antenna: TX/RX}
    - {channel: 1, antenna: TX/RX}
  users:                                # add serial=… to tell two of a kind apart
    - {device: driver=rtlsdr, channel: 0, gain_db: 40, free_running: true}
    - {device: driver=hackrf, channel: 0, gain_db: 40, free_running: true}
    - {device: driver=plutosdr, channel: 0, gain_db: 40, free_running: true}
  # 8 bits leave little room: raise a user's gain if the run reports low-gain, and lower it on clipping.

  # Nothing transmits until you fill in these two.
  # frequency_hz: …                     # one that you may use; most RTL-SDRs stop at 1.7 GHz, and a Pluto starts at 325 MHz
  # max_gain_db: …                      # up to 89.75; 60 is safe behind 30 dB of attenuation
  gain_db: 50
  full_scale_w: 5 uW                    # a guess at this gain, until `noma calibrate rf` measures it

# meters:                               # the B210's supply, or better your amplifiers'
#   - {driver: scpi, address: ASRL/dev/ttyUSB0::INSTR, channel: 1}

link:
  bandwidth_hz: 1 MHz                   # an RTL-SDR loses samples above about 1.5 MHz
  rate: delivered                       # designs and verdicts go by the packets that arrive
  min_sinr: -5 dB
  power_budget_w: 1.2 uW
  antenna_limit_w: 0.6 uW               # leaves room for the peaks

power_model:                            # guesses, until `noma calibrate power` measures them
  pa_efficiency: 10 %
  static_w: 4 W
