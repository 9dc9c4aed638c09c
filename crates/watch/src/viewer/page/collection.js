// A collection as a row of phases: the roots, the marks as they spread, and the sweep.

import { byId, counted } from "./dom.js";
import { explain } from "./explanation.js";
import { distancesFrom } from "./scene.js";

/**
 * @typedef {object} Phase
 * @property {string} name
 * @property {string} caption
 * @property {Map<number, "root" | "marked" | "freed">} fates of the boxes that the collector has got to
 */

/** A long list is marked several cells at a time. */
const MOST_WAVES = 8;
const PHASE_MILLISECONDS = { roots: 900, mark: 450 };

/** @param {number} number */
function boxes(number) {
  return number === 1 ? "1 box" : `${number} boxes`;
}

/**
 * @param {import("./scene.js").Scene} scene
 * @param {{marked: number, freed: number}} census of the whole heap, in objects
 * @param {boolean} isReal false for one that the run doesn't make
 * @returns {Phase[]}
 */
function phasesOf(scene, census, isReal) {
  const distances = distancesFrom(scene.boxes, scene.roots);
  const furthest = Math.max(...distances.values());
  /** @type {(reach: number) => Phase["fates"]} */
  const within = (reach) => new Map([...distances].filter(([, distance]) => distance <= reach).map(([id, distance]) => [id, distance === 0 ? "root" : "marked"]));
  const roots = scene.roots.length;
  const start = `The collector starts from the roots, ${boxes(roots)} in blue: the global scope, the calls in progress and any values in hand.`;
  const phases = [{ name: "roots", caption: start, fates: within(0) }];
  const waves = Math.min(furthest, MOST_WAVES);
  for (let wave = 1; wave <= waves; wave++) {
    const fates = within(Math.round((wave * furthest) / waves));
    const rest = wave < waves ? "so far" : "in all, and no pointer from them leads further";
    phases.push({ name: "mark", caption: `It follows each pointer and marks what it finds, in green: ${boxes(fates.size - roots)} ${rest}.`, fates });
  }
  const [fates, garbage] = [within(furthest), [...scene.boxes].filter(([, box]) => box.isGarbage)];
  garbage.forEach(([id]) => fates.set(id, "freed"));
  const objects = (/** @type {boolean} */ isGarbage) => [...scene.boxes.values()].reduce((sum, box) => sum + (box.isGarbage === isGarbage ? box.objects : 0), 0);
  const [frees, keeps] = isReal ? ["frees", "keeps"] : ["would free", "would keep"];
  const caption = `The sweep ${frees} what has no mark, ${boxes(garbage.length)} in red, and ${keeps} the ${distances.size - roots} in green. ` +
    `Not drawn, such as code, strings and blocks: ${counted(census.freed - objects(true), "object")} freed and ${(census.marked - objects(false)).toLocaleString("en")} kept.`;
  return [...phases, { name: "sweep", caption, fates }];
}

export class CollectionShow {
  /** @param {import("./heap-pane.js").HeapPane} heap */
  constructor(heap) {
    this.heap = heap;
    /** @type {{phase: number, isReal: boolean, remark: string, timer: number} | null} */
    this.playing = null;
    heap.onRedraw = () => this.showPhase();
  }

  /**
   * @param {import("./moment.js").Moment} moment
   * @param {boolean} isReal
   * @param {string} remark goes before each caption
   */
  start(moment, isReal, remark) {
    this.playing = { phase: 0, isReal, remark, timer: 0 };
    this.heap.show(moment, true);
    [byId("phases").hidden, byId("reduction").textContent, byId("function").textContent] = [false, "", "Heap::collect"];
    this.turn(0, !matchMedia("(prefers-reduced-motion: reduce)").matches);
  }

  end() {
    if (!this.playing) return;
    clearTimeout(this.playing.timer);
    this.playing = null;
    byId("phases").hidden = true;
    this.heap.showPhase(null);
  }

  /**
   * @param {number} phases how many to go on by
   * @param {boolean} goesOn by itself, to the sweep
   */
  turn(phases, goesOn) {
    if (!this.playing) return;
    clearTimeout(this.playing.timer);
    this.playing.phase += phases;
    const name = this.showPhase();
    if (goesOn && (name === "roots" || name === "mark")) this.playing.timer = setTimeout(() => this.turn(1, true), PHASE_MILLISECONDS[name]);
  }

  showPhase() {
    const [{ playing }, { scene, moment }] = [this, this.heap];
    if (!playing || !scene || !moment?.census) return null;
    const phases = phasesOf(scene, moment.census, playing.isReal);
    playing.phase = Math.max(0, Math.min(phases.length - 1, playing.phase));
    const phase = phases[playing.phase];
    this.heap.showPhase(phase);
    explain(`collect: ${phase.name}`, playing.remark + phase.caption);
    byId("phase").textContent = `phase ${playing.phase + 1} of ${phases.length}`;
    return phase.name;
  }
}
