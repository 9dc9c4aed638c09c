// The continuation: a row for each call, with the work in it that waits for a value.

import { counted, element } from "./dom.js";

/** @typedef {import("./moment.js").Frame} Frame */

const MOST_CALLS_LISTED = 60;
const MOST_WAITING_LISTED = 8;
/** Beyond this many rows, each call below the top one keeps to a line. */
const ROOMY_UP_TO = 10;

/** @param {Frame} frame */
function waitingWork(frame) {
  const pieces = frame.text.split(/(□)/).map((piece) => (piece === "□" ? element("i", "") : piece));
  const work = element("span", "", ...pieces);
  work.title = frame.text;
  return work;
}

/**
 * @param {string} name
 * @param {Frame[]} waiting innermost first
 */
function callRow(name, waiting) {
  const work = waiting.slice(0, MOST_WAITING_LISTED).map(waitingWork);
  if (waiting.length > work.length) work.push(element("span", "", `… ${waiting.length - work.length} more`));
  const row = element("li", "", element("b", "", name), element("div", "", ...work));
  row.title = name;
  return row;
}

/**
 * @param {HTMLElement} list
 * @param {Iterable<Frame>} frames from the top down
 * @param {number} calls how many calls are waiting in all
 */
export function showStack(list, frames, calls) {
  const rows = [];
  /** @type {Frame[]} */
  let waiting = [];
  for (const frame of frames) {
    if (rows.length === MOST_CALLS_LISTED) break;
    if (frame.isCall) {
      rows.push(callRow(frame.text, waiting));
      waiting = [];
    } else {
      waiting.push(frame);
    }
  }
  const leftOut = calls - rows.length;
  rows.push(leftOut > 0 ? element("li", "more", `… ${counted(leftOut, "more call")}`) : callRow("top level", waiting));
  list.classList.toggle("crowded", rows.length > ROOMY_UP_TO);
  list.replaceChildren(...rows);
}
