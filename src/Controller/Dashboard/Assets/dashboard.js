// Polls the run and draws it. The browser asks at its own pace, so the loop never waits for it.

import * as api from "./api.js";
import { buildCharts } from "./charts.js";
import { showControls } from "./controls.js";
import { element } from "./dom.js";
import { showHeader, wireButton } from "./header.js";
import { showBench, showLists, showPlan, showTiles } from "./panels.js";
import { buildUsers, pickedUser, showUsers } from "./users.js";

const pollMs = 250;
const overdueMs = 2000;
const keptCycles = 10000;

// `trouble` is why the state is not current, and `ended` how the run ended, if noma could still tell.
const view = { state: null, trouble: null, troubleSince: null, ended: null };
let cycles = [];
let charts = [];
let drawn = null;

function rebuildCharts() {
  for (const { chart } of charts) {
    chart.remove();
  }
  charts = buildCharts(view.state, pickedUser());
  drawn = null;
}

// Most polls of a slow or a stuck loop bring nothing new, and drawing is what costs.
function drawCharts(shown, weights) {
  const wanted = [shown[0]?.cycle, shown.at(-1)?.cycle, weights && view.state.latest.cycle].join();
  if (wanted !== drawn) {
    drawn = wanted;
    for (const { chart, columns } of charts) {
      chart.show(columns(shown, weights, view.state.latest?.plan));
    }
  }
}

function draw() {
  const { state, trouble, ended } = view;
  if (!(state || trouble || ended)) {
    return;
  }
  const rf = showHeader(view);
  const isLive = !trouble && !ended;
  document.body.classList.toggle("offline", !isLive);
  document.body.classList.toggle("stale", !isLive || Boolean(state.latest?.stale));
  if (state) {
    const since = cycles.at(-1)?.seconds - Number(element("span").value);
    const shown = cycles.filter((cycle) => cycle.seconds >= since);
    const weights = rf === "off" ? null : state.latest?.sent_weights;
    document.body.classList.toggle("silent", !weights);
    showTiles(state, shown, isLive);
    showUsers(state, shown);
    showPlan(state, shown);
    showLists(state, isLive);
    showControls(state);
    drawCharts(shown, weights);
  }
}

function redrawCharts() {
  if (view.state) {
    rebuildCharts();
    draw();
  }
}

function adopt(state) {
  const isFirst = view.state === null;
  view.state = state;
  if (isFirst) {
    showBench(state);
    buildUsers(state, redrawCharts);
    rebuildCharts();
  }
}

function noteTrouble(error) {
  view.troubleSince = view.trouble ? view.troubleSince : Date.now();
  view.trouble = error;
  draw();
}

function noteEnd(last) {
  view.ended = last.ended;
  if (last.start_utc) {
    adopt(last);
  } else {
    // noma has no last state to tell, and an older one says nothing about RF.
    view.state = null;
  }
  draw();
}

async function refresh() {
  const [state, fresh] = await Promise.all([api.get("state"), api.get(`cycles?after=${cycles.at(-1)?.cycle ?? -1}`)]);
  if (view.state ? view.state.start_utc !== state.start_utc : view.ended) {
    // Another run has taken the port, and the page's token is no longer good.
    location.reload();
    return;
  }
  cycles = cycles
    .concat(fresh.map((cycle) => ({ ...cycle, seconds: Date.parse(cycle.time_utc) / 1000 })))
    .slice(-keptCycles);
  if (!view.ended) {
    view.trouble = null;
    view.ended = state.ended;
    adopt(state);
    api.listenForEnd(noteEnd);
  }
}

async function poll() {
  const overdue = setTimeout(() => noteTrouble(new Error("overdue")), overdueMs);
  await refresh().catch((error) => {
    // A bench that is being opened after this page's run has ended is another run's.
    if (error.status === 503 && (view.state || view.ended)) {
      location.reload();
    }
    noteTrouble(error);
  });
  clearTimeout(overdue);
  setTimeout(poll, view.trouble ? 4 * pollMs : pollMs);
  draw();
}

wireButton(draw);
element("span").addEventListener("change", draw);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redrawCharts);

// Listening comes first, so that a page that has shown the run is sure to hear of its end.
await api.listenForEnd(noteEnd);
poll();
