// The panel that answers `why` and `alive`.

import { byId, element, withCode } from "./dom.js";

/** @param {import("./moment.js").Answer} answer */
export function showAnswer({ text, step }) {
  // A line of source has a margin, and its own backticks.
  const row = (/** @type {string} */ line) => (/^\s*\d* \| /.test(line) ? element("pre", "", line) : element("p", "", ...withCode(line.split("`"))));
  byId("answer-text").replaceChildren(...text.trimEnd().split("\n").map(row));
  Object.assign(byId("answer-step"), { hidden: step === null, value: step, textContent: `Go to step ${step}` });
  byId("answer").hidden = false;
  byId("answer").focus({ preventScroll: true });
}
