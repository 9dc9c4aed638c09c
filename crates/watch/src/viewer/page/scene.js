// Which of a picture's boxes are shown, and as what.

/**
 * @typedef {import("./moment.js").Box} Box
 * @typedef {import("./moment.js").Picture} Picture
 *
 * @typedef {object} Choices
 * @property {boolean} isFull every live scope, and each procedure with its body
 * @property {boolean} pairsAsCells
 * @property {boolean} isCollecting every root, and the garbage too
 *
 * @typedef {object} Scene
 * @property {Map<number, Box>} boxes
 * @property {number[]} roots the global scope, then the calls from the outermost in, then what is in hand
 * @property {number} current
 * @property {number} global
 * @property {number} callsLeftOut
 * @property {boolean} hasBodies
 */

/** @param {Box} box */
export function targetsOf(box) {
  return [box.parent, ...box.fields.map((field) => field.target)].filter((target) => target !== null);
}

/**
 * The boxes that the roots reach, each with how many pointers away it is.
 * @param {Map<number, Box>} boxes
 * @param {number[]} roots
 */
export function distancesFrom(boxes, roots) {
  const distances = new Map(roots.map((root) => [root, 0]));
  for (const [id, distance] of distances) {
    for (const target of targetsOf(/** @type {Box} */ (boxes.get(id)))) {
      if (boxes.has(target) && !distances.has(target)) distances.set(target, distance + 1);
    }
  }
  return distances;
}

/**
 * A function of the top level is written as its name, and under its own name takes only a place in a footnote.
 * @param {Box} box
 * @param {boolean} isGlobal
 * @param {Picture} picture
 * @returns {Box}
 */
function withFunctionsNamed(box, isGlobal, { boxes }) {
  const fields = box.fields.map((field) => {
    const target = boxes.get(field.target ?? -1);
    return target?.look === "function" ? { ...field, text: target.fields[0].text, target: null } : field;
  });
  // Only the last are taken away, so that the others keep their numbers.
  const kept = isGlobal ? fields.findLastIndex((field, at) => field === box.fields[at] || field.text !== `<${field.key}>`) + 1 : fields.length;
  const names = new Set(fields.splice(kept).map((field) => field.key));
  return { ...box, fields, footnote: names.size > 0 ? `functions: ${[...names].join(" ")}` : box.footnote };
}

/**
 * A pair is a closure and its scope. As a cell, it has the scope's two variables for its halves.
 * @param {Box} box
 * @param {Map<number, Box>} boxes
 * @param {(scope: number) => boolean} isShared whether something else shows the scope
 * @returns {Box}
 */
function pairAsCell(box, boxes, isShared) {
  const home = box.fields[0].target ?? -1;
  const scope = boxes.get(home);
  if (scope?.fields.length !== 2) return box;
  return { ...box, look: "cell", title: "pair", footnote: "", fields: scope.fields, objects: isShared(home) || scope.isGarbage !== box.isGarbage ? 1 : 2 };
}

/**
 * @param {Picture} picture
 * @param {Choices} choices
 * @returns {Scene}
 */
export function sceneOf(picture, { isFull, pairsAsCells, isCollecting }) {
  const { current, global } = picture;
  const { roots: given, callsLeftOut } = isFull || isCollecting ? picture.all : picture.near;
  const named = new Map([...picture.boxes].map(([id, box]) => [id, isFull ? box : withFunctionsNamed(box, id === global, picture)]));
  /** @type {Map<number, number>} */
  const pointers = new Map();
  for (const id of [...given, ...[...named.values()].flatMap(targetsOf)]) pointers.set(id, (pointers.get(id) ?? 0) + 1);
  const isShared = (/** @type {number} */ id) => (pointers.get(id) ?? 0) > 1;
  const all = new Map([...named].map(([id, box]) => [id, pairsAsCells && box.look === "pair" ? pairAsCell(box, named, isShared) : box]));
  const merged = new Set([...all].flatMap(([id, box]) => (box.objects === 2 ? [named.get(id)?.fields[0].target] : [])));
  // A waiting call with no variables has nothing to show but its name, which the stack has.
  const matters = (/** @type {number} */ id) => isFull || id === current || isShared(id) || all.get(id)?.fields.length !== 0;
  const roots = [...new Set([global, ...given.toReversed().filter(matters)])];
  const garbage = isCollecting ? [...all].filter(([id, box]) => box.isGarbage && !merged.has(id) && (isFull || box.look !== "function")) : [];
  const live = [...distancesFrom(all, roots).keys()].map((id) => /** @type {const} */ ([id, /** @type {Box} */ (all.get(id))]));
  return { boxes: new Map([...live, ...garbage]), roots, current, global, callsLeftOut, hasBodies: isFull };
}
