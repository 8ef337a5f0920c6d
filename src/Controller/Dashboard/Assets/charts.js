// The charts: what each shows of the cycles.

import { anglesDegrees, antennaWatts, streamPatternWatts } from "./beams.js";
import { Chart, faintColour, seriesColour, userLook } from "./chart.js";
import { countedGee } from "./panels.js";
import { clockTime, decibels, withUnit } from "./units.js";

const beamRangeDecibels = 40;
const dash = [5, 4];

const prefixed = (unit) => (value) => withUnit(value, unit, 4, false);
const plain = (unit) => (value) => `${Number(value.toFixed(1))}${unit}`;
const fromZero = { range: (_, __, high) => [0, 1.1 * high || 1] };
const time = {
  format: (seconds) => clockTime(1000 * seconds),
  axis: { incrs: [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 21600, 86400] },
};

// The table of users is their legend. When one is picked, the others fade.
const userSeries = (users, picked) =>
  users.map((user) => {
    const isDimmed = picked != null && picked !== user;
    const look = { ...userLook(user), alpha: isDimmed ? 0.13 : 1, width: picked === user ? 2.5 : 1.3 };
    return { label: `User ${user}`, isUser: true, isDimmed, ...look };
  });

// Most benches have one floor for all, so floors are drawn in grey, and only the picked user's if there is one.
const floorSeries = (users, picked, of) =>
  (picked == null ? users : [picked]).map((user, index) => ({
    label: index === 0 ? "Floor" : undefined,
    stroke: faintColour(),
    width: 1.2,
    dash,
    of: (cycle) => of(cycle.min_sinr[user]),
  }));

function overTime(id, y, lines) {
  const chart = new Chart(id, { x: time, y, series: lines });
  const columns = (cycles) => [
    cycles.map((cycle) => cycle.seconds),
    ...lines.map((line) => cycles.map((cycle) => line.of(cycle) ?? null)),
  ];
  return { chart, columns };
}

function againstPrediction(id, unit, label, [measured, predicted], ...others) {
  // At least 10 % high, so that noise does not look like a swing.
  const range = (_, low, high) => (high > 0 ? [Math.max(0, low - 0.06 * high), 1.06 * high] : [0, 1]);
  return overTime(id, { format: prefixed(unit), scale: { range } }, [
    { label, stroke: seriesColour(0), width: 2, of: measured },
    { label: "Predicted", stroke: seriesColour(1), dash, of: (cycle) => cycle[predicted] },
    ...others,
  ]);
}

// Logarithmic, as one slow cycle would flatten all the others.
function cycleTimeChart() {
  const decades = (_, low, high) =>
    high > 0 ? [10 ** Math.floor(Math.log10(low)), 10 ** (Math.floor(Math.log10(high)) + 1)] : [10, 1e4];
  const splits = (_, __, low, high) =>
    Array.from({ length: Math.round(Math.log10(high / low)) + 1 }, (_, step) => low * 10 ** step);
  const format = (microseconds) => prefixed("s")(microseconds / 1e6);
  return overTime(
    "time-chart",
    { format, scale: { distr: 3, range: decades }, axis: { splits, filter: (_, values) => values } },
    [
      { label: "Sounding to weights", stroke: seriesColour(0), of: (cycle) => cycle.cycle_us || null },
      { label: "Solve", stroke: seriesColour(2), of: (cycle) => cycle.solve_us || null },
      { label: "CSI age", stroke: seriesColour(3), dash, of: (cycle) => 1e6 * cycle.csi_age_s || null },
    ],
  );
}

function sinrChart(state, users, picked) {
  const measured = userSeries(users, picked).map((line, user) => ({
    ...line,
    of: (cycle) => decibels(cycle.measured_sinr?.[user]),
  }));
  const floors = state.rate === "delivered" ? [] : floorSeries(users, picked, decibels);
  const padded = { range: (_, low, high) => (low == null ? [0, 20] : [low - 2, high + 2]) };
  return overTime("sinr-chart", { format: plain(" dB"), scale: padded }, [...measured, ...floors]);
}

function goodputChart(state, users, picked) {
  const shannon = (sinr) => (sinr == null ? null : state.bandwidth_hz * Math.log2(1 + sinr));
  const rates = userSeries(users, picked).map((line, user) => ({
    ...line,
    of: (cycle) => cycle.user_goodput_bps?.[user],
  }));
  const floors = state.rate === "delivered" ? floorSeries(users, picked, shannon) : [];
  return overTime("goodput-chart", { format: prefixed("bit/s"), scale: fromZero }, [...rates, ...floors]);
}

function beamChart(users, picked) {
  const belowPeak = (_, __, high) => {
    const top = 5 * Math.ceil((high ?? 30) / 5);
    return [top - beamRangeDecibels, top];
  };
  const chart = new Chart("beam-chart", {
    x: { format: plain("°"), axis: { splits: () => [-90, -60, -30, 0, 30, 60, 90] } },
    y: { format: plain(" dBm"), scale: { range: belowPeak } },
    series: [...userSeries(users, picked), { label: "Common stream", stroke: faintColour(), width: 2.5, dash }],
  });
  const columns = (_, weights, plan) => {
    const patterns = weights ? streamPatternWatts(weights, plan.subbands) : [];
    const line = (stream) => anglesDegrees.map((_, angle) => decibels(1000 * patterns[stream]?.[angle]));
    return [anglesDegrees, ...[...users, users.length].map(line)];
  };
  return { chart, columns };
}

function antennaChart(antennas, limitWatts) {
  const bars = {
    note: "Power",
    stroke: seriesColour(0),
    fill: `${seriesColour(0)}b0`,
    width: 0,
    paths: uPlot.paths.bars({ size: [0.6, 60] }),
  };
  const limit = limitWatts == null ? [] : [{ label: "Limit", stroke: faintColour(), dash }];
  const chart = new Chart("antenna-chart", {
    x: {
      format: String,
      scale: { range: [-0.5, antennas.length - 0.5] },
      axis: { incrs: [1, 2, 4, 8, 16, 32, 64], space: 30, grid: { show: false } },
    },
    y: { format: prefixed("W"), scale: fromZero },
    series: [bars, ...limit],
  });
  const powers = (weights) => (weights ? antennaWatts(weights) : antennas.map(() => null));
  return {
    chart,
    columns: (_, weights) => [antennas, powers(weights), ...limit.map(() => antennas.map(() => limitWatts))],
  };
}

/** Builds the charts for a bench. Each has `chart`, and `columns(cycles, weights, plan)` for its data. */
export function buildCharts(state, picked) {
  const upTo = (count) => [...Array(count).keys()];
  const users = upTo(state.users);
  const measured = state.simulated ? "Measured (sim.)" : "Measured";

  // With RF off, or at the channel's pace, no reading is credited to a cycle, but the meters still read.
  const uncredited = (cycle) => (cycle.measured_power_w == null ? cycle.latest_reading_w : null);
  const readings = { label: "Raw", stroke: faintColour(), of: uncredited };
  return [
    againstPrediction("gee-chart", "bit/J", measured, [(cycle) => countedGee(state, cycle), "gee_bit_per_joule"]),
    againstPrediction("draw-chart", "W", measured, [(cycle) => cycle.measured_power_w, "total_power_w"], readings),
    sinrChart(state, users, picked),
    goodputChart(state, users, picked),
    cycleTimeChart(),
    beamChart(users, picked),
    antennaChart(upTo(state.antennas), state.limits.antenna_limit_w),
  ];
}
