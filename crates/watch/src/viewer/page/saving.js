// Saves the drawing as a file that stands alone.

import { element, figure } from "./dom.js";

const STYLES = [
  "fill", "stroke", "stroke-width", "stroke-dasharray", "opacity", "display",
  "font-family", "font-size", "font-weight", "text-anchor", "dominant-baseline", "white-space",
];
/** A PNG has so many pixels for each of the drawing's, if that keeps it within what a canvas can hold. */
const PNG = { density: 3, mostPixelsLong: 16000 };

/**
 * A copy with its styles written into it, cut down to what is drawn.
 * @param {SVGSVGElement} svg
 */
function standalone(svg) {
  const copy = /** @type {SVGSVGElement} */ (svg.cloneNode(true));
  const parts = copy.querySelectorAll("*");
  svg.querySelectorAll("*").forEach((part, index) => {
    const style = getComputedStyle(part);
    const names = part.tagName === "text" ? STYLES : STYLES.slice(0, 6);
    for (const name of parts[index].getAttributeNames()) if (name.startsWith("data-")) parts[index].removeAttribute(name);
    for (const name of names) parts[index].setAttribute(name === "white-space" ? "style" : name, name === "white-space" ? "white-space: pre" : style.getPropertyValue(name));
  });
  const drawn = svg.getBBox();
  const [x, y, width, height] = [drawn.x - 8, drawn.y - 8, drawn.width + 16, drawn.height + 16].map(Math.round);
  copy.prepend(figure("rect", { x, y, width, height, fill: getComputedStyle(svg).backgroundColor }));
  copy.removeAttribute("aria-hidden");
  for (const [name, value] of Object.entries({ viewBox: `${x} ${y} ${width} ${height}`, width, height })) copy.setAttribute(name, String(value));
  // XML has no way to hold most control characters, which a program's names can have.
  const text = new XMLSerializer().serializeToString(copy).replace(/\p{Cc}|[\ufffe\uffff]/gu, "\ufffd");
  return { file: new Blob([text], { type: "image/svg+xml" }), width, height };
}

/**
 * @param {{file: Blob, width: number, height: number}} drawing
 * @returns {Promise<Blob | null>}
 */
async function rastered({ file, width, height }) {
  const [image, canvas] = [new Image(), document.createElement("canvas")];
  const density = Math.min(PNG.density, PNG.mostPixelsLong / Math.max(width, height));
  [canvas.width, canvas.height, image.src] = [width * density, height * density, URL.createObjectURL(file)];
  await image.decode();
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

/**
 * @param {SVGSVGElement} svg
 * @param {string} name
 * @param {"svg" | "png"} format
 */
export async function saveDrawing(svg, name, format) {
  const drawing = standalone(svg);
  const file = format === "svg" ? drawing.file : await rastered(drawing);
  if (!file) return;
  const link = Object.assign(/** @type {HTMLAnchorElement} */ (element("a", "")), { href: URL.createObjectURL(file), download: `${name}.${format}` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
