// The text that is being edited, kept by the browser. The address has it too, but only after a pause.

import { checkedDraft } from "./link.js";

const PLAYGROUND = "cellisp-draft-1";

/**
 * A browser may refuse to store anything, and then this gives false.
 * @param {"sessionStorage" | "localStorage"} storage for this tab, or for the next visit
 * @param {import("./link.js").Draft} draft
 */
export function keepDraft(storage, draft, key = PLAYGROUND) {
  try {
    window[storage].setItem(key, JSON.stringify(draft));
    return true;
  } catch {
    // An older draft must not be taken for this one.
    forgetDraft(storage, key);
    return false;
  }
}

/**
 * @param {"sessionStorage" | "localStorage"} storage
 * @param {string} key
 */
function forgetDraft(storage, key) {
  try {
    window[storage].removeItem(key);
  } catch {
    // Nothing could have been stored, then.
  }
}

/** @param {"sessionStorage" | "localStorage"} storage */
export function keptDraft(storage, key = PLAYGROUND) {
  try {
    return checkedDraft(JSON.parse(window[storage].getItem(key) ?? ""));
  } catch {
    return null;
  }
}
