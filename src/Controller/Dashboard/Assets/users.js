// A row for each user. Pressing one picks that user's line in every chart.

import { userLook } from "./chart.js";
import { floorText } from "./controls.js";
import { create, element, setText } from "./dom.js";
import { decibels, percent, withUnit } from "./units.js";

const usualFloorsMet = 0.95;

let picked = null;

export const pickedUser = () => picked;

const sum = (cycles, figure) => cycles.reduce((total, cycle) => total + (figure(cycle) ?? 0), 0);

/** @param redraw is called when the pick changes. */
export function buildUsers(state, redraw) {
  const columns = element("users").tHead.rows[0].cells.length;
  const rows = Array.from({ length: state.users }, (_, user) => {
    const button = create("button", { type: "button" }, create("i"), `User ${user}`);
    const cells = Array.from({ length: columns - 1 }, () => create("td"));
    const row = create("tr", {}, create("th", { scope: "row" }, button), ...cells);
    row.addEventListener("click", () => {
      picked = picked === user ? null : user;
      redraw();
    });
    return row;
  });
  element("users").tBodies[0].replaceChildren(...rows);
}

export function showUsers(state, cycles) {
  const latest = cycles.at(-1);
  const received = cycles.filter((cycle) => cycle.user_goodput_bps);
  const groups = state.latest?.plan?.groups;
  document.body.classList.toggle("with-packets", received.length > 0);
  for (const [user, row] of [...element("users").tBodies[0].rows].entries()) {
    const judged = cycles.filter((cycle) => cycle.user_floors_met?.[user] != null);
    const met = judged.filter((cycle) => cycle.user_floors_met[user]).length;
    const sinr = decibels(latest?.measured_sinr?.[user]);
    const frames = sum(received, (cycle) => cycle.frames[user]);
    const texts = [
      floorText(state.settings.min_sinr[user]),
      sinr == null ? "–" : `${sinr.toFixed(1)} dB`,
      percent(met, judged.length),
      groups ? String.fromCharCode(65 + groups.findIndex((group) => group.includes(user))) : "–",
      withUnit(
        received.length ? sum(received, (cycle) => cycle.user_goodput_bps[user]) / received.length : null,
        "bit/s",
      ),
      percent(
        sum(received, (cycle) => cycle.frame_errors[user]),
        frames,
      ),
    ];
    for (const [index, text] of texts.entries()) {
      setText(row.cells[index + 1], text);
    }
    const { stroke, dash } = userLook(user);
    const line = row.querySelector("i");
    line.style.color = stroke;
    line.classList.toggle("dashed", Boolean(dash));
    row.classList.toggle("missing", met < usualFloorsMet * judged.length);
    row.querySelector("button").setAttribute("aria-pressed", String(picked === user));
  }
}
