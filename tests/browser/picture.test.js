// The drawing and the panes, which the viewer and the playground share.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { describe, test } from "node:test";
import { drawingFaults } from "./drawing-faults.js";
import { atEveryStop, click, faultsOfDrawing, isOnScreen, linkTo, openPlayground, page, pointers, press, read } from "./support.js";
import { seriousViolations, text, texts, until, useBrowser } from "./support.js";

const SAMPLES = { "bank.lisp": "lisp", "gc.lisp": "lisp", "shop.cell": "typed-cell" };
const openSample = (name, rest) => openPlayground(linkTo(SAMPLES[name], read(`tests/watching/${name}`), rest));
const area = (selector) => page.locator(selector).first().boundingBox();
const count = (selector) => page.locator(selector).count();

describe("the picture", () => {
  useBrowser({ width: 1280, height: 720 });

  for (const name of Object.keys(SAMPLES)) {
    test(`has no overlap, clipping, small text or merging pointers at any stop of ${name}`, async () => {
      await openSample(name);
      const faults = await atEveryStop(drawingFaults, true);
      assert.ok(faults.length > 200);
      assert.deepEqual([...new Set(faults.flat())], []);
    });

    test(`keeps each object in its place throughout ${name}`, async () => {
      await openSample(name);
      const stops = await atEveryStop(() => [...document.querySelectorAll("#memory .box:not(.hand)")].map((box) => {
        const { x, y } = box.firstChild.getBoundingClientRect();
        return [box.dataset.box, `${Math.round(x / 3)} ${Math.round(y / 3)}`];
      }));
      const moves = stops.slice(1).flatMap((boxes, at) => boxes.filter(([id, place]) => (new Map(stops[at]).get(id) ?? place) !== place));
      assert.deepEqual(moves, []);
    });
  }

  test("notices a box that is out of place", async () => {
    await openSample("bank.lisp", "&step=end");
    await page.$eval("#memory .cell .outline", (outline) => outline.setAttribute("width", 2000));
    assert.deepEqual(new Set((await faultsOfDrawing(true)).map((fault) => fault.split(" ").at(-1))), new Set(["clipped", "box"]));
  });

  test("shows every live scope and each closure's body on request", async () => {
    await openPlayground(linkTo("lisp", "(func 'down 'n {(if [n == 0] {(error n)} {[1 + (down [n - 1])]})}) (down 7)", "&step=end"));
    assert.deepEqual([await count("#memory .scope"), await text("#legend")], [4, "without 5 older calls"]);
    await press("e");
    assert.equal(new Set(await texts("#memory .scope .title")).size, 9);
    assert.match((await texts("#memory .function text")).join(" "), /^λ down\(n\) .*\(if \[n == 0\]/);
    assert.deepEqual(await faultsOfDrawing(true), []);
  });

  test("shows Cell's pairs as lists, or as the closures that they are", async () => {
    await openPlayground(linkTo("cell", "xs = list3(1, 2, 3); ys = pair(0, second(xs)); print(1);", "&step=end"));
    assert.deepEqual((await pointers()).filter((pointer) => !pointer.startsWith("global")).sort(), ["0 -> 2", "1 -> 2", "2 -> 3"]);
    await press("l");
    assert.deepEqual([await count("#memory .cell"), await count("#memory .pair"), await count("#memory .scope")], [0, 4, 5]);
  });

  test("plays a collection in phases, with counts that agree with the drawing and the heap", async () => {
    await page.emulateMedia({ reducedMotion: "reduce" });
    await openSample("gc.lisp", "&step=end");
    await press("k");
    const phases = [];
    for (let turn = 0; turn < 6; turn++, await press(".")) {
      const drawn = await Promise.all([".box.root", ".box.marked", ".box.freed"].map(count));
      phases.push([await text("#rule"), Number(/(\d+) box/.exec(await text("#sentence"))[1]), ...drawn].join(" "));
    }
    const marks = [1, 2, 3, 4].map((marked) => `collect: mark ${marked} 1 ${marked} 0`);
    assert.deepEqual(phases, ["collect: roots 1 1 0 0", ...marks, "collect: sweep 20 1 4 20"]);
    const [, freed, kept] = /keep the 4 in green.*: (\d+) objects freed and (\d+) kept/.exec(await text("#sentence")).map(Number);
    assert.equal(await text("#objects-key"), `heap: ${20 + 4 + freed + kept} objects`);
    assert.deepEqual(await faultsOfDrawing(true), []);
  });

  test("shows what a real collection frees, even after a jump", async () => {
    await openPlayground(linkTo("lisp", "(def 'kept (cons 1 ())) (while {true} {(cons 7 (cons 7 ()))})"));
    await press("g");
    await until("#rule", "sweep");
    assert.match(await text("#sentence"), /^The sweep frees what has no mark, 40 boxes in red/);
    assert.deepEqual(new Set(await texts(".freed .value")), new Set(["7"]));
  });

  test("zooms, pans and fits", async () => {
    await openPlayground(linkTo("lisp", "(def 'rows (list-map (range 30) (lambda 'n {(range n [n + 20])})))", "&step=end"));
    assert.ok((await faultsOfDrawing(true)).some((fault) => fault.endsWith("clipped")));
    assert.deepEqual(await faultsOfDrawing(false), []);
    const before = await area("#memory .scope");
    await press("+");
    assert.ok((await area("#memory .scope")).width > 1.2 * before.width);
    await page.mouse.move(900, 600);
    await page.mouse.down();
    await page.mouse.move(900, 400, { steps: 3 });
    await page.mouse.up();
    await press("Shift+ArrowDown");
    assert.deepEqual([await page.$eval("#memory", (pane) => Math.round(pane.scrollTop)), await page.isVisible("#answer")], [280, false]);
    await press("f");
    assert.deepEqual((await faultsOfDrawing(true)).filter((fault) => fault.endsWith("clipped")), []);
  });

  test("letters the pointers of a crowd that are too long to follow", async () => {
    await openPlayground(linkTo("lisp", "(def 'a (list-map (range 30) (lambda 'n {(range 21)})) 'b (list-slice a 5 25))", "&step=end"));
    const rings = await page.$$eval("#memory .lettered", (all) => all.map((it) => [it.dataset.to, ...[...it.querySelectorAll("text")].map((text) => text.textContent)]));
    assert.equal(await count("#memory .wire"), await count("#memory .dot"));
    assert.ok(rings.length > 0 && rings.every(([to, start, end]) => start === end && rings.every((other) => (other[0] === to) === (other[1] === start))));
  });

  test("has panes that can be enlarged, resized and hidden", async () => {
    await openSample("bank.lisp", "&step=400");
    const [heap, source] = [await area("#memory"), await area("#source")];
    await press("m");
    assert.ok((await area("#memory")).width > 1.4 * heap.width && (await area("#memory")).height >= heap.height);
    await press("m");
    await page.focus("main > .splitter");
    await press("ArrowLeft", "ArrowLeft");
    assert.ok((await area("#memory")).width > heap.width + 40);
    await page.click("#stack-toggle");
    assert.ok(!(await page.isVisible("#stack")) && (await area("#source")).height > source.height + 40);
  });

  test("saves as SVG and as PNG", async () => {
    await openSample("bank.lisp", "&step=end");
    const save = async (format) => {
      const [download] = await Promise.all([page.waitForEvent("download"), page.click(`#save-${format}`)]);
      return readFileSync(await download.path());
    };
    const [svg, png, drawn] = [String(await save("svg")), await save("png"), await texts("#memory text")];
    assert.ok(png.toString("latin1", 1, 4) === "PNG" && png.readUInt32BE(16) > 1500 && png.length > 20000);
    await page.goto(`data:image/svg+xml,${encodeURIComponent(svg)}`);
    assert.deepEqual(await texts("text"), drawn);
    assert.notEqual(await page.$eval(".cell .outline", (outline) => getComputedStyle(outline).fill), "rgb(0, 0, 0)");
  });

  test("has its controls and its drawing in view in a frame and on a phone", async () => {
    for (const [width, height, rest] of [[800, 500, "&embed"], [390, 844, ""], [360, 640, ""]]) {
      await page.setViewportSize({ width, height });
      await openSample("gc.lisp", `&step=end${rest}`);
      for (const part of ["#step", "#back", "#run", "#memory .scope"]) assert.ok(await isOnScreen(part), `${part} at ${width}`);
      assert.ok(await page.evaluate((isFrame) => document.documentElement.scrollWidth <= innerWidth && (!isFrame || document.documentElement.scrollHeight <= innerHeight), rest));
    }
  });

  test("has a text form, and no serious fault of accessibility", async () => {
    for (const colorScheme of ["light", "dark"]) {
      await page.emulateMedia({ colorScheme });
      await openSample("shop.cell", "&step=1150&input=a");
      assert.match(await page.getByRole("list", { name: "Scopes and heap" }).textContent(), /the scope of Main, under the global scope.*shop points to automaton/);
      await click('#memory .field:has-text("items")');
      assert.deepEqual(await seriousViolations(), []);
      await press("x", "p", "ArrowDown");
      await page.click("#run");
      await page.click("#share");
      assert.deepEqual(await seriousViolations(), []);
      await openPlayground(linkTo("lisp", "(car"));
      assert.deepEqual(await seriousViolations(), []);
    }
  });

  test("lets Tab reach every control, and come round again", async () => {
    await openSample("gc.lisp", "&step=100");
    const reached = new Set();
    for (let presses = 0; presses < 70; presses++) {
      await page.keyboard.press("Tab");
      reached.add(await page.evaluate(() => document.activeElement.id));
    }
    const controls = await page.$$eval("button, select, input", (all) => all.filter((it) => it.checkVisibility() && !it.disabled).map((it) => it.id));
    assert.deepEqual(controls.filter((id) => !reached.has(id)), []);
  });
});
