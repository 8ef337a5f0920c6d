// The settings form.

import * as api from "./api.js";
import { element, setText } from "./dom.js";
import { decibels, withUnit } from "./units.js";

const form = element("settings");

// Only what the user has edited is sent, so a rounded value on screen never replaces an exact one.
const edited = new Set();
let inForce = null;

function report(text, isRefusal) {
  setText("outcome", text);
  element("outcome").classList.toggle("refused", isRefusal);
  for (const field of form.querySelectorAll("[name]")) {
    field.setAttribute("aria-invalid", String(isRefusal && edited.has(field.name)));
  }
}

export const floorText = (floor) => (floor > 0 ? `${Number(decibels(floor).toFixed(2))} dB` : "0");

function floorsText(floors) {
  const texts = floors.map(floorText);
  return new Set(texts).size === 1 ? texts[0] : texts.join("; ");
}

// A comma may be a decimal mark, so bare ones part the floors only where that gives one for each user.
function splitFloors(text, users) {
  const inner = text.trim().replace(/^\[(.*)\]$/, "$1");
  const parts = inner.split(/;|,\s|(?<=dB),/i);
  const isBareList = parts.length === 1 && users > 1 && inner.split(",").length === users;
  if (isBareList && users === 2 && inner === text.trim() && !inner.includes(".")) {
    throw new Error(
      `“${inner}” could be one floor or two. Write ${inner.replace(",", ".")} or ${inner.replace(",", "; ")}.`,
    );
  }
  return (isBareList || (parts.length === 1 && inner.split(",").length > 2) ? inner.split(",") : parts).map((part) =>
    part.trim(),
  );
}

// A floor whose text was left as it was shown keeps its exact value.
function typedFloors(text, exact) {
  const parts = splitFloors(text, exact.length);
  const each = parts.length === 1 ? exact.map(() => parts[0]) : parts;
  return each.map((part, user) => (user < exact.length && part === floorText(exact[user]) ? exact[user] : part));
}

const typedValue = (key) =>
  key === "min_sinr" ? typedFloors(form.elements[key].value, inForce.min_sinr) : form.elements[key].value;

export function showControls({ settings, limits }) {
  inForce = settings;
  if (form.elements.design.length === 0) {
    form.elements.design.append(...limits.designs.map((design) => new Option(design)));
  }
  const texts = {
    power_budget_w: withUnit(settings.power_budget_w, "W", 6, false),
    min_sinr: floorsText(settings.min_sinr),
    design: settings.design,
  };
  for (const [key, text] of Object.entries(texts)) {
    const field = form.elements[key];
    if (!edited.has(key) && field.value !== text) {
      field.value = text;
    }
    setText(field.nextElementSibling, edited.has(key) ? `Not applied. In force: ${text}` : "");
  }
  setText("budget-hint", `up to ${withUnit(limits.max_power_w, "W", 6, false)}`);
  element("token-field").hidden = api.hasToken();
  element("discard").hidden = edited.size === 0;
}

function takeToken() {
  const token = element("token").value.trim();
  element("token").value = "";
  if (token && !api.setToken(token)) {
    throw new Error("That is not the token. It has only letters, digits, - and _.");
  }
}

form.addEventListener("input", ({ target }) => {
  if (target.name) {
    edited.add(target.name);
  }
  report("", false);
});

element("discard").addEventListener("click", () => {
  edited.clear();
  report("", false);
});

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  report("", false);
  try {
    takeToken();
    const { settings } = await api.post(
      "settings",
      Object.fromEntries([...edited].map((key) => [key, typedValue(key)])),
    );
    inForce = settings;
    edited.clear();
    report("Applied", false);
  } catch (error) {
    report(error.message, true);
  }
});
