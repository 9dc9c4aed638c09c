// Writes target/playground.html: the viewer's page, with an editor and the interpreter in it.

import { build } from "esbuild";
import { existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { labStages } from "./lab-stages.js";
import { located, read } from "./repository.js";

const MOST_GZIPPED_BYTES = 2_000_000;
const POLICY = "script-src 'unsafe-inline' 'wasm-unsafe-eval'; worker-src blob:";
/** The folders of examples, each with its heading in the menu. */
const FOLDERS = { tour: "Small", lisp: "Lisp", sild: "Sild", cell: "Cell", "typed-cell": "Typed Cell" };
/** @type {Record<string, string>} */
const LANGUAGES = { lisp: "lisp", sld: "sild", cell: "cell" };

/** @param {string} entry */
async function bundle(entry) {
  const { outputFiles } = await build({ entryPoints: [located(entry)], bundle: true, minify: true, write: false, format: "iife", target: "es2023" });
  return outputFiles[0].text.replaceAll("<!--", "\\x3c!--");
}

function examples() {
  return Object.entries(FOLDERS).flatMap(([folder, group]) =>
    readdirSync(located(`examples/${folder}`)).sort().flatMap((name) => {
      const [stem, extension] = name.split(".");
      if (!LANGUAGES[extension]) return [];
      const [code, input] = [read(`examples/${folder}/${name}`), `examples/${folder}/${stem}.in`];
      return [{ group, name, language: /\bMain\(/.test(code) ? "typed-cell" : LANGUAGES[extension], code, input: existsSync(located(input)) ? read(input) : "" }];
    }));
}

/**
 * @param {string} page
 * @param {string} marker
 * @param {string} text
 */
function filled(page, marker, text) {
  if (!page.includes(marker)) throw new Error(`the viewer's page has no ${marker}`);
  return page.replace(marker, () => text);
}

/** @type {(id: string, data: unknown) => string} */
const jsonScript = (id, data) => `<script id="${id}" type="application/json">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>`;

const viewer = "crates/watch/src/viewer/page";
const data = [
  `<!-- The editor is CodeMirror.\n\n${read("web/node_modules/@codemirror/view/LICENSE")}-->`,
  read("web/page/parts.html"),
  read("web/page/lab.html"),
  jsonScript("examples", examples()),
  jsonScript("stages", labStages().map(({ title, checks, start }) => ({ title, checks, start }))),
  `<script id="worker" type="text/plain">${await bundle("web/page/worker.js")}</script>`,
  `<script id="engine" type="text/plain">${gzipSync(readFileSync(located("target/web/engine_bg.wasm")), { level: 9 }).toString("base64")}</script>`,
];
let page = read(`${viewer}/page.html`);
page = filled(page, "script-src 'unsafe-inline'", POLICY);
page = filled(page, "/* STYLE */", [`${viewer}/page.css`, `${viewer}/drawing.css`, "web/page/playground.css", "web/page/lab.css"].map(read).join(""));
page = filled(page, "/* SCRIPT */", await bundle("web/page/start.js"));
page = filled(page, '<script id="recording" type="application/json">/* RECORDING */</script>', data.join("\n"));
const gzipped = gzipSync(page).length;
if (gzipped > MOST_GZIPPED_BYTES) throw new Error(`the playground takes ${gzipped} bytes gzipped, and may take ${MOST_GZIPPED_BYTES}`);
writeFileSync(located("target/playground.html"), page);
console.log(`Wrote target/playground.html: ${(page.length / 1e6).toFixed(2)} MB, or ${(gzipped / 1e6).toFixed(2)} MB gzipped.`);
