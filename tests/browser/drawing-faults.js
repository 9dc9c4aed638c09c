// Runs in the page: what is wrong with the drawing as it stands on the screen.

/** With `mustFit`, a box out of sight, or a pointer without a line, is a fault too. */
export function drawingFaults(mustFit) {
  const faults = [];
  const pane = document.getElementById("memory").getBoundingClientRect();
  const boxes = [...document.querySelectorAll("#memory .box")].map((box) => ({ box, area: box.querySelector(".outline").getBoundingClientRect() }));
  const isInside = (a, b) => a.left >= b.left - 1 && a.right <= b.right + 1 && a.top >= b.top - 1 && a.bottom <= b.bottom + 1;
  const meet = (a, b) => a.left < b.right - 0.5 && b.left < a.right - 0.5 && a.top < b.bottom - 0.5 && b.top < a.bottom - 0.5;
  for (const { box, area } of boxes) {
    const name = box.textContent.slice(0, 30);
    if (mustFit && !(isInside(area, pane) && area.bottom <= innerHeight)) faults.push(`${name} is clipped`);
    if (boxes.some((other) => other.box !== box && meet(area, other.area))) faults.push(`${name} overlaps another box`);
    for (const text of box.querySelectorAll("text")) {
      if (!isInside(text.getBoundingClientRect(), area)) faults.push(`${text.textContent} sticks out of its box`);
      if (parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a < 11.99) faults.push(`${text.textContent} is under 12 pixels`);
    }
  }
  const outlines = boxes.map(({ box }) => ({ id: box.dataset.box, area: box.querySelector(".outline").getBBox() }));
  const stretches = [...document.querySelectorAll("#memory .wire:not(.lettered)")].flatMap((wire, number) => {
    const points = wire.dataset.points.split(" ").map((point) => point.split(",").map(Number));
    const spanned = (at, axis) => [Math.min(points[at][axis], points[at + 1][axis]), Math.max(points[at][axis], points[at + 1][axis])];
    return points.slice(1).map((_, at) => ({ wire, number, at, x: spanned(at, 0), y: spanned(at, 1) }));
  });
  if (mustFit && document.querySelector("#memory .lettered")) faults.push("a pointer found no way");
  const touch = (a, b) => a[0] <= b[1] && b[0] <= a[1];
  const isAcross = (stretch) => stretch.y[0] === stretch.y[1];
  const crosses = (across, down) => across.x[0] < down.x[0] && down.x[0] < across.x[1] && down.y[0] < across.y[0] && across.y[0] < down.y[1];
  for (const a of stretches) {
    const name = `the pointer from ${a.wire.dataset.from} to ${a.wire.dataset.to}`;
    const others = stretches.filter((b) => b.number > a.number && touch(a.x, b.x) && touch(a.y, b.y));
    if (others.some((b) => isAcross(a) === isAcross(b) || !(isAcross(a) ? crosses(a, b) : crosses(b, a)))) faults.push(`${name} merges with another`);
    const through = ({ id, area }) => !(a.at === 0 && id === a.wire.dataset.from) &&
      a.x[0] < area.x + area.width && area.x < a.x[1] && a.y[0] < area.y + area.height && area.y < a.y[1];
    if (outlines.some(through)) faults.push(`${name} goes through a box`);
  }
  return faults;
}
