// Everything reaches the page as a text node, so users' text is never read as markup.

/** @import { Result, Value } from "./lib/wspext/types.js" */

const MOST_ROWS = 500;

/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} selector
 * @param {new () => T} [kind]
 * @returns {T}
 */
export function find(selector, kind) {
  const element = document.querySelector(selector);
  if (!(element instanceof (kind ?? HTMLElement))) throw new Error(`the page lacks ${selector}`);
  return /** @type {T} */ (element);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, unknown>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @param {Value} value */
function shown(value) {
  return value instanceof Uint8Array ? `(${value.length} bytes)` : String(value ?? "NULL");
}

/** @param {Result} result */
export function table({ columns, rows }) {
  /** @type {(tag: "th" | "td", cells: Value[]) => HTMLElement} */
  const line = (tag, cells) => make("tr", {}, ...cells.map((cell) => make(tag, {}, shown(cell))));
  const lines = rows.slice(0, MOST_ROWS).map((row) => line("td", row));
  const note = rows.length > MOST_ROWS ? `The first ${MOST_ROWS} of ${rows.length} rows.` : "";
  return make(
    "div",
    {},
    make("table", {}, line("th", columns), ...lines),
    make("p", { className: "hint" }, rows.length ? note : "No rows."),
  );
}
