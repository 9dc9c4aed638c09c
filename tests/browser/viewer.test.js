// The viewer's page, as a person would use it.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { after, afterEach, before, describe, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../..", import.meta.url));
const cellisp = resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "debug/cellisp");
const folder = mkdtempSync(join(tmpdir(), "cellisp-viewer-"));
const trouble = [];
let browser, page;
let pages = 0;

async function open(program, options = [], address = "") {
  const html = join(folder, `${pages++}.html`);
  execFileSync(cellisp, ["view", program, "-o", html, ...options], { cwd: root, stdio: "pipe" });
  await page.goto(pathToFileURL(html) + address);
}

function saved(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const text = (selector) => page.locator(selector).first().textContent();
const texts = (selector) => page.locator(selector).allTextContents();
const step = async () => Number(await page.inputValue("#number"));

async function press(...keys) {
  for (const key of keys) await page.keyboard.press(key);
}

/** Visits every stop, and gives the text of an element at each. */
const atEveryStop = (id) =>
  page.evaluate((id) => {
    const scrubber = document.getElementById("scrubber");
    return Array.from({ length: Number(scrubber.max) + 1 }, (_, index) => {
      scrubber.value = index;
      scrubber.dispatchEvent(new Event("input"));
      return document.getElementById(id).textContent;
    });
  }, id);

/** Each pointer, as the texts of the boxes at its ends. */
const pointers = () =>
  page.$$eval(".wire", (wires) => {
    const name = (id) => [...document.querySelectorAll(`[data-box="${id}"] text:not(.note)`)].map((part) => part.textContent).join(" ");
    return wires.map((wire) => `${name(wire.dataset.from)} -> ${name(wire.dataset.to)}`);
  });

describe("the viewer", () => {
  before(async () => {
    browser = await chromium.launch({ executablePath: process.env.CHROMIUM || undefined });
    page = await browser.newPage({ viewport: { width: 1600, height: 900 } });
    page.on("pageerror", (error) => trouble.push(error.stack));
    page.on("console", (message) => trouble.push(message.text()));
    page.on("request", (request) => request.isNavigationRequest() || trouble.push(`fetched ${request.url()}`));
  });
  afterEach(() => assert.deepEqual(trouble.splice(0), []));
  after(async () => {
    await browser?.close();
    rmSync(folder, { recursive: true });
  });

  test("shows two lists that share a tail", async () => {
    await open("examples/tour/cells.sld");
    assert.equal(await text("#output"), "");
    await press("End");
    assert.deepEqual((await pointers()).filter((pointer) => !pointer.startsWith("global")).sort(), ["a -> c", "b -> c", "c -> d"]);
    assert.equal(await text("#output"), "(a c d)\n(b c d)\n");
  });

  test("shows closures keeping their scopes alive, and hides dead scopes", async () => {
    await open("examples/tour/counter.lisp");
    await press("End");
    assert.deepEqual((await pointers()).filter((pointer) => pointer.startsWith("λ")), ["λ() -> make-counter count 3", "λ() -> make-counter #2 count 1"]);
    assert.deepEqual(await texts(".scope .title"), ["global", "make-counter", "make-counter #2"]);
  });

  test("shows a tail call leaving the stack flat", async () => {
    await open("examples/tour/sum-tail.lisp");
    assert.deepEqual(new Set(await atEveryStop("calls-key")), new Set(["stack: 0 calls", "stack: 1 call"]));
    await press("Home", "c", "c", "c");
    assert.deepEqual(await texts("#stack b"), ["(sum 18 39)", "top level"]);
  });

  test("moves by key and by button, and marks the source and the core", async () => {
    await open("examples/tour/sum.lisp");
    await press("c", "c", "ArrowRight");
    assert.deepEqual([await text("#source mark"), await text("#core mark")], ["[n == 0]", "(== n 0)"]);
    assert.deepEqual([await text("#rule"), await text("#function")], ["eval call", "Machine::eval"]);
    await press("ArrowDown");
    assert.match(await text("#sentence"), /^The value is false/);
    await page.click("#out");
    assert.match(await text("#sentence"), /^\(sum 19\) returns 190/);
    const returned = await step();
    await page.click("#back");
    assert.ok((await step()) < returned);
    await page.click("#step");
    assert.equal(await step(), returned);
    await press("Shift+C");
    assert.equal(await text("#stack b"), "(sum 0)");
  });

  test("goes to a line's next visit, to an assignment, and to a link's step", async () => {
    await open("examples/tour/average.lisp");
    await page.click('#source [data-line="7"]');
    await page.click('#source [data-line="7"]');
    await press("a");
    assert.match(await text("#sentence"), /^count changes from 2 to 3/);
    assert.equal(await page.locator(".changed").count(), 1);
    await open("examples/tour/average.lisp", [], await page.getAttribute("#link", "href"));
    assert.match(await text("#sentence"), /^count changes from 2 to 3/);
    await page.fill("#number", "1");
    await press("Enter");
    assert.match(await text("#source mark"), /^\(func 'average/);
    await page.click("#scrubber", { position: { x: 1200, y: 10 } });
    assert.ok((await step()) > 100);
  });

  test("shows what a collection marked and freed", async () => {
    await open("examples/tour/garbage.lisp", ["--gc-stress"]);
    await press("End", "Shift+G");
    assert.deepEqual(await texts(".freed .value"), ["7", "7"]);
    assert.deepEqual(await texts(".marked .value"), ["0", "0", "8", "8"]);
  });

  test("says where a run is cut or fails", async () => {
    await open(saved("endless.lisp", "(def 'n 0) (while {true} {(mutate 'n + 1)})"));
    assert.match(await text("#notice:visible"), /cut after step 100000/);
    await press("End");
    assert.ok((await step()) > 99990);
    await open(saved("fails.lisp", "(print 1) (car 5)"));
    await press("End");
    assert.match(await text("#ending:visible"), /`car` expects a list/);
  });

  test("only displays the program's text", async () => {
    const markup = "</script><!--<script><img src=x onerror=alert(1)>/* SCRIPT */";
    const program = `; 😀 ${markup}\n(def '<b>x</b> (cons "<img onerror=a>" ()))\n(print "${markup}" <b>x</b>)\n(error "${markup}")`;
    await open(saved("<img src=x onerror=alert(1)>.lisp", program));
    assert.ok((await atEveryStop("sentence")).some((sentence) => sentence.includes("<b>x</b>")));
    assert.equal(await text("#source mark"), `(error "${markup}")`);
    for (const pane of ["#output", "#source", "#core", "#ending"]) assert.ok((await text(pane)).includes(markup), pane);
    assert.equal(await text("#file"), "<img src=x onerror=alert(1)>.lisp");
    assert.equal(await text(".cell .value"), '"<img onerror=a>"');
    assert.deepEqual([await page.locator("img").count(), await page.locator("script").count()], [0, 2]);
  });

  test("follows the system's theme, and can be switched", async () => {
    const isDark = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)) < 128);
    await open("examples/tour/cells.sld");
    assert.equal(await isDark(), false);
    await page.emulateMedia({ colorScheme: "dark" });
    assert.equal(await isDark(), true);
    await press("t");
    assert.equal(await isDark(), false);
  });

  for (const program of readdirSync(join(root, "tests/browser/programs"))) {
    test(`stays readable with 30 items and 20 calls in ${program}`, async () => {
      await open(`tests/browser/programs/${program}`);
      await press("End", "Shift+C");
      assert.ok((await texts("#stack li")).length >= 21);
      assert.ok(await page.$eval("#stack", (stack) => stack.scrollHeight <= stack.clientHeight), "the stack fits");
      const areas = await page.$$eval(".outline", (boxes) => boxes.map((box) => box.getBoundingClientRect().toJSON()));
      const meet = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
      assert.ok((await texts("#memory .value")).length >= 30);
      assert.ok(areas.every((a) => !areas.some((b) => meet(a, b))), "no boxes overlap");
      assert.ok(await page.$eval("#memory", (pane) => pane.scrollWidth <= pane.clientWidth), "nothing is off to the side");
    });
  }
});
