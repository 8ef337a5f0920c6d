// Numbers as an engineer reads them.

const prefixes = ["p", "n", "µ", "m", "", "k", "M", "G", "T"];
const unprefixed = prefixes.indexOf("");

/** 0.0123 W is "12.3 mW". What was not measured is a dash. */
export function withUnit(value, unit, digits = 3, keepZeros = true) {
  if (value == null) {
    return "–";
  }
  const rounded = Number(value.toPrecision(digits));
  const wanted = rounded === 0 ? 0 : Math.floor(Math.log10(Math.abs(rounded)) / 3);
  const step = Math.max(-unprefixed, Math.min(prefixes.length - unprefixed - 1, wanted));
  const scaled = (rounded / 1000 ** step).toPrecision(digits);
  return `${keepZeros && rounded !== 0 ? scaled : Number(scaled)} ${prefixes[step + unprefixed]}${unit}`;
}

export const decibels = (ratio) => (ratio > 0 ? 10 * Math.log10(ratio) : null);

export const clockTime = (time) => new Date(time).toLocaleTimeString("en-GB");

export const percent = (part, whole) => (whole > 0 ? `${((100 * part) / whole).toFixed(1)} %` : "–");

/** A reason begins in lower case, to follow a colon. */
export const sentence = (reason) => reason.charAt(0).toUpperCase() + reason.slice(1);
