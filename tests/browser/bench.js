// Usage: node bench.js CELLISP   Measures the playground in headless Chromium, beside a native binary.

import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { languageOf, linkTo, playground, read, root } from "./support.js";

const ROUNDS = 9;
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM || undefined });
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const report = (what, times) => console.log(`| ${what} | ${median(times).toFixed(0)} ms | ${Math.max(...times).toFixed(0)} ms |`);

/** Runs in the page. It gives the time at which the page has next done all that it was asked, and drawn that. */
function whenDrawn() {
  return new Promise((done) => {
    new MutationObserver((_, self) => {
      if (document.getElementById("explanation")?.ariaBusy !== "false") return;
      self.disconnect();
      requestAnimationFrame(() => setTimeout(() => done(performance.now())));
    }).observe(document, { subtree: true, attributeFilter: ["aria-busy"] });
  });
}

async function open(address) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
  await page.addInitScript(`window.whenDrawn = ${whenDrawn}; window.ready = whenDrawn();`);
  await page.goto(playground + address);
  const ready = await page.evaluate("ready");
  await page.waitForTimeout(500);
  return { page, ready };
}

async function timesOf(page, key) {
  const times = [];
  for (let round = 0; round < ROUNDS; round++) {
    await page.evaluate("addEventListener('keydown', () => (window.time = (async (start) => (await whenDrawn()) - start)(performance.now())), { once: true, capture: true })");
    await page.keyboard.press(key);
    times.push(await page.evaluate("time"));
    await page.waitForTimeout(300);
  }
  await page.close();
  return times;
}

async function responses() {
  console.log("| | Median | Worst |\n|---|---:|---:|");
  const readies = [];
  for (let round = 0; round < ROUNDS; round++) {
    const { page, ready } = await open("");
    readies.push(ready);
    await page.close();
  }
  report("From opening the file to the first step", readies);
  for (const [language, file, step] of [["lisp", "examples/tour/map.lisp", "end"], ["lisp", "tests/watching/bank.lisp", 420], ["typed-cell", "tests/watching/shop.cell", 1150]]) {
    const { page } = await open(linkTo(language, read(file), `&step=${step}`));
    await page.click(".cm-content");
    await page.keyboard.press("Control+End");
    report(`An edit to ${file.split("/").pop()}, shown at step ${step}`, await timesOf(page, "Space"));
  }
  const { page } = await open(linkTo("lisp", "(func 'fib 'n {(if [n < 2] {n} {[(fib [n - 1]) + (fib [n - 2])]})}) (fib 30)", "&step=1000000"));
  report("Back, a million steps into `(fib 30)`", await timesOf(page, "ArrowLeft"));
}

async function runs(cellisp) {
  const ratios = [];
  for (const name of readdirSync(join(root, "benches/everyday")).filter((name) => /\.(lisp|sld|cell)$/.test(name))) {
    const [file, rounds] = [`benches/everyday/${name}`, []];
    for (let round = 0; round < 3; round++) {
      const { page } = await open(linkTo(languageOf(name, read(file)), read(file)));
      await page.click("#run");
      const [, time, unit] = /^finished after ([\d.]+) (m?s)/.exec(await page.locator("#output-about", { hasText: "after" }).textContent());
      await page.close();
      const start = performance.now();
      execFileSync(cellisp, [join(root, file)]);
      rounds.push((time * (unit === "s" ? 1000 : 1)) / (performance.now() - start));
    }
    ratios.push(median(rounds));
  }
  const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
  console.log(`\nRun against the native binary on everyday/: ${mean.toFixed(2)} times (geometric mean), ${Math.max(...ratios).toFixed(2)} at worst`);
}

await responses();
if (process.argv[2]) await runs(process.argv[2]);
await browser.close();
