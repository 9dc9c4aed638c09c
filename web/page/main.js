// The playground: joins the editor, the runner, the stepper and the address.

import { applySettings, connectControls, settingsAsAddress, stepNamed } from "../../crates/watch/src/viewer/page/controls.js";
import { byId, element, setPressed } from "../../crates/watch/src/viewer/page/dom.js";
import { arrangePanes, openPane } from "../../crates/watch/src/viewer/page/panes.js";
import { helpByName } from "./completion.js";
import { keepDraft, keptDraft } from "./drafts.js";
import { Editor } from "./editor.js";
import { draftOf, fieldsOf, packedDraft } from "./link.js";
import { Runner } from "./runner.js";
import { Stepper } from "./stepper.js";

/**
 * @typedef {import("./link.js").Draft} Draft
 * @typedef {{group: string, name: string, language: string, code: string, input: string}} Example
 */

const FIRST_EXAMPLE = "map.lisp";
const STAGES = ["core", "tokens", "cells"];
/** Browsers refuse a page that changes its address too often. */
const ADDRESS_MILLISECONDS = 350;

for (const part of document.querySelectorAll("template")) if (part.dataset.after) document.querySelector(part.dataset.after)?.after(part.content);

/** @type {Example[]} */
const examples = JSON.parse(byId("examples").textContent ?? "");
const isEmbedded = /[#&]embed(?:[=&]|$)/.test(location.hash);
const [languageMenu, exampleMenu] = /** @type {HTMLSelectElement[]} */ ([byId("language-menu"), byId("example-menu")]);
const [inputBox, argumentsBox, sharedLink] = /** @type {HTMLInputElement[]} */ ([byId("input"), byId("arguments"), byId("shared-link")]);
/** @type {Map<string, import("./completion.js").Help>} */
const helps = new Map();
const editor = new Editor(helpFor, noteEdit);
const stepper = new Stepper(editor, { onArrival, onBusy: showBusy });
const runner = new Runner(showBusy);
let stage = "core";
let addressTimer = 0;
/** Counts the programs that the address has held. */
let visits = 0;
/** The address of a damaged link stays, so that it can be looked at, until the text is changed. */
let keepsAddress = false;

/** @returns {Draft} */
function currentDraft() {
  return { language: languageMenu.value, code: editor.text(), input: inputBox.value, args: argumentsBox.value, breakpoints: editor.breakpoints() };
}

/**
 * @param {string} language
 * @returns {Promise<import("./completion.js").Help>}
 */
async function helpFor(language) {
  const help = helps.get(language) ?? helpByName(await stepper.engine.call("help", language).catch(() => []));
  if (help.size > 0) helps.set(language, help);
  return help;
}

function showBusy() {
  /** @type {HTMLButtonElement} */ (byId("stop")).disabled = !runner.isRunning && stepper.longCalls === 0;
}

/** @param {string} text or "" for none */
function showNotice(text) {
  Object.assign(byId("notice"), { textContent: text, hidden: text === "" });
}

/** @param {boolean} isReopening */
function onArrival(isReopening) {
  if (isReopening) showStage();
  else runner.hide();
  updateAddressSoon();
}

async function showStage() {
  const wanted = stage;
  for (const name of STAGES) setPressed(`show-${name}`, name === wanted);
  [byId("core").hidden, byId("reading").hidden] = [wanted !== "core", wanted === "core"];
  byId("core-about").textContent = { core: "what the machine runs", tokens: "the words that the reader finds", cells: "the program as linked cells" }[wanted] ?? "";
  if (wanted === "core") return;
  const text = await stepper.call("stage", currentDraft(), wanted).catch(() => "");
  if (stage === wanted) byId("reading").textContent = text.length > 200000 ? `${text.slice(0, 200000)}\n…` : text;
}

async function currentAddress() {
  const step = stepper.step === Infinity ? "end" : stepper.step;
  return `#${await packedDraft(currentDraft())}&step=${step}${settingsAsAddress()}`;
}

function updateAddressSoon() {
  if (keepsAddress || addressTimer !== 0) return;
  const visit = visits;
  addressTimer = setTimeout(async () => {
    addressTimer = 0;
    const address = await currentAddress();
    if (visit === visits) history.replaceState(null, "", address);
  }, ADDRESS_MILLISECONDS);
}

/** What was about to be written into the address belongs to the program that is being left. */
function leaveAddress() {
  clearTimeout(addressTimer);
  [addressTimer, visits] = [0, visits + 1];
}

/** @param {boolean} isTyped false for a breakpoint or a change of language, which must not displace the user's own text */
function noteEdit(isTyped) {
  const draft = currentDraft();
  if (!isEmbedded) keepDraft("sessionStorage", draft);
  if (!isEmbedded && (isTyped || keptDraft("localStorage")?.code === draft.code)) keepDraft("localStorage", draft);
  keepsAddress = false;
  showNotice("");
  updateAddressSoon();
  if (!isTyped) return;
  runner.outdate();
  stepper.open(draft);
}

/**
 * @param {Draft} draft
 * @param {number} step
 */
function load(draft, step) {
  [languageMenu.value, inputBox.value, argumentsBox.value] = [draft.language, draft.input, draft.args];
  editor.load(draft);
  if (draft.input || draft.args) openPane("input", true);
  if (!isEmbedded) keepDraft("sessionStorage", draft);
  runner.stop();
  runner.hide();
  return stepper.open(currentDraft(), step);
}

/** @param {Example} example */
function exampleDraft({ language, code, input }) {
  return { language, code, input, args: "", breakpoints: [] };
}

/**
 * Going back in the browser returns to the program that this replaces.
 * @param {Example} example
 */
async function loadExample(example) {
  leaveAddress();
  const address = await currentAddress();
  if (!keepsAddress) history.replaceState(null, "", address);
  history.pushState(null, "", `#${await packedDraft(exampleDraft(example))}`);
  keepsAddress = false;
  showNotice("");
  load(exampleDraft(example), 1);
}

/**
 * @param {string} address
 * @param {Draft | null} latest the text as it was before a reload, which the address may lag behind
 */
async function followAddress(address, latest) {
  leaveAddress();
  /** @param {string | null} language */
  const fallback = (language) => {
    const kept = stepper.draft ? currentDraft() : isEmbedded ? null : keptDraft("localStorage");
    const example = examples.find((it) => (language && language !== "lisp" ? it.language === language : it.name === FIRST_EXAMPLE));
    return kept && (!language || kept.language === language) ? kept : exampleDraft(example ?? examples[0]);
  };
  try {
    const fields = fieldsOf(new URL(address).hash.slice(1));
    const [draft, step] = [await draftOf(fields), stepNamed(fields.get("step") ?? "1")];
    applySettings(fields);
    keepsAddress = false;
    showNotice(Number.isNaN(step) ? "This link's step is neither a number nor end, so it opens at the start." : "");
    return load(latest ?? draft ?? fallback(fields.get("lang")), step || 1);
  } catch (error) {
    keepsAddress = true;
    showNotice(`This link can't be opened: ${/** @type {Error} */ (error).message}. What is shown is not its program.`);
    return load(latest ?? fallback(null), 1);
  }
}

async function run() {
  const draft = currentDraft();
  const failure = await runner.run(draft);
  if (failure && draft.code === editor.text()) editor.showProblems([...stepper.problems, failure]);
}

async function share() {
  sharedLink.value = location.href.split("#")[0] + (await currentAddress());
  const isCopied = await navigator.clipboard?.writeText(sharedLink.value).then(() => true, () => false);
  byId("shared-about").textContent = isCopied ? "Copied:" : "Copy this link:";
  byId("shared").hidden = false;
  sharedLink.focus();
  sharedLink.select();
}

/** An example that hasn't been touched gives way to one in the new language. Any other text stays. */
function changeLanguage() {
  const [code, { value: language }] = [editor.text(), languageMenu];
  const example = examples.some((it) => it.code === code) && examples.find((it) => it.language === language);
  load(example ? exampleDraft(example) : currentDraft(), 1);
  noteEdit(false);
}

function listen() {
  for (const group of new Set(examples.map((example) => example.group))) {
    const options = examples.flatMap((example, index) => (example.group === group ? [new Option(example.name, String(index))] : []));
    exampleMenu.append(Object.assign(element("optgroup", "", ...options), { label: group }));
  }
  exampleMenu.addEventListener("change", () => exampleMenu.value && loadExample(examples[Number(exampleMenu.value)]));
  exampleMenu.addEventListener("blur", () => (exampleMenu.value = ""));
  languageMenu.addEventListener("change", changeLanguage);
  for (const box of [inputBox, argumentsBox]) box.addEventListener("input", () => noteEdit(true));
  for (const name of STAGES) {
    byId(`show-${name}`).addEventListener("click", () => {
      [stage, byId("core-toggle").dataset.chosen] = [name, ""];
      openPane("core", true);
      showStage();
    });
  }
  byId("run").addEventListener("click", run);
  addEventListener("keydown", (press) => {
    if (press.key !== "Enter" || !(press.ctrlKey || press.metaKey)) return;
    press.preventDefault();
    press.stopPropagation();
    run();
  }, { capture: true });
  byId("stop").addEventListener("click", () => [runner, stepper].forEach((part) => part.stop()));
  byId("continue").addEventListener("click", ({ shiftKey }) => stepper.player.go({ to: "breakpoint", backwards: shiftKey }));
  byId("share").addEventListener("click", share);
  byId("shared-close").addEventListener("click", () => {
    byId("shared").hidden = true;
    byId("share").focus();
  });
  // By the time that this is heard of, the page may have written its old program over the new address.
  addEventListener("hashchange", ({ newURL }) => followAddress(newURL, null));
}

document.title = "cellisp playground";
arrangePanes(isEmbedded);
connectControls(stepper.player);
listen();
const [navigation] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
followAddress(location.href, navigation?.type === "reload" && !isEmbedded ? keptDraft("sessionStorage") : null);
