// The whole run in one strip: the depth of the stack above, the size of the heap below.

import { byId } from "./dom.js";

/**
 * Fills the area under a series. A column of pixels takes the highest of its values, so no peak is lost.
 * @param {CanvasRenderingContext2D} pen
 * @param {number[]} values
 * @param {{floor: number, least: number, top: number, height: number, colour: string}} band
 */
function drawSeries(pen, values, { floor, least, top, height, colour }) {
  const { width } = pen.canvas;
  const range = Math.max(least, values.reduce((a, b) => Math.max(a, b)) - floor);
  const indexAt = (/** @type {number} */ x) => Math.round((x / width) * (values.length - 1));
  pen.beginPath();
  for (let x = 0; x <= width; x++) {
    const highest = values.slice(indexAt(x), Math.max(indexAt(x) + 1, indexAt(x + 1))).reduce((a, b) => Math.max(a, b));
    pen.lineTo(x, top + height - ((highest - floor) / range) * height);
  }
  pen.strokeStyle = pen.fillStyle = colour;
  pen.lineWidth = 1.5 * devicePixelRatio;
  pen.stroke();
  pen.lineTo(width, top + height);
  pen.lineTo(0, top + height);
  pen.globalAlpha = 0.2;
  pen.fill();
  pen.globalAlpha = 1;
}

/** @param {import("./moment.js").Extent["profile"]} profile */
export function drawTimeline({ calls, objects, collections }) {
  const canvas = /** @type {HTMLCanvasElement} */ (byId("chart"));
  [canvas.width, canvas.height] = [canvas.clientWidth * devicePixelRatio, canvas.clientHeight * devicePixelRatio];
  const pen = canvas.getContext("2d");
  if (!pen || canvas.width === 0 || calls.length === 0) return;
  const colourOf = (/** @type {string} */ id) => getComputedStyle(byId(id)).color;
  const lowest = (/** @type {number[]} */ values) => values.reduce((a, b) => Math.min(a, b));
  const height = canvas.height * 0.38;
  drawSeries(pen, calls, { floor: Math.max(0, lowest(calls) - 1), least: 4, top: canvas.height * 0.08, height, colour: colourOf("calls-key") });
  drawSeries(pen, objects, { floor: lowest(objects), least: 10, top: canvas.height * 0.54, height, colour: colourOf("objects-key") });
  pen.fillStyle = colourOf("timeline");
  collections.forEach((collects, index) => {
    const x = (index / Math.max(1, collections.length - 1)) * canvas.width;
    if (collects) pen.fillRect(x - devicePixelRatio, canvas.height * 0.54, 2 * devicePixelRatio, height);
  });
}
