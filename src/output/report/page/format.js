// Formats numbers, times and names for display.
"use strict";

/** @param {number} value @param {number} digits */
function formatNumber(value, digits = 4) {
  const precision = Math.abs(value) >= 10 ** (digits - 1) ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return value.toLocaleString("en-US", precision);
}

/** Formats a percentage. Rounding never yields 100 % or 0 % unless that is exact.
 * @param {number} part @param {number} whole */
function formatPercent(part, whole) {
  const share = (100 * part) / whole;
  if (share > 99.9 && part < whole) return "over 99.9 %";
  return share < 0.1 && part > 0 ? "under 0.1 %" : `${Number((share || 0).toFixed(1))} %`;
}

/** @param {number} seconds */
function formatDuration(seconds) {
  if (seconds < 119.95) return `${Number(seconds.toFixed(1))} s`;
  const whole = Math.round(seconds);
  const [large, small, units] =
    whole < 3600 ? [whole / 60, whole % 60, ["min", "s"]] : [whole / 3600, (whole % 3600) / 60, ["h", "min"]];
  return `${Math.floor(large)} ${units[0]}${small >= 1 ? ` ${Math.floor(small)} ${units[1]}` : ""}`;
}

/** @param {number} seconds */
function formatClock(seconds) {
  const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map((part) => String(Math.floor(part + 1e-6)).padStart(2, "0"));
  return parts.slice(seconds < 3600 ? 1 : 0).join(":");
}

/** @param {number} count */
function formatPeople(count) {
  return count === 1 ? "1 person" : `${formatNumber(count)} people`;
}

/** Returns a step for ticks or classes: the value rounded up to 1, 2 or 5 times a power of ten.
 * @param {number} value */
function niceStep(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((factor) => factor * power >= value * 0.999) ?? 10);
}

/** @param {string} text @param {number} maxLength */
function truncate(text, maxLength) {
  const all = [...text];
  return all.length > maxLength ? `${all.slice(0, maxLength - 1).join("")}…` : text;
}

/** Returns the minimum and the maximum. Unlike Math.max, it takes lists of any length, and skips NaN.
 * @param {ArrayLike<number>} values */
function rangeOf(values) {
  let [low, high] = [Infinity, -Infinity];
  for (let k = 0; k < values.length; ++k) {
    if (values[k] < low) low = values[k];
    if (values[k] > high) high = values[k];
  }
  return [low, high];
}
