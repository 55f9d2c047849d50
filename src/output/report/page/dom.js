// Helpers that build DOM elements. They never parse markup, so names from a user's files always stay text.
"use strict";

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {Record<string, string | number>} Attributes */

/** @template {Element} T @param {T} node @param {Attributes} attributes @param {Child[]} children */
function populate(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  for (const child of children) if (child) node.append(child);
  return node;
}

/** @template {keyof HTMLElementTagNameMap} K @param {K} tag @param {Attributes} attributes @param {Child[]} children */
function html(tag, attributes = {}, ...children) {
  return populate(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
function svg(tag, attributes, ...children) {
  return populate(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} label @param {() => void} action @param {Attributes} attributes */
function button(label, action, attributes = {}) {
  const node = html("button", { type: "button", ...attributes }, label);
  node.addEventListener("click", action);
  return node;
}

/** @param {string} label @param {string[]} options @param {number} first @param {(index: number) => void} chosen */
function menu(label, options, first, chosen) {
  const select = html("select", { "aria-label": label }, ...options.map((text) => html("option", {}, text)));
  select.selectedIndex = first;
  select.addEventListener("change", () => chosen(select.selectedIndex));
  return html("label", {}, `${label} `, select);
}

/** @param {string[]} header @param {string[][]} rows */
function table(header, rows) {
  const headerRow = html("tr", {}, ...header.map((text) => html("th", { scope: "col" }, text)));
  const body = rows.map((row) => html("tr", {}, ...row.map((text) => html("td", {}, text))));
  return html("div", { class: "table", tabindex: 0 }, populate(html("table", {}, headerRow), {}, body));
}

/** Returns a row of tiles with headline numbers.
 * @param {string[][]} pairs Each pair is a caption and a value. */
function keyFigures(pairs) {
  const boxes = pairs.map(([caption, value]) => html("div", {}, html("dt", {}, caption), html("dd", {}, value)));
  return html("dl", { class: "figures" }, ...boxes);
}

/** @param {string} title @param {string} extension @param {Blob} blob */
function download(title, extension, blob) {
  const name = title.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 60);
  const link = html("a", { href: URL.createObjectURL(blob), download: `${name}.${extension}` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

/** @param {HTMLCanvasElement} canvas */
function contextOf(canvas) {
  return /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
}
