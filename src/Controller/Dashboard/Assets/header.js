// What stays in view: the RF's state, the button, and every warning. RF is shown as noma tells it, or else as unknown.

import * as api from "./api.js";
import { element, setList, setText } from "./dom.js";
import { clockTime, sentence } from "./units.js";

const rfWords = { on: "RF ON", off: "RF OFF", unknown: "RF UNKNOWN" };
const endWords = { done: "The run is done.", stopped: "The run was stopped.", failed: "The run failed." };
const checkTheArray = "RF MAY STILL BE ON: check the array itself.";

// Why a press of the button may not have reached noma. Once noma has the latch, its own warnings tell the rest.
let lostPress = null;

function connectionWarnings({ state, trouble, ended }) {
  if (ended) {
    const text = `${endWords[ended.outcome]} ${sentence(ended.reason ?? "")}${state ? " These are its last values." : ""}`;
    return [{ text, tone: ended.outcome === "failed" ? "bad" : "idle" }];
  }
  if (trouble?.status === 503) {
    return [{ text: "noma is opening the bench.", tone: "idle" }];
  }
  if (trouble) {
    const what =
      trouble instanceof api.Refusal ? `noma cannot tell its state: ${trouble.message}.` : "No answer from noma.";
    return [{ text: `${what} ${checkTheArray}${state ? " These are the last values." : ""}`, tone: "bad" }];
  }
  return [];
}

function rfNow({ state, trouble, troubleSince, ended }) {
  if (state && (ended || !trouble)) {
    return { word: state.rf_state, note: `since ${clockTime(state.rf_since_utc)}: ${state.rf_reason}` };
  }
  const isUnopened = !state && (ended || trouble.status === 503);
  const note = isUnopened ? "the bench is not open." : `since ${clockTime(troubleSince)}: this page has lost noma.`;
  return { word: "unknown", note };
}

function statusText({ state, trouble, ended }) {
  if (ended || trouble) {
    return ended ? "Ended" : trouble.status === 503 ? "Opening the bench" : "Not connected";
  }
  const { latest } = state;
  const cycle = latest ? `Cycle ${latest.cycle.toLocaleString("en")}: ${latest.status}` : "Waiting for the first cycle";
  return `${cycle} · ${state.antennas} antennas, ${state.users} users`;
}

function statusTone({ state, trouble, ended }, warnings) {
  const worst = ["bad", "warn"].find((tone) => warnings.some((warning) => warning.tone === tone));
  const isIdle = ended || trouble || !state.latest;
  return worst ?? (isIdle ? "idle" : state.latest.status === "solved" ? "good" : "warn");
}

/** @returns the RF's state as it is shown: on, off or unknown. */
export function showHeader(view) {
  const { state, trouble, ended } = view;
  const rf = rfNow(view);
  const isTold = Boolean(state) && (Boolean(ended) || !trouble);
  if (isTold && state.rf_off) {
    lostPress = null;
  }
  const told = isTold ? state.warnings : [];
  const warnings = [
    ...(lostPress && rf.word !== "off" ? [{ text: lostPress, tone: "bad" }] : []),
    ...told.map(({ message, is_alarm }) => ({ text: message, tone: is_alarm ? "bad" : "warn" })),
    ...connectionWarnings(view),
  ];
  setList("alert", warnings);

  setText("rf-state", rfWords[rf.word]);
  setText("rf-note", rf.note);
  element("rf").title = rf.note;
  document.body.dataset.rf = rf.word;
  setText("status", statusText(view));
  element("status").dataset.tone = statusTone(view, warnings);
  document.title = `${element("status").dataset.tone === "bad" ? "⚠ " : ""}${state?.name ?? "noma"} · NomaTestbed`;

  const isLatchedOff = rf.word === "off" && Boolean(state.rf_off);
  setText("rf-off", isLatchedOff ? "RF LATCHED OFF" : "TURN RF OFF");
  element("rf-off").setAttribute("aria-pressed", String(isLatchedOff));
  return rf.word;
}

export function wireButton(redraw) {
  element("rf-off").addEventListener("click", async () => {
    lostPress = "RF off was asked for, and is NOT confirmed yet.";
    redraw();
    await api.post("rf-off", {}, api.pageToken).catch((error) => {
      lostPress = `RF off was NOT confirmed. ${error instanceof api.Refusal ? error.message : "Switch it off by hand."}`;
    });
    redraw();
  });
}
