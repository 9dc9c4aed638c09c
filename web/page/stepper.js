// Keeps the player on the program that is in the editor, through edits, long moves and Stop.

import { byId, counted } from "../../crates/watch/src/viewer/page/dom.js";
import { explain, showFailure } from "../../crates/watch/src/viewer/page/explanation.js";
import { Player } from "../../crates/watch/src/viewer/page/player.js";
import { Engine, Stopped } from "./engine.js";
import { LiveRun } from "./live-run.js";

/** @typedef {import("./link.js").Draft} Draft */

/** In milliseconds: when a call starts to count as long, how long it gets to heed Stop, and the lull before a survey. */
const WAIT = { long: 150, halt: 700, survey: 120 };

export class Stepper {
  /**
   * @param {import("./editor.js").Editor} editor
   * @param {{onArrival: (isReopening: boolean) => void, onBusy: () => void}} listener
   */
  constructor(editor, listener) {
    this.editor = editor;
    this.listener = listener;
    this.engine = new Engine((step) => (byId("total").textContent = `at ${step}…`));
    this.player = new Player({
      markSource: (site) => editor.mark(site?.source ?? null, !(this.isReopening && editor.view.hasFocus)),
      onArrival: ({ place }) => {
        this.step = place.ending?.[0] === "finished" && !place.isFirst ? Infinity : place.step;
        listener.onArrival(this.isReopening);
      },
      onTrouble: (error) => this.showTrouble(error),
    });
    /** Where an edited program is opened again. */
    this.step = 1;
    /** @type {Draft | null} */
    this.draft = null;
    /** @type {import("./editor.js").Problem[]} */
    this.problems = [];
    this.isReading = false;
    this.isReopening = false;
    this.longCalls = 0;
  }

  /** @type {Engine["call"]} */
  async call(method, ...args) {
    let isLong = false;
    const timer = setTimeout(() => {
      [isLong, this.longCalls] = [true, this.longCalls + 1];
      this.listener.onBusy();
    }, WAIT.long);
    try {
      return await this.engine.call(method, ...args);
    } finally {
      clearTimeout(timer);
      this.longCalls -= Number(isLong);
      this.listener.onBusy();
    }
  }

  /**
   * Of the edits that come while one is being read, only the last is read.
   * @param {Draft} draft
   * @param {number} step
   */
  async open(draft, step = this.step) {
    Object.assign(this, { draft, step });
    this.player.unload();
    if (this.isReading) return;
    this.isReading = true;
    const opening = await this.call("open", draft).catch((error) => this.showTrouble(error));
    this.isReading = false;
    if (draft !== this.draft) this.open(/** @type {Draft} */ (this.draft));
    else if (opening) await this.begin(opening.problems, opening.about);
  }

  /**
   * @param {import("./editor.js").Problem[]} problems
   * @param {import("../../crates/watch/src/viewer/page/moment.js").About | null} about
   */
  async begin(problems, about) {
    this.editor.showProblems((this.problems = problems));
    const summary = problems.length > 0 ? `${counted(problems.length, about ? "warning" : "error")}: ${problems[0].message.split("\n")[0]}` : "";
    byId("source-name").textContent = summary || "click a line's number for a breakpoint";
    if (!about) {
      this.showNoRun("The program can't start until this is mended.", problems.map((problem) => problem.report).join("\n"));
      return this.listener.onArrival(true);
    }
    /** What is left of a move in one program must not reach the next. @type {Engine["call"]} */
    const call = (method, ...args) => (this.player.run === run ? this.call(method, ...args) : Promise.reject(new Stopped()));
    /** @type {LiveRun} */
    const run = new LiveRun(call, about, () => this.editor.breakpoints());
    this.player.load(run);
    this.isReopening = true;
    await this.player.go({ to: "step", number: this.step });
    if (this.player.run !== run) return;
    this.isReopening = false;
    setTimeout(() => this.player.run === run && this.player.inBackground(() => run.survey()), WAIT.survey);
  }

  /**
   * @param {string} sentence
   * @param {string} report
   */
  showNoRun(sentence, report) {
    this.player.load(null);
    explain("error", sentence);
    showFailure(report);
  }

  /** @param {unknown} error */
  showTrouble(error) {
    if (!(error instanceof Stopped)) this.showNoRun("The program can't be stepped.", `error: ${error instanceof Error ? error.message : error}`);
  }

  /** A move ends where it has got to. Anything else that takes long loses its worker, and starts again. */
  stop() {
    if (this.longCalls === 0) return;
    this.player.dropWaiting();
    const timer = setTimeout(() => {
      const wasReading = this.isReading;
      this.engine.restart();
      if (wasReading) this.showNoRun("Reading the program was stopped. An edit starts it again.", "");
      else if (this.draft) this.open(this.draft, this.isReopening ? 1 : this.step);
    }, WAIT.halt);
    this.engine.call("halt").catch(() => {}).finally(() => clearTimeout(timer));
  }
}
