// Zooming and panning a drawing in its pane.

const ZOOM = { least: 0.2, most: 4, step: 1.25 };
/** A press that moves further than this is a drag, and no click. */
const DRAG_FROM = 4;

export class Viewport {
  /** @param {HTMLElement} pane */
  constructor(pane) {
    this.pane = pane;
    this.size = { width: 1, height: 1 };
    /** The scale that the drawing was laid out for, and the reader's own if they have zoomed. */
    this.naturalScale = 1;
    /** @type {number | null} */
    this.chosenScale = null;
    this.wasDragged = false;
    pane.addEventListener("pointerdown", (press) => this.drag(press));
    pane.addEventListener("wheel", (wheel) => {
      if (!wheel.ctrlKey && !wheel.metaKey) return;
      wheel.preventDefault();
      const { left, top } = pane.getBoundingClientRect();
      this.zoomTo(this.scale() * ZOOM.step ** -Math.max(-1, Math.min(1, wheel.deltaY / 50)), wheel.clientX - left, wheel.clientY - top);
    }, { passive: false });
  }

  scale() {
    return this.chosenScale ?? this.naturalScale;
  }

  /**
   * @param {SVGElement} svg
   * @param {{width: number, height: number}} size
   * @param {number} scale
   */
  show(svg, size, scale) {
    [this.size, this.naturalScale] = [size, scale];
    this.resize(svg);
    this.pane.replaceChildren(svg);
  }

  /** @param {Element | null} svg */
  resize(svg) {
    svg?.setAttribute("width", String(this.size.width * this.scale()));
    svg?.setAttribute("height", String(this.size.height * this.scale()));
  }

  /**
   * Keeps one point of the pane over the same point of the drawing.
   * @param {number} scale
   * @param {number} x
   * @param {number} y
   */
  zoomTo(scale, x, y) {
    const { scrollLeft, scrollTop } = this.pane;
    const before = this.scale();
    this.chosenScale = Math.max(ZOOM.least, Math.min(ZOOM.most, scale));
    this.resize(this.pane.firstElementChild);
    const growth = this.chosenScale / before;
    this.pane.scrollTo((scrollLeft + x) * growth - x, (scrollTop + y) * growth - y);
  }

  /** @param {number} steps inwards */
  zoom(steps) {
    this.zoomTo(this.scale() * ZOOM.step ** steps, 0, 0);
  }

  /** Shows all of the drawing, however small that makes it, or if it does already, gives it its own size. */
  fit() {
    const { width, height } = this.pane.getBoundingClientRect();
    const whole = Math.min(width / this.size.width, height / this.size.height) * 0.995;
    const isTooLarge = whole < this.naturalScale * 0.98 && this.chosenScale !== Math.max(ZOOM.least, whole);
    this.chosenScale = isTooLarge ? Math.max(ZOOM.least, whole) : null;
    this.resize(this.pane.firstElementChild);
  }

  /**
   * Scrolls the pane, and never the page, until a part of the drawing is in sight.
   * @param {import("./shapes.js").Area} area
   */
  reveal({ x, y, width, height }) {
    const [{ scrollLeft, scrollTop, clientWidth, clientHeight }, scale] = [this.pane, this.scale()];
    /** @type {(start: number, length: number, scrolled: number, shown: number) => number} */
    const nearest = (start, length, scrolled, shown) => Math.min((start - 12) * scale, Math.max(scrolled, (start + length + 12) * scale - shown));
    this.pane.scrollTo(nearest(x, width, scrollLeft, clientWidth), nearest(y, height, scrollTop, clientHeight));
  }

  /**
   * A finger scrolls by itself.
   * @param {PointerEvent} press
   */
  drag(press) {
    this.wasDragged = false;
    if (press.pointerType !== "mouse" || press.button !== 0 || press.offsetX > this.pane.scrollWidth) return;
    if (press.target === this.pane && (press.offsetX >= this.pane.clientWidth || press.offsetY >= this.pane.clientHeight)) return;
    const [{ scrollLeft, scrollTop }, release] = [this.pane, new AbortController()];
    addEventListener("pointerup", () => release.abort(), { signal: release.signal });
    addEventListener("pointermove", ({ clientX, clientY }) => {
      this.wasDragged ||= Math.hypot(clientX - press.clientX, clientY - press.clientY) > DRAG_FROM;
      if (this.wasDragged) this.pane.scrollTo(scrollLeft + press.clientX - clientX, scrollTop + press.clientY - clientY);
    }, { signal: release.signal });
  }
}
