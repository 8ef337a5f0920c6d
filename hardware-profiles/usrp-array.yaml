# Two USRP X310s as one four-antenna array, and a B210 as two users.
# This profile has met only the virtual radio's poses of them. Read "Safety" in docs/sdr.md first.
#
# Both X310s take 10 MHz and PPS from one distributor, over cables of equal length. Each is opened on its own, because
# SoapyUHD sets the clock and time source of a combined device's first motherboard only. Two B210s work the same way.
# Start on cables with attenuators. Radiating needs a licence.
name: usrp-array

array:
  driver: soapy
  clock_source: external
  time_source: external
  antennas:                             # put in your radios' addresses
    - {device: "driver=uhd,addr=192.168.10.2", channel: 0, antenna: TX/RX}
    - {device: "driver=uhd,addr=192.168.10.2", channel: 1, antenna: TX/RX}
    - {device: "driver=uhd,addr=192.168.20.2", channel: 0, antenna: TX/RX}
    - {device: "driver=uhd,addr=192.168.20.2", channel: 1, antenna: TX/RX}
  user_device: driver=uhd,type=b200
  users:                                # remove free_running if this radio is on the distributor too
    - {channel: 0, antenna: TX/RX, free_running: true}
    - {channel: 1, antenna: TX/RX, free_running: true}

  # Nothing transmits until you fill in these two.
  # frequency_hz: …                     # one that you may use, and that the daughterboards cover
  # max_gain_db: …                      # up to 31.5 on SBX and UBX boards
  gain_db: 10
  receive_gain_db: 30
  full_scale_w: 0.7 mW                  # a guess at this gain, until `noma calibrate rf` measures it

  mode: feedback                        # or tdd, since every channel sends and receives on TX/RX
  tdd:
    gain_db: 10                         # the users' pilots; the ceiling holds for them too
    receive_gain_db: 20
    interval_s: 10                      # the chains' phases drift as the radios warm up

# meters:                               # the amplifiers' supply
#   - {driver: scpi, address: ASRL/dev/ttyUSB0::INSTR, channel: 1}

link:
  bandwidth_hz: 1 MHz                   # in a room, a wider band needs more subbands
  rate: delivered                       # designs and verdicts go by the packets that arrive
  min_sinr: -5 dB
  power_budget_w: 0.3 mW
  antenna_limit_w: 0.09 mW              # leaves room for the peaks

power_model:                            # guesses, until `noma calibrate power` measures them
  pa_efficiency: 10 %
  static_w: 70 W
