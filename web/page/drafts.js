// The text that is being edited, kept by the browser. The address has it too, but only after a pause.

import { checkedDraft } from "./link.js";

const KEY = "cellisp-draft-1";

/**
 * A browser may refuse to store anything, and then the address has to do.
 * @param {"sessionStorage" | "localStorage"} storage for this tab, or for the next visit
 * @param {import("./link.js").Draft} draft
 */
export function keepDraft(storage, draft) {
  try {
    window[storage].setItem(KEY, JSON.stringify(draft));
  } catch {
    // An older draft must not be taken for this one.
    forgetDraft(storage);
  }
}

/** @param {"sessionStorage" | "localStorage"} storage */
function forgetDraft(storage) {
  try {
    window[storage].removeItem(KEY);
  } catch {
    // Nothing could have been stored, then.
  }
}

/** @param {"sessionStorage" | "localStorage"} storage */
export function keptDraft(storage) {
  try {
    return checkedDraft(JSON.parse(window[storage].getItem(KEY) ?? ""));
  } catch {
    return null;
  }
}
