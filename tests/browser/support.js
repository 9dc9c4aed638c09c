// What the tests of the viewer and of the playground share: a browser, and ways to look at its page.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { after, afterEach, before, beforeEach } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { drawingFaults } from "./drawing-faults.js";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const playground = pathToFileURL(join(root, "target/playground.html")).href;
export const read = (path) => readFileSync(join(root, path), "utf8");
/** In milliseconds: how long to wait for something before calling it hung. */
export const PATIENCE = Number(process.env.PATIENCE ?? 90000);
export let page;
let browser;

/** Gives each test a page of its own, which must log nothing and fetch nothing but what `mayFetch` allows. */
export function useBrowser(viewport, mayFetch = () => false) {
  const trouble = [];
  before(async () => (browser = await chromium.launch({ executablePath: process.env.CHROMIUM || undefined })));
  beforeEach(async () => {
    page = await browser.newPage({ viewport });
    page.setDefaultTimeout(PATIENCE);
    page.on("pageerror", (error) => trouble.push(error.stack));
    page.on("console", (message) => trouble.push(message.text()));
    page.on("request", (request) => request.isNavigationRequest() || request.url().startsWith("blob:") || mayFetch(request.url()) || trouble.push(`fetched ${request.url()}`));
  });
  afterEach(async () => {
    await page.context().close();
    assert.deepEqual(trouble.splice(0), []);
  });
  after(() => browser?.close());
}

export const text = (selector) => page.locator(selector).first().textContent();
export const texts = (selector) => page.locator(selector).allTextContents();
export const step = async () => Number(await page.inputValue("#number"));

/** Waits until the page has done all that it was asked to. */
export const settled = () => page.waitForSelector('#explanation[aria-busy="false"]', { state: "attached" });

export async function press(...keys) {
  for (const key of keys) {
    await page.keyboard.press(key);
    await settled();
  }
}

export async function click(selector, options) {
  await page.click(selector, options);
  await settled();
}

export const until = (selector, pattern) => page.locator(selector).filter({ hasText: pattern }).first().waitFor({ state: "attached" });

export const languageOf = (name, code) => ({ lisp: "lisp", sld: "sild", cell: /\bMain\(/.test(code) ? "typed-cell" : "cell" })[name.split(".").pop()];

export const linkTo = (language, code, rest = "") => `#lang=${language}&code=${encodeURIComponent(code)}${rest}`;

export async function openPlayground(address = "") {
  await page.goto("about:blank");
  await page.goto(playground + address);
  await settled();
}

/** Each pointer, as the texts of the boxes at its ends. */
export const pointers = () =>
  page.$$eval(".wire", (wires) => {
    const name = (id) => [...document.querySelectorAll(`#memory [data-box="${id}"] text:not(.note)`)].map((part) => part.textContent).join(" ");
    return wires.map((wire) => `${name(wire.dataset.from)} -> ${name(wire.dataset.to)}`);
  });

/** Presses Step until the end, and gives what a function says in the page at each stop. */
export const atEveryStop = (look, argument) =>
  page.evaluate(`(async () => {
    const [button, strip, seen] = [document.getElementById("step"), document.getElementById("explanation"), []];
    for (;;) {
      seen.push((${look})(${JSON.stringify(argument)}));
      if (button.ariaDisabled === "true") return seen;
      button.click();
      await new Promise((done) => new MutationObserver((_, self) => strip.ariaBusy === "false" && done(self.disconnect())).observe(strip, { attributes: true }));
    }
  })()`);

export const textAtEveryStop = (id) => atEveryStop((id) => document.getElementById(id).textContent, id);

export const faultsOfDrawing = (mustFit) => page.evaluate(drawingFaults, mustFit);

export async function seriousViolations() {
  await page.evaluate(readFileSync(createRequire(import.meta.url).resolve("axe-core"), "utf8"));
  const { violations } = await page.evaluate("axe.run()");
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  return serious.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.target} ${node.failureSummary}`));
}

export async function isOnScreen(selector) {
  const [{ x, y, width, height }, screen] = [await page.locator(selector).first().boundingBox(), page.viewportSize()];
  return x >= 0 && y >= 0 && x + width <= screen.width + 1 && y + height <= screen.height + 1;
}
