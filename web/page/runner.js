// Run: the whole program at full speed, in a worker of its own.

import { byId, element } from "../../crates/watch/src/viewer/page/dom.js";
import { enlargeDrawing, openPane } from "../../crates/watch/src/viewer/page/panes.js";
import { Engine, Stopped } from "./engine.js";

/** @typedef {{text: string, isError: boolean}} Piece */

const MOST_SHOWN = { characters: 100000, lines: 3000 };
const DRAWING_MILLISECONDS = 100;
const OUTDATED = ", before the last edit";

/** @param {string} text */
function lineCount(text) {
  return text.split("\n").length - 1;
}

/** @param {number} milliseconds */
function inWords(milliseconds) {
  return milliseconds < 1000 ? `${Math.ceil(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(2)} s`;
}

export class Runner {
  /** @param {() => void} onChange called when a run starts or ends */
  constructor(onChange) {
    this.onChange = onChange;
    this.engine = new Engine((news) => this.add(news.pieces, news.isCut));
    /** @type {Piece[]} */
    this.pieces = [];
    this.isCut = false;
    this.runs = 0;
    this.isRunning = false;
    this.timer = 0;
  }

  /**
   * Gives the error that ended the run, if there is one with a place.
   * @param {import("./link.js").Draft} draft
   * @returns {Promise<import("./editor.js").Problem | null>}
   */
  async run(draft) {
    this.stop();
    const [run, start] = [++this.runs, performance.now()];
    Object.assign(this, { pieces: [], isCut: false, isRunning: true });
    this.show("running…");
    enlargeDrawing(false);
    openPane("output", true);
    byId("output-pane").scrollIntoView({ block: "nearest" });
    try {
      const { status, report, failure, milliseconds } = await this.engine.call("run", draft);
      this.add([{ text: report, isError: true }], false);
      this.finish(`${report ? "failed" : status === 0 ? "finished" : `exited with status ${status}`} after ${inWords(milliseconds)}`);
      // A worker never gives back the memory that it has grown to.
      if (milliseconds > 500) this.engine.restart();
      return failure;
    } catch (error) {
      if (run !== this.runs) return null;
      if (!(error instanceof Stopped)) this.add([{ text: `error: ${/** @type {Error} */ (error).message}\n`, isError: true }], false);
      this.finish(error instanceof Stopped ? "stopped" : `failed after ${inWords(performance.now() - start)}`);
      return null;
    }
  }

  stop() {
    if (this.isRunning) this.engine.restart();
  }

  /** @param {string} state */
  finish(state) {
    this.isRunning = false;
    this.show(state);
  }

  /** @param {string} state */
  show(state) {
    [byId("run-output").hidden, byId("output").hidden, byId("output-about").textContent] = [false, true, state];
    this.draw();
    this.onChange();
  }

  /** Says that the output is not of the program as it now stands. */
  outdate() {
    const about = byId("output-about");
    if (about.textContent && !about.textContent.endsWith(OUTDATED)) about.textContent += OUTDATED;
  }

  /** Gives the pane back to the stepper. */
  hide() {
    if (!this.isRunning) [byId("run-output").hidden, byId("output").hidden, byId("output-about").textContent] = [true, false, ""];
  }

  /**
   * @param {Piece[]} pieces
   * @param {boolean} isCut
   */
  add(pieces, isCut) {
    this.isCut ||= isCut;
    for (const piece of pieces) this.pieces.push(piece);
    this.timer ||= setTimeout(() => this.draw(), DRAWING_MILLISECONDS);
  }

  /** Keeps only the end of the output. */
  trim() {
    const kept = [];
    let { characters, lines } = MOST_SHOWN;
    for (const piece of this.pieces.toReversed()) {
      const text = piece.text.slice(Math.max(0, piece.text.length - characters)).split("\n").slice(-lines - 1).join("\n");
      kept.push({ ...piece, text });
      [characters, lines] = [characters - text.length, lines - lineCount(text)];
      if (text === piece.text) continue;
      this.isCut = true;
      break;
    }
    this.pieces = kept.reverse();
  }

  draw() {
    clearTimeout(this.timer);
    this.timer = 0;
    this.trim();
    const pane = byId("run-output");
    const parts = this.pieces.map(({ text, isError }) => (isError ? element("span", "error", text) : text));
    pane.replaceChildren(...(this.isCut ? [element("span", "error", "… Only the end of the output is shown.\n")] : []), ...parts);
    pane.normalize();
    pane.scrollTop = pane.scrollHeight;
  }
}
