// Plays a run, recorded or live: it makes the moves, and shows each stop in the panes.

import { showAnswer } from "./answer.js";
import { CollectionShow } from "./collection.js";
import { byId, counted, element, isPressed } from "./dom.js";
import { explainMoment, setBusy } from "./explanation.js";
import { HeapPane } from "./heap-pane.js";
import { Listing } from "./listing.js";
import { isPaneChosen, openPane } from "./panes.js";
import { Prediction } from "./prediction.js";
import { showStack } from "./stack.js";
import { drawTimeline } from "./timeline.js";

/**
 * @typedef {import("./moment.js").Moment} Moment
 * @typedef {import("./moment.js").Goal} Goal
 * @typedef {import("./moment.js").Run} Run
 *
 * What differs between the viewer and the playground.
 * @typedef {object} Host
 * @property {(site: import("./moment.js").Site | null) => void} markSource
 * @property {(moment: Moment) => void} onArrival
 * @property {(error: unknown) => void} onTrouble
 */

/** The drawing is laid out for so many steps on each side of where a jump lands, from so many pictures. */
const FORESIGHT = { steps: 5000, samples: 40 };

/**
 * Whether desugaring has only rearranged the source's own words.
 * @param {string} core
 * @param {string} source
 */
function onlyRepeats(core, source) {
  const words = (/** @type {string} */ text) => text.match(/[^\s()[\]{}'".#]+/g) ?? [];
  const written = new Set(words(source));
  return words(core).every((word) => written.has(word) || !Number.isNaN(Number(word)));
}

export class Player {
  /** @param {Host} host */
  constructor(host) {
    this.host = host;
    /** @type {Run | null} */
    this.run = null;
    /** @type {Moment | null} */
    this.moment = null;
    this.heap = new HeapPane();
    this.core = new Listing(byId("core"), { commentMarks: [], quoteMarks: ['"'] });
    this.prediction = new Prediction();
    /** Each action waits for those before it. */
    this.queue = Promise.resolve();
    this.latest = this.queue;
    /** Changing this drops the actions that are waiting. */
    this.era = 0;
    this.isCoreJudged = false;
    this.collection = new CollectionShow(this.heap);
  }

  /** @param {Run | null} run */
  load(run) {
    this.dropWaiting();
    Object.assign(this, { run, queue: Promise.resolve(), isCoreJudged: false });
    this.heap.foresee([]);
    this.heap.ask = run?.why ? (box, field) => this.ask(box, field) : null;
    document.body.classList.toggle("no-run", run === null);
    for (const button of document.querySelectorAll("#moves button, #jumps button")) button.setAttribute("aria-disabled", String(!run));
    if (run) return;
    setBusy(false);
    this.collection.end();
    this.moment = null;
    byId("answer").hidden = true;
    for (const id of ["output", "total", "heap-text"]) byId(id).replaceChildren();
    this.host.markSource(null);
  }

  /** Leaves the panes as they are until another run is loaded, so that they don't flicker. */
  unload() {
    this.dropWaiting();
    this.run = null;
    setBusy(true);
  }

  /** @param {() => Promise<void>} work that may change what is known of the run's extent */
  inBackground(work) {
    this.queue = this.queue.then(work).then(() => this.showPosition()).catch(this.host.onTrouble);
  }

  dropWaiting() {
    this.era++;
    this.prediction.settle?.(null);
  }

  /** @param {(run: Run) => Promise<void>} action */
  enqueue(action) {
    const { era, run } = this;
    if (!run) return Promise.resolve(false);
    this.prediction.settle?.(null);
    const queue = this.queue.then(() => (era === this.era ? action(run) : undefined)).catch(this.host.onTrouble);
    [this.queue, this.latest] = [queue, queue];
    setBusy(true);
    return queue.then(() => this.latest === queue && run === this.run && setBusy(false));
  }

  /** @param {Run} run */
  async foresee(run) {
    const samples = run === this.run && (await run.samples(FORESIGHT.steps, FORESIGHT.samples));
    if (samples && run === this.run) this.heap.foresee(samples);
  }

  /** @param {Goal} goal */
  go(goal) {
    return this.enqueue(async (run) => {
      const { moment } = await run.move(goal);
      const [{ step }, { samples }] = [moment.place, this.heap];
      const isForeseen = samples.length > 0 && samples[0].step <= step && step <= samples[samples.length - 1].step;
      // Nobody expects the boxes to stay put across a jump out of the stretch that they were laid out for.
      const foresees = !isForeseen && goal.to !== "stop";
      // The first stop has next to nothing to lay out, so it need not wait.
      if (foresees && moment.place.isFirst) this.inBackground(() => this.foresee(run).then(() => this.heap.redraw()));
      else if (foresees) await this.foresee(run);
      if (run === this.run) this.show(moment);
    });
  }

  /**
   * Goes to a stop of some kind, and stays here if there is none.
   * @param {number} flags
   * @param {boolean} backwards
   * @param {string} excuse
   */
  jump(flags, backwards, excuse) {
    return this.enqueue(async (run) => {
      const step = this.moment?.place.step;
      const { moment, isFound } = await run.move({ to: "stop", number: flags, backwards });
      const shown = isFound ? moment : (await run.move({ to: "step", number: step })).moment;
      if (run !== this.run) return;
      this.show(shown);
      if (!isFound) byId("sentence").prepend(element("mark", "", excuse), " ");
    });
  }

  /**
   * A move forwards that asks for the value first, in predict mode.
   * @param {Goal} goal
   */
  advance(goal) {
    // While a question is open, the way on is to its answer.
    if (this.prediction.settle) return this.prediction.settle(null);
    return this.enqueue(async (run) => {
      const { moment } = await run.move(goal);
      const asks = isPressed("predict") && moment.question && moment.place.step !== this.moment?.place.step && run === this.run;
      if (asks && goal.to === "stop" && goal.number) await this.showLeadUp(run);
      if (asks && run === this.run) this.markCode(moment);
      const verdict = asks && moment.question && run === this.run ? await this.prediction.ask(moment.question) : null;
      if (run === this.run) this.show(moment, verdict);
    });
  }

  /**
   * A long stride passes over what a question is about. The stop before has that, and not yet the answer.
   * @param {Run} run
   */
  async showLeadUp(run) {
    const { moment } = await run.move({ to: "stop", backwards: true });
    await run.move({ to: "stop" });
    const { near, all, boxes } = moment.picture;
    for (const part of [near, all]) part.roots = part.roots.filter((root) => boxes.get(root)?.look !== "hand");
    if (run === this.run && !moment.isCollection) this.show(moment);
  }

  /** Plays a collection at this step, or stops playing one. */
  collect() {
    return this.enqueue(async (run) => {
      if (this.collection.playing?.isReal === false && this.moment) return this.show(this.moment);
      const [step, moment] = [this.moment?.place.step, await run.collect()];
      if (run !== this.run) return;
      this.show(moment);
      const remark = moment.place.step === step ? "" : `The nearest collection that was recorded is at step ${moment.place.step}. `;
      if (!moment.isCollection && moment.census) this.collection.start(moment, false, remark);
    });
  }

  /**
   * @param {number} box
   * @param {number | null} field
   */
  ask(box, field) {
    // The run has moved on to the answer already, and would give it away.
    if (this.prediction.settle) return;
    return this.enqueue(async (run) => {
      const answer = await (field === null ? run.alive?.(box) : run.why?.(box, field));
      if (answer && run === this.run) showAnswer(answer);
    });
  }

  /** @param {Moment} moment */
  markCode({ site }) {
    if (site?.core && !this.isCoreJudged) {
      this.isCoreJudged = true;
      const isWanted = !onlyRepeats(site.core.text, site.source.text) && !document.body.classList.contains("embed");
      if (!isPaneChosen("core")) openPane("core", isWanted);
    }
    this.host.markSource(site);
    this.core.mark(site?.core ?? null);
  }

  /**
   * @param {Moment} moment
   * @param {HTMLElement | null} verdict
   */
  show(moment, verdict = null) {
    this.collection.end();
    this.moment = moment;
    byId("answer").hidden = true;
    explainMoment(moment, verdict);
    this.markCode(moment);
    showStack(byId("stack"), moment.frames(), moment.calls);
    byId("output").textContent = moment.place.output;
    byId("output").scrollTop = byId("output").scrollHeight;
    this.showPosition();
    if (moment.isCollection) this.collection.start(moment, true, "");
    else this.heap.show(moment, false);
    this.host.onArrival(moment);
  }

  showPosition() {
    if (!this.run || !this.moment) return;
    const [{ last, isWhole, positions, profile }, { place, calls, objects }] = [this.run.extent, this.moment];
    const field = /** @type {HTMLInputElement} */ (byId("number"));
    if (document.activeElement !== field) field.value = String(place.step);
    Object.assign(byId("scrubber"), { min: positions[0], max: positions[1], value: place.position });
    byId("scrubber").setAttribute("aria-valuetext", `step ${place.step}`);
    byId("total").textContent = `of ${last}${isWhole ? "" : "+"}`;
    byId("cursor").style.left = `${(100 * (place.position - positions[0])) / Math.max(1, positions[1] - positions[0])}%`;
    byId("calls-key").textContent = `stack: ${counted(calls, "call")}`;
    byId("objects-key").textContent = `heap: ${counted(objects, "object")}`;
    const stuck = { back: place.isFirst, step: place.ending !== null, over: place.ending !== null, out: calls === 0 };
    for (const [id, isStuck] of Object.entries(stuck)) byId(id).setAttribute("aria-disabled", String(isStuck));
    if (profile !== this.drawnProfile) this.drawProfile();
  }

  drawProfile() {
    this.drawnProfile = this.run?.extent.profile;
    if (this.drawnProfile) drawTimeline(this.drawnProfile);
  }
}
