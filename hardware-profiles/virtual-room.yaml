# A rehearsal in a room, with no hardware: four antennas and three users, 50 ns of echoes, a channel that drifts, and radios
# with a B210's flaws. Each amplifier has an enable line. Everything is judged by the packets that arrive.
#
#   SOAPY_SDR_PLUGIN_PATH=$(tests/virtual-radio/build.sh) noma run virtual-room --cycles 20
#
# docs/virtual-radio.md lists the radio's arguments, such as foreign_dbm for another system's bursts.
name: virtual-room
simulated: true

array:
  driver: soapy
  device: >-
    driver=noma_virtual, role=array, channels=4, flaws=b200, mtu=2040, buffer=200000,
    amplifier_db=40, enable_pin=0, wake_s=200e-6, idle_w=6, amplifier_w=1,
    loss_db=92, delay_spread_s=50e-9, doppler_hz=0.3
  user_device: driver=noma_virtual, role=users, channels=3, flaws=b200, mtu=2040, amplifier_db=40, ppm=2
  antennas:
    - {channel: 0, antenna: TX/RX, enable_pin: 0}
    - {channel: 1, antenna: TX/RX, enable_pin: 1}
    - {channel: 2, antenna: TX/RX, enable_pin: 2}
    - {channel: 3, antenna: TX/RX, enable_pin: 3}
  users:
    - {channel: 0, antenna: TX/RX}
    - {channel: 1, antenna: TX/RX}
    - {channel: 2, antenna: TX/RX}
  amplifiers:
    wake_s: 200 us
  frequency_hz: 2.45 GHz
  max_gain_db: 75
  gain_db: 75
  receive_gain_db: 36
  mode: feedback              # or tdd
  lead_s: 5 ms
  rf_calibration:             # what the virtual chains are built with; `noma calibrate rf` measures it anew
    frequency_hz: 2.45 GHz
    gain_db: [75, 75, 75, 75]
    full_scale_w: [37.3, 34.3, 23.7, 44.5]
  receive_full_scale_w: -36 dBm
  rf_probe:
    sensor: {driver: soapy, sensor: rf_power, interval_s: 20 ms, update_window_s: 0}
    sees_all_antennas: true

meters:
  - driver: soapy             # the virtual radio's own sensor stands in for a bench supply
    name: supply
    sensor: supply_power
    interval_s: 15 ms
    update_window_s: 0        # each reading is taken afresh
    accuracy: 0.2 %

link:
  bandwidth_hz: 5 MHz
  subbands: 16
  rate: delivered
  min_sinr: -5 dB
  power_budget_w: 4 W
  antenna_limit_w: 2.5 W      # leaves room for the peaks

power_model:
  pa_efficiency: 35 %
  static_w: 6 W
  per_antenna_w: 1 W

loop:
  design: gee
  settle_s: 5 ms
