// Making elements. Text only ever goes in as text, so nothing in a program can become markup.

/** @param {string} id */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function figure(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/**
 * Such as "1 call" or "2,000 calls".
 * @param {number} number
 * @param {string} noun
 */
export function counted(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/** @param {string} id of a button that is on or off */
export function isPressed(id) {
  return byId(id).getAttribute("aria-pressed") === "true";
}

/**
 * @param {string} id
 * @param {boolean} isOn
 */
export function setPressed(id, isOn) {
  byId(id).setAttribute("aria-pressed", String(isOn));
}

/** @param {string[]} pieces of a sentence, of which every second is program text */
export function withCode(pieces) {
  return pieces.map((piece, index) => (index % 2 ? element("code", "", piece) : piece));
}
