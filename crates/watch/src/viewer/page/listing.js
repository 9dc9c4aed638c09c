// A pane of program text with one stretch marked.

import { element } from "./dom.js";

/** @typedef {import("./moment.js").Stretch} Stretch */

/** Only so many lines around the mark are in the page, which keeps a huge program quick. */
const LINES_IN_PAGE = 600;
const TOKEN_CLASSES = ["", "comment", "string", "number", "bracket"];

/**
 * For each UTF-8 byte of a text, which is what Rust counts, its place in UTF-16 units, which JavaScript counts.
 * @param {string} text
 */
export function offsetsOf(text) {
  const bytes = new TextEncoder().encode(text);
  const offsets = new Uint32Array(bytes.length + 1);
  bytes.forEach((byte, at) => {
    offsets[at + 1] = offsets[at] + (byte >= 0xf0 ? 2 : (byte & 0xc0) === 0x80 ? 0 : 1);
  });
  return offsets;
}

/** A text, with what is needed to find and colour its lines. */
class Lines {
  /**
   * @param {string} text
   * @param {RegExp} tokens has a group for each of the token classes
   */
  constructor(text, tokens) {
    this.text = text;
    this.end = text.trimEnd().length;
    this.starts = [0, ...[...text.trimEnd().matchAll(/\n/g)].map((found) => found.index + 1)];
    this.classes = new Uint8Array(text.length);
    for (const found of text.matchAll(tokens)) {
      const group = found.findIndex((part, index) => index > 0 && part !== undefined);
      this.classes.fill(Math.max(group, 0), found.index, found.index + found[0].length);
    }
    this.offsets = offsetsOf(text);
  }

  /**
   * The line that holds a byte, counted from 0.
   * @param {number} byte
   */
  lineOf(byte) {
    let [low, high] = [0, this.starts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.starts[middle] <= this.offsets[byte]) low = middle;
      else high = middle;
    }
    return low;
  }

  /**
   * @param {number} from
   * @param {number} to
   */
  coloured(from, to) {
    const pieces = document.createDocumentFragment();
    for (let start = from, end = from; start < to; start = end) {
      while (end < to && this.classes[end] === this.classes[start]) end++;
      const [text, name] = [this.text.slice(start, end), TOKEN_CLASSES[this.classes[start]]];
      pieces.append(name ? element("span", name, text) : text);
    }
    return pieces;
  }

  /**
   * @param {number} line
   * @param {Stretch | null} marked
   */
  content(line, marked) {
    const [start, end] = [this.starts[line], (this.starts[line + 1] ?? this.end + 1) - 1];
    if (!marked) return [this.coloured(start, end)];
    const indent = Math.max(0, this.text.slice(start, end).search(/\S/));
    const from = Math.min(end, Math.max(start + indent, this.offsets[marked.start]));
    const to = Math.max(from, Math.min(end, this.offsets[marked.end]));
    return [this.coloured(start, from), element("mark", "", this.coloured(from, to)), this.coloured(to, end)];
  }
}

export class Listing {
  /**
   * @param {HTMLElement} pane
   * @param {{commentMarks: string[], quoteMarks: string[]}} syntax
   * @param {(text: string, line: number) => boolean} isVisited
   */
  constructor(pane, { commentMarks, quoteMarks }, isVisited = () => false) {
    const literal = (/** @type {string} */ text) => text.replace(/\W/g, "\\$&");
    const comments = commentMarks.map((mark) => `${literal(mark)}.*`).join("|") || "(?!)";
    const strings = quoteMarks.map(literal).map((mark) => `${mark}(?:\\\\.|[^${mark}\\\\])*${mark}`).join("|") || "(?!)";
    this.tokens = new RegExp(`(${comments})|(${strings})|(\\d[\\d.]*)|([()[\\]{}]+)|[A-Za-z_][\\w/~-]*`, "g");
    this.pane = pane;
    this.isVisited = isVisited;
    /** @type {Map<string, Lines>} */
    this.known = new Map();
    this.shown = this.lines("");
    this.firstLine = 0;
    /** @type {number[]} */
    this.markedLines = [];
  }

  /** @param {string} text */
  lines(text) {
    const lines = this.known.get(text) ?? new Lines(text, this.tokens);
    this.known.set(text, lines);
    return lines;
  }

  /**
   * @param {Lines} lines
   * @param {number} around
   */
  fill(lines, around) {
    this.shown = lines;
    this.firstLine = Math.max(0, Math.min(around - LINES_IN_PAGE / 2, lines.starts.length - LINES_IN_PAGE));
    const rows = lines.starts.slice(this.firstLine, this.firstLine + LINES_IN_PAGE).map((_, index) => {
      const line = this.firstLine + index;
      const row = element("div", this.isVisited(lines.text, line) ? "visited" : "", ...lines.content(line, null));
      row.dataset.line = String(line + 1);
      row.style.setProperty("--indent", String(Math.min(24, Math.max(0, row.textContent.search(/\S/)))));
      return row;
    });
    this.pane.replaceChildren(...rows);
  }

  /** @param {number} line */
  row(line) {
    return /** @type {HTMLElement | undefined} */ (this.pane.children[line - this.firstLine]);
  }

  /** @param {Stretch | null} stretch null leaves the text, with nothing marked */
  mark(stretch) {
    for (const line of this.markedLines.splice(0)) {
      this.row(line)?.replaceChildren(...this.shown.content(line, null));
      this.row(line)?.classList.remove("here");
    }
    if (!stretch) return;
    const lines = this.lines(stretch.text);
    const [first, last] = [lines.lineOf(stretch.start), lines.lineOf(Math.max(stretch.start, stretch.end - 1))];
    if (lines !== this.shown || !this.row(first)) this.fill(lines, first);
    for (let line = first; line <= last && this.row(line); line++) {
      this.row(line)?.replaceChildren(...lines.content(line, stretch));
      this.markedLines.push(line);
    }
    this.row(first)?.classList.add("here");
    this.reveal();
  }

  /** Scrolls only if the start of the mark is out of sight. */
  reveal() {
    const [mark, pane] = [this.pane.querySelector("mark"), this.pane];
    if (!mark) return;
    const bottom = mark.offsetTop + Math.min(mark.offsetHeight, pane.clientHeight / 2);
    if (mark.offsetTop < pane.scrollTop || bottom > pane.scrollTop + pane.clientHeight) {
      pane.scrollTop = mark.offsetTop - pane.clientHeight / 3;
    }
  }
}
