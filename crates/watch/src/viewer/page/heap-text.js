// The scopes and the heap in words, for a screen reader or for a keyboard.

import { element } from "./dom.js";
import { endsList } from "./shapes.js";

/** @typedef {import("./scene.js").Scene} Scene */

/**
 * Scopes have names of their own. Everything else is numbered.
 * @param {Scene} scene
 */
function namesOf({ boxes, global }) {
  let count = 0;
  return new Map([...boxes].map(([id, { look, title }]) => {
    if (look === "scope") return [id, id === global ? "the global scope" : `the scope of ${title}`];
    const isProcedure = look === "closure" || look === "function" || look === "pair";
    return [id, look === "hand" ? title : isProcedure ? `closure ${++count}, ${title}` : `${title} ${++count}`];
  }));
}

/**
 * @param {"why" | "alive"} query
 * @param {string} subject
 */
function queryButton(query, subject) {
  const button = element("button", "", query);
  button.setAttribute("aria-label", query === "why" ? `Why does ${subject} have this value?` : `Why is ${subject} alive?`);
  return button;
}

/**
 * @param {Scene} scene
 * @param {boolean} canAsk whether to offer `why` and `alive`
 */
export function heapText(scene, canAsk) {
  const names = namesOf(scene);
  return [...scene.boxes].map(([id, box]) => {
    const name = names.get(id) ?? "";
    const remarks = [id === scene.current && "current", box.isGarbage && "garbage", box.parent !== null && `under ${names.get(box.parent) ?? "a scope that is not shown"}`];
    const fields = (box.look === "function" ? [] : box.fields).map((field, index) => {
      const value = field.target === null ? `is ${box.look === "cell" && index === 1 && endsList(field) ? "the end of the list" : field.text}` : `points to ${names.get(field.target) ?? "an object that is not shown"}`;
      const item = element("li", "", `${field.key} ${value} `, ...(canAsk && box.hasVariables && !box.isGarbage ? [queryButton("why", field.key)] : []));
      item.dataset.field = String(index);
      return item;
    });
    const notes = [box.more > 0 && `${box.more} more`, box.footnote].flatMap((note) => (note ? [element("li", "", note)] : []));
    const heading = [element("b", "", name), ...remarks.flatMap((remark) => (remark ? [`, ${remark}`] : [])), " "];
    const item = element("li", "", ...heading, ...(canAsk && !box.isGarbage ? [queryButton("alive", name)] : []), element("ul", "", ...fields, ...notes));
    item.dataset.box = String(id);
    return item;
  });
}
