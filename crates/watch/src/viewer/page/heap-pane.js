// The pane of scopes and heap: what it shows, at which size, and what can be done there.

import { byId, counted, isPressed, setPressed } from "./dom.js";
import { draw } from "./drawing.js";
import { heapText } from "./heap-text.js";
import { Layout } from "./layout.js";
import { routeWires } from "./router.js";
import { saveDrawing } from "./saving.js";
import { sceneOf } from "./scene.js";
import { Viewport } from "./viewport.js";

/**
 * @typedef {import("./moment.js").Moment} Moment
 * @typedef {import("./scene.js").Scene} Scene
 * @typedef {(box: number, field: number | null) => void} Ask `why` for a field, or else `alive`
 */

export class HeapPane {
  constructor() {
    this.viewport = new Viewport(byId("memory"));
    /** @type {Moment | null} */
    this.moment = null;
    this.isCollecting = false;
    /** @type {Scene | null} */
    this.scene = null;
    this.layout = new Layout(1, 1);
    this.placed = this.layout.placed;
    /** Pictures from around the present step. @type {import("./moment.js").Sample[]} */
    this.samples = [];
    /** @type {Map<string, import("./router.js").Point[]>} */
    this.ways = new Map();
    this.drawn = { scene: "", setting: "" };
    /** @type {Ask | null} */
    this.ask = null;
    /** Called when the drawing has been made again for a reason of the pane's own. */
    this.onRedraw = () => {};
    this.listen();
  }

  listen() {
    const { viewport } = this;
    for (const id of ["full", "pairs", "as-text"]) {
      byId(id).addEventListener("click", () => {
        setPressed(id, !isPressed(id));
        this.redraw();
      });
    }
    byId("zoom-in").addEventListener("click", () => viewport.zoom(1));
    byId("zoom-out").addEventListener("click", () => viewport.zoom(-1));
    byId("fit").addEventListener("click", () => viewport.fit());
    for (const format of /** @type {const} */ (["svg", "png"])) {
      byId(`save-${format}`).addEventListener("click", () => {
        const svg = viewport.pane.querySelector("svg");
        if (svg) saveDrawing(svg, `heap-step-${this.moment?.place.step}`, format);
      });
    }
    viewport.pane.addEventListener("click", ({ target }) => viewport.wasDragged || this.askAbout(/** @type {Element} */ (target)));
    byId("heap-text").addEventListener("click", ({ target }) => target instanceof HTMLButtonElement && this.askAbout(target));
    new ResizeObserver(() => this.redraw()).observe(viewport.pane, { box: "border-box" });
  }

  /** @param {Element} target */
  askAbout(target) {
    const id = Number(target.closest("[data-box]")?.getAttribute("data-box") ?? NaN);
    const [box, field] = [this.scene?.boxes.get(id), target.closest("[data-field]")?.getAttribute("data-field")];
    if (box) this.ask?.(id, field && box.hasVariables && !box.isGarbage ? Number(field) : null);
  }

  /**
   * Lays the drawing out afresh next time, with room for what these pictures have.
   * @param {import("./moment.js").Sample[]} samples
   */
  foresee(samples) {
    this.samples = samples;
    this.drawn = { scene: "", setting: "" };
  }

  redraw() {
    if (!this.moment) return;
    this.show(this.moment, this.isCollecting);
    this.onRedraw();
  }

  /**
   * @param {Moment} moment
   * @param {boolean} isCollecting
   */
  show(moment, isCollecting) {
    const [isFull, pairsAsCells, isText] = ["full", "pairs", "as-text"].map(isPressed);
    const scene = sceneOf(moment.picture, { isFull, pairsAsCells, isCollecting });
    const { width, height } = this.viewport.pane.getBoundingClientRect();
    const drawn = { scene: JSON.stringify([scene, [...scene.boxes], isText]), setting: [width, height, isFull, pairsAsCells].join() };
    const [hasMoved, isAfresh] = [scene.current !== this.scene?.current, drawn.setting !== this.drawn.setting];
    Object.assign(this, { moment, isCollecting, scene });
    byId("pairs").hidden = ![...moment.picture.boxes.values()].some((box) => box.look === "pair");
    byId("heap-text").classList.toggle("unseen", !isText);
    // Most steps change nothing here, and drawing is the slowest part of a step.
    if (isAfresh || drawn.scene !== this.drawn.scene) {
      this.drawn = drawn;
      if (isAfresh) {
        this.layout = new Layout(Math.max(width, 200), Math.max(height, 100));
        const scenes = this.samples.map(({ step, picture }) => ({ step, scene: sceneOf(picture, { isFull, pairsAsCells, isCollecting: false }) }));
        this.layout.plan(scenes, moment.place.step);
      }
      this.draw(scene, moment.place.step, isCollecting ? this.layout.fork() : this.layout);
      byId("heap-text").replaceChildren(...heapText(scene, isText && this.ask !== null));
      byId("legend").textContent = scene.callsLeftOut > 0 ? `without ${counted(scene.callsLeftOut, "older call")}` : this.ask ? "click a variable or a box" : "";
    }
    this.markChange(scene, moment.variable, hasMoved || isAfresh);
  }

  /**
   * @param {Scene} scene
   * @param {number} step
   * @param {Layout} layout
   */
  draw(scene, step, layout) {
    const { placed, size, scale } = layout.place(scene, step);
    this.placed = placed;
    this.viewport.show(draw(placed, routeWires(placed, scene.global, size, this.ways), size), size, scale);
    this.viewport.pane.querySelector(`[data-box="${scene.current}"]`)?.classList.add("current");
  }

  /**
   * Only a change scrolls, so that one can step while looking at something else.
   * @param {Scene} scene
   * @param {string} variable
   * @param {boolean} hasMoved
   */
  markChange({ boxes, current }, variable, hasMoved) {
    const { pane } = this.viewport;
    pane.querySelector(".changed")?.classList.remove("changed");
    const fieldOf = (/** @type {number} */ id) => boxes.get(id)?.fields.findLastIndex((field) => field.key === variable) ?? -1;
    let id = variable ? current : -1;
    while (boxes.has(id) && fieldOf(id) < 0) id = boxes.get(id)?.parent ?? -1;
    pane.querySelector(`[data-box="${id}"] [data-field="${fieldOf(id)}"] .band`)?.classList.add("changed");
    const wanted = this.placed.get(id) ?? (hasMoved ? this.placed.get(current) : undefined);
    if (wanted) this.viewport.reveal(wanted);
  }

  /** @param {import("./collection.js").Phase | null} phase */
  showPhase(phase) {
    const { pane } = this.viewport;
    pane.classList.toggle("collecting", phase !== null);
    for (const part of pane.querySelectorAll(".box, .wire")) {
      const fate = phase?.fates.get(Number(part.getAttribute("data-box") ?? part.getAttribute("data-from")));
      const isFollowed = part.classList.contains("box") || fate === "freed" || phase?.fates.has(Number(part.getAttribute("data-to")));
      for (const name of ["root", "marked", "freed"]) part.classList.toggle(name, fate === name && isFollowed === true);
    }
  }
}
