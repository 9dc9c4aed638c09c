// The conformance cases that need no files, run as WebAssembly by the playground's own Run.

import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { PATIENCE, languageOf, linkTo, openPlayground, page, root, useBrowser } from "./support.js";

const cases = join(root, "tests/conformance");
const REFUSAL = "the sandbox does not allow";

function caseOf(folder, name) {
  const beside = (extension) => join(cases, folder, name.replace(/\.\w+$/, extension));
  const optional = (extension) => (existsSync(beside(extension)) ? readFileSync(beside(extension), "utf8") : null);
  const code = readFileSync(join(cases, folder, name), "utf8");
  const language = folder.startsWith("typed") ? "typed-cell" : languageOf(name, code);
  const needsFiles = existsSync(beside(".files")) || /\((?:open|create|import|exec) |\b(?:File(?:Read|Write|Append)|Load|Save)\(/.test(code);
  const rest = `&input=${encodeURIComponent(optional(".in") ?? "")}&args=${encodeURIComponent(optional(".args") ?? "")}`;
  return { name, needsFiles, address: linkTo(language, code, rest), out: optional(".out"), err: optional(".err"), status: optional(".status") };
}

const hangs = (name) => setTimeout(PATIENCE, null, { ref: false }).then(() => assert.fail(`${name} hangs`));

/** Runs in the page. */
async function outcomeOf(address) {
  const byId = (id) => document.getElementById(id);
  const change = (id) => new Promise((done) => new MutationObserver((_, self) => done(self.disconnect())).observe(byId(id), { attributes: true, childList: true }));
  location.hash = address;
  do await change("explanation"); while (byId("explanation").ariaBusy === "true");
  byId("run").click();
  while (!byId("output-about").textContent.includes("after")) await change("output-about");
  const written = (isError) => [...byId("run-output").childNodes].filter((part) => part instanceof Element === isError).map((part) => part.textContent).join("");
  return { stdout: written(false), stderr: written(true), state: byId("output-about").textContent };
}

describe("in WebAssembly, the conformance cases of", () => {
  useBrowser({ width: 1280, height: 720 });

  for (const folder of readdirSync(cases).filter((name) => !name.includes("."))) {
    test(`${folder} give the expected output`, async (context) => {
      const all = readdirSync(join(cases, folder)).filter((name) => /\.(lisp|sld|cell)$/.test(name)).map((name) => caseOf(folder, name));
      const chosen = all.filter(({ needsFiles }) => !needsFiles);
      assert.ok(chosen.length > all.length / 2);
      context.diagnostic(`${chosen.length} of ${all.length} cases need no files`);
      await openPlayground();
      for (const { name, address, out, err, status } of chosen) {
        const { stdout, stderr, state } = await Promise.race([page.evaluate(outcomeOf, address), hangs(name)]);
        assert.ok(!stderr.includes(REFUSAL), `${name}: ${stderr}`);
        if (out !== null) assert.equal(stdout, out, `${name}: ${stderr}`);
        const lines = err?.split("\n")[0].match(/\d+/g);
        if (lines) assert.match(stderr, new RegExp(`main\\.\\w+:(${lines.join("|")}):`), name);
        assert.match(state, lines ? /^failed/ : Number(status) > 0 ? new RegExp(`status ${Number(status)} `) : /^finished/, `${name}: ${stderr}`);
      }
    });
  }
});
