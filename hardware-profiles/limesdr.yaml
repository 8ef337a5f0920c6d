# One LimeSDR-USB as a two-antenna array, with its own two receivers as the users.
# This profile has met only the virtual radio's pose of a LimeSDR. Read "Safety" in docs/sdr.md first.
#
# A LimeSDR's carrier leaks for as long as it is open, even with RF "off" and during `noma check`, and it sends test tones
# at gain_db to calibrate itself when RF first goes on. Keep it on cables: each TX port through at least 30 dB of
# attenuation and a splitter to both RX ports, with 10 dB more on the way to the second. Radiating needs a licence.
name: limesdr

array:
  driver: soapy
  device: driver=lime                   # add serial=… if several are plugged in
  antennas:                             # BAND1 is TXn_1, for up to 1.9 GHz; BAND2 is TXn_2, for 2 to 2.6 GHz
    - {channel: 0, antenna: BAND1}
    - {channel: 1, antenna: BAND1}
  users:                                # LNAW is RXn_W; LNAL and LNAH suit low and high bands better
    - {channel: 0, antenna: LNAW}
    - {channel: 1, antenna: LNAW}
  # It cannot set its clock on a pulse, so several cannot form one array. A second one can be the users:
  # user_device: driver=lime,serial=…

  # Nothing transmits until you fill in these two.
  # frequency_hz: …                     # one that you may use, and that suits the connectors above
  # max_gain_db: …                      # up to 52; more than that overdrives its baseband amplifier
  gain_db: 30
  receive_gain_db: 30                   # lower it if the run reports clipping
  full_scale_w: 30 uW                   # a guess at this gain, until `noma calibrate rf` measures it
  lead_s: 40 ms                         # its driver batches USB transfers, and its clock is read from them

# meters:                               # the board's or your amplifiers' supply
#   - {driver: scpi, address: ASRL/dev/ttyUSB0::INSTR, channel: 1}

link:
  bandwidth_hz: 1 MHz                   # in a room, a wider band needs more subbands
  rate: delivered                       # designs and verdicts go by the packets that arrive
  min_sinr: -5 dB
  power_budget_w: 7 uW
  antenna_limit_w: 3.8 uW               # leaves room for the peaks

power_model:                            # guesses, until `noma calibrate power` measures them
  pa_efficiency: 10 %
  static_w: 4 W
