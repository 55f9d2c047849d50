// Numbers as people say them.
"use strict";

/** @param {number} value @param {number} digits */
function figure(value, digits = 4) {
  const precision = Math.abs(value) >= 10 ** (digits - 1) ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return value.toLocaleString("en-US", precision);
}

/** Never 100 % unless it is all, and never 0 % unless it is none.
 * @param {number} part @param {number} whole */
function percent(part, whole) {
  const share = (100 * part) / whole;
  if (share > 99.9 && part < whole) return "over 99.9 %";
  return share < 0.1 && part > 0 ? "under 0.1 %" : `${Number((share || 0).toFixed(1))} %`;
}

/** @param {number} seconds */
function duration(seconds) {
  if (seconds < 119.95) return `${Number(seconds.toFixed(1))} s`;
  const whole = Math.round(seconds);
  const [large, small, units] =
    whole < 3600 ? [whole / 60, whole % 60, ["min", "s"]] : [whole / 3600, (whole % 3600) / 60, ["h", "min"]];
  return `${Math.floor(large)} ${units[0]}${small >= 1 ? ` ${Math.floor(small)} ${units[1]}` : ""}`;
}

/** @param {number} seconds */
function clock(seconds) {
  const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map((part) => String(Math.floor(part + 1e-6)).padStart(2, "0"));
  return parts.slice(seconds < 3600 ? 1 : 0).join(":");
}

/** @param {number} count */
function persons(count) {
  return count === 1 ? "1 person" : `${figure(count)} people`;
}

/** The least of 1, 2 or 5 times a power of ten that is not below the value.
 * @param {number} value */
function roundStep(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((factor) => factor * power >= value * 0.999) ?? 10);
}

/** @param {string} text @param {number} letters */
function shortened(text, letters) {
  const all = [...text];
  return all.length > letters ? `${all.slice(0, letters - 1).join("")}…` : text;
}

/** Unlike Math.max, for lists of any length; what is not a number is left out.
 * @param {ArrayLike<number>} values */
function rangeOf(values) {
  let [low, high] = [Infinity, -Infinity];
  for (let k = 0; k < values.length; ++k) {
    if (values[k] < low) low = values[k];
    if (values[k] > high) high = values[k];
  }
  return [low, high];
}
