// The tiles, the signal plan and the lists.

import { element, setList, setText } from "./dom.js";
import { clockTime, percent, withUnit } from "./units.js";

function setTile(id, value, note) {
  setText(id, value);
  setText(`${id}-note`, note);
}

function percentiles(values) {
  const sorted = Float64Array.from(values.filter((value) => value != null)).sort();
  return (share) => sorted[Math.ceil(share * sorted.length) - 1];
}

/** The measured GEE that the design predicts: of delivered bits, if the profile counts those. */
export const countedGee = (state, cycle) =>
  state.rate === "delivered" ? cycle.goodput_bit_per_joule : cycle.measured_gee_bit_per_joule;

export function showBench(state) {
  setText("name", state.name);
  element("simulated").hidden = !state.simulated;
  element("delivered").hidden = state.rate !== "delivered";
  for (const word of document.querySelectorAll(".nominal")) {
    word.hidden = state.power_calibrated;
  }
  for (const word of document.querySelectorAll(".measured")) {
    word.textContent = state.simulated ? "simulated" : "measured";
  }
}

export function showLists(state, isLive) {
  setList(
    "devices",
    state.devices.map(({ name, fault, power_w, identity, address }) => ({
      text: `${name}: ${isLive ? (fault ?? (power_w == null ? "OK" : withUnit(power_w, "W", 4))) : "not being watched"}`,
      note: [identity, address].filter(Boolean).join(", "),
      tone: isLive ? (fault ? "bad" : "good") : "idle",
    })),
  );
  const item = ({ message, source, time_utc, count }) => ({
    text: message,
    note: `${clockTime(time_utc)}, ${source}${count > 1 ? `, the last of ${count}` : ""}`,
  });
  setList("faults", state.faults.toReversed().map(item));
  setList("events", state.events.toReversed().map(item));
  element("faults").parentElement.hidden = state.faults.length === 0;
}

export function showPlan(state, cycles) {
  const plan = state.latest?.plan;
  const names = cycles.map((cycle) => cycle.plan).filter(Boolean);
  const wins = [...new Set(names)]
    .map((name) => [name, names.filter((other) => other === name).length])
    .sort(([, first], [, second]) => second - first);
  const groups = plan?.groups.map((group, index) => `${String.fromCharCode(65 + index)}: ${group.join(", ")}`);
  const age = percentiles(cycles.map((cycle) => cycle.csi_age_s));
  document.body.classList.toggle("with-common", plan?.common_power_share != null);
  const facts = {
    form: plan && `${state.settings.design === cycles.at(-1)?.design ? `${state.settings.design}: ` : ""}${plan.name}`,
    wins: wins.map(([name, count]) => `${percent(count, names.length)} ${name}`).join("\n"),
    groups: groups?.join(" · "),
    common: plan && (plan.common_power_share == null ? "none" : `${percent(plan.common_power_share, 1)} of the power`),
    antennas: plan && `${plan.antennas_on.filter(Boolean).length} of ${state.antennas}`,
    subbands: plan && String(plan.subbands),
    age: age(0.5) != null && `${withUnit(age(0.5), "s")} (median)`,
  };
  for (const [key, text] of Object.entries(facts)) {
    setText(`plan-${key}`, text || "–");
  }
}

// The meters go on when the loop is stuck, and the draw is then the best sign of whether RF is on.
function showDraw(state, latest, isLive) {
  const isCredited = latest.measured_power_w != null && !state.latest?.stale && state.latest_reading_w != null;
  if (isCredited || !isLive) {
    setTile("draw", withUnit(latest.measured_power_w, "W"), `predicted ${withUnit(latest.total_power_w, "W")}`);
  } else {
    const isRead = state.latest_reading_w != null;
    setTile("draw", withUnit(state.latest_reading_w, "W"), isRead ? "the meters' latest reading" : "no fresh reading");
  }
}

export function showTiles(state, cycles, isLive) {
  const latest = cycles.at(-1) ?? {};
  const staleness = !isLive ? "old" : state.latest ? `${Math.round(state.latest.age_s)} s old` : "";
  document.body.style.setProperty("--staleness", JSON.stringify(staleness));
  const gee = withUnit(countedGee(state, latest), "bit/J");
  setTile("gee", gee, `predicted ${withUnit(latest.gee_bit_per_joule, "bit/J")}`);
  showDraw(state, latest, isLive);
  const budget = withUnit(state.settings.power_budget_w, "W", 3, false);
  setTile("transmit", withUnit(latest.transmit_power_w, "W"), `of a ${budget} budget`);

  const judged = cycles.filter((cycle) => cycle.floors_met != null);
  const met = judged.filter((cycle) => cycle.floors_met).length;
  setTile("floors", percent(met, judged.length), `${met} of ${judged.length} measured cycles`);

  const seconds = percentiles(cycles.map((cycle) => (cycle.cycle_us == null ? null : cycle.cycle_us / 1e6)));
  setTile("cycle", withUnit(seconds(0.5), "s"), `99th percentile ${withUnit(seconds(0.99), "s")}`);
}
