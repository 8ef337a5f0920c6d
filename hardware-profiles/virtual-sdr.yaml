# A rehearsal for an SDR bench, through the real SoapySDR library and with no hardware:
# four antennas with amplifiers on one radio, and three users on another that runs on its own oscillator.
#
#   SOAPY_SDR_PLUGIN_PATH=$(tests/virtual-radio/build.sh) noma run virtual-sdr --cycles 20
#
# docs/virtual-radio.md lists the radio's arguments, which also inject faults.
name: virtual-sdr
simulated: true

array:
  driver: soapy
  device: driver=noma_virtual,role=array,channels=4,amplifier_db=40
  user_device: driver=noma_virtual,role=users,channels=3,amplifier_db=40,ppm=0.8
  antennas:
    - {channel: 0, antenna: TX/RX}
    - {channel: 1, antenna: TX/RX}
    - {channel: 2, antenna: TX/RX}
    - {channel: 3, antenna: TX/RX}
  users:
    - {channel: 0, antenna: TX/RX}
    - {channel: 1, antenna: TX/RX}
    - {channel: 2, antenna: TX/RX}
  frequency_hz: 2.45 GHz
  max_gain_db: 75
  gain_db: 75
  receive_gain_db: 40
  mode: feedback              # or tdd
  full_scale_w: 30 W          # nominal, until `noma calibrate rf` has measured each antenna
  receive_full_scale_w: -40 dBm
  rf_probe:
    sensor: {driver: soapy, sensor: rf_power, interval_s: 20 ms, update_window_s: 0}
    sees_all_antennas: true

meters:
  - driver: soapy             # the virtual radio's own sensor stands in for a bench supply
    name: supply
    sensor: supply_power
    interval_s: 25 ms
    update_window_s: 0        # each reading is taken afresh
    accuracy: 0.2 %

link:
  bandwidth_hz: 500 kHz
  min_sinr: -5 dB
  power_budget_w: 4 W
  antenna_limit_w: 2.5 W      # leaves room for the peaks

power_model:
  pa_efficiency: 35 %
  static_w: 10 W

loop:
  design: gee
  settle_s: 5 ms
