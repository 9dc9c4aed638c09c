// The strip that says what a step does.

import { byId, element, withCode } from "./dom.js";

/**
 * @param {string} name
 * @param {(Node | string)[]} sentence
 */
export function explain(name, ...sentence) {
  byId("rule").textContent = name;
  byId("rule").dataset.family = name.split(" ")[0];
  byId("sentence").replaceChildren(...sentence);
}

/** @param {import("./moment.js").Moment["reduction"]} pieces */
function showReduction(pieces) {
  const [line, focus] = [byId("reduction"), element("mark", "")];
  line.replaceChildren();
  for (const { text, isFocus, isValue } of pieces) {
    if (isFocus && !focus.parentNode) line.append(focus);
    (isFocus ? focus : line).append(isValue ? element("b", "", text) : text);
  }
  line.scrollLeft = focus.offsetLeft + focus.offsetWidth > line.clientWidth ? focus.offsetLeft - line.clientWidth / 4 : 0;
}

/**
 * @param {import("./moment.js").Moment} moment
 * @param {HTMLElement | null} verdict on a prediction
 */
export function explainMoment({ rule, sentence, reduction, place }, verdict) {
  const [ending, endingText = ""] = place.ending ?? [];
  explain(rule.name, ...(verdict ? [verdict, " "] : []), ...withCode(sentence), ...(ending === "finished" ? [" ", element("b", "", endingText)] : []));
  showReduction(reduction);
  byId("function").textContent = rule.rustFunction;
  byId("function").title = `The Rust function that carries out this rule, in ${rule.rustFile}`;
  showFailure(ending === "failed" ? endingText : "");
}

/** @param {string} report or "" for none */
export function showFailure(report) {
  byId("ending").textContent = report.trimEnd();
  byId("ending").hidden = report === "";
}

/** @param {boolean} isBusy tells a screen reader to wait for the last of several moves */
export function setBusy(isBusy) {
  byId("explanation").setAttribute("aria-busy", String(isBusy));
}
