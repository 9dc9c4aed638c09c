// `cellisp dap`, driven by the protocol's own test client.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, describe, test } from "node:test";
import { DebugClient } from "@vscode/debugadapter-testsupport";
import { PATIENCE, cellisp, root } from "./support.js";

const THREAD = { threadId: 1 };
let adapter, client, folder, output;

beforeEach(() => {
  folder = realpathSync(mkdtempSync(join(tmpdir(), "my é work ")));
  adapter = spawn(cellisp, ["dap"]);
  client = new DebugClient(cellisp, "dap", "cellisp");
  client.defaultTimeout = PATIENCE;
  client.connect(adapter.stdout, adapter.stdin);
  output = { stdout: "", stderr: "", console: "" };
  client.on("output", ({ body }) => (output[body.category] += body.output));
});
afterEach(async () => {
  const status = new Promise((done) => adapter.on("exit", done));
  await client.disconnectRequest();
  assert.equal(await status, 0);
  rmSync(folder, { recursive: true });
});

const bug = (name) => join(root, "tests/editors/bugs", name);
function saved(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

/** Gives the body of the stop, or `null` if the program ends instead. */
function afterwards(act) {
  return new Promise((resolve, reject) => {
    const settle = ({ event, body }) => {
      client.off("stopped", settle).off("terminated", settle);
      resolve(event === "stopped" ? body : null);
    };
    client.on("stopped", settle).on("terminated", settle);
    act().catch(reject);
  });
}

async function launch(program, { configure = async () => {}, ...rest } = {}) {
  await Promise.all([client.waitForEvent("initialized"), client.initializeRequest()]);
  await client.launchRequest({ program, ...rest });
  await configure();
  return afterwards(() => client.configurationDoneRequest());
}

const breakAt = (path, ...breakpoints) => client.setBreakpointsRequest({ source: { path }, breakpoints });
const stopAt = (...filters) => () => client.setExceptionBreakpointsRequest({ filters });
const frames = async () => (await client.stackTraceRequest(THREAD)).body.stackFrames;
const line = async () => (await frames())[0].line;
const move = (request, more = {}) => afterwards(() => client.send(request, { ...THREAD, ...more }));
const variables = async (variablesReference, more) => (await client.variablesRequest({ variablesReference, ...more })).body.variables;
const evaluated = async (expression, depth = 0) => (await client.evaluateRequest({ expression, frameId: (await frames())[depth].id, context: "repl" })).body;
const valueOf = async (expression, depth) => (await evaluated(expression, depth)).result;
const pairs = (rows) => rows.map(({ name, value }) => `${name}=${value}`);

async function linesAfter(...requests) {
  const lines = [];
  for (const request of requests) lines.push((await move(request)) && (await line()));
  return lines;
}

async function locals(depth = 0) {
  const { scopes } = (await client.scopesRequest({ frameId: (await frames())[depth].id })).body;
  return variables(scopes[0].variablesReference);
}

describe("a planted bug is found by going back from the wrong answer", () => {
  // From the last line of the function, step back until the variable is no longer wrong.
  for (const [name, printed, lastLine, isWrong, culprit] of [
    ["average.lisp", "15\n", 8, "[count > 0]", 4],
    ["reverse.sld", "(() (c) (b c))\n", 4, "(cond (atom done) '() (cond (atom (car done)) (eq (car done) '()) 'wrong))", 5],
    ["total.cell", "5\n", 5, "equals(item, 5) * not(equals(sum, 3 + 4))", 5],
    ["basket.cell", "10\n", 8, "line != i.price * i.count", 7],
  ]) {
    test(name, async () => {
      await launch(bug(name), { configure: stopAt("end") });
      assert.equal(output.stdout, printed);
      await breakAt(bug(name), { line: lastLine });
      assert.equal((await move("reverseContinue")).reason, "breakpoint");
      const holds = async () => !["()", "false", "0"].includes(await valueOf(isWrong).catch(() => "false"));
      assert.ok(await holds());
      do assert.equal((await move("stepBack")).reason === "entry", false);
      while (await holds());
      assert.equal(await line(), culprit);
      assert.match(readFileSync(bug(name), "utf8"), new RegExp(`The bug is on line ${culprit}`));
      await breakAt(bug(name));
      await move("continue");
      assert.equal(output.stdout, printed, "going over the same ground again prints nothing twice");
    });
  }
});

describe("the adapter", () => {
  test("stops at a breakpoint as the client's own script expects", () => client.hitBreakpoint({ program: bug("basket.cell") }, { path: bug("basket.cell"), line: 7 }));

  test("steps in, over, out and back", async () => {
    assert.equal((await launch(bug("basket.cell"), { stopOnEntry: true })).reason, "entry");
    assert.equal(await line(), 16);
    assert.deepEqual(await linesAfter("next", "next", "next", "stepBack", "stepIn", "next", "stepBack", "stepBack", "stepIn", "stepOut"), [17, 18, 19, 18, 5, 6, 5, 18, 5, 18]);
    assert.equal(pairs(await locals())[0], "(returned)=10");
    assert.deepEqual(await linesAfter("next", "next"), [19, null]);
  });

  test("steps over a tail call, and keeps its caller's line", async () => {
    const program = saved("a.lisp", "(func 'down 'n {\n  (print n)\n  (if [n > 0] {(down [n - 1])})})\n(down 2)\n(print 'done)");
    await launch(program, { configure: () => breakAt(program, { line: 3, condition: "[n == 1]" }) });
    assert.deepEqual((await frames()).map(({ name, line }) => `${name}:${line}`), ["(down 1):3", "top level:4"]);
    assert.deepEqual(await linesAfter("next", "next"), [4, 5]);
  });

  test("never stops inside the prologue", async () => {
    await launch(bug("total.cell"), { configure: () => breakAt(bug("total.cell"), { line: 5, condition: "equals(item, 4)" }) });
    await breakAt(bug("total.cell"));
    assert.deepEqual(await linesAfter("next", "stepOut", "next"), [5, 4, 7]);
  });

  test("moves a breakpoint to its code, refuses one that can't be reached, and stops for a broken condition", async () => {
    let set;
    const configure = async () => (set = await breakAt(bug("basket.cell"), { line: 4, condition: "oops > 1" }, { line: 13 }, { line: 99 }));
    await launch(bug("basket.cell"), { configure });
    assert.deepEqual(set.body.breakpoints.map(({ verified, line }) => verified && line), [5, false, false]);
    assert.match(output.console, /`oops > 1` failed: .*oops/);
  });

  test("takes breakpoints before the launch, in imported and listed files", async () => {
    const library = saved("lib one.lisp", "(func 'twice 'n {\r\n  (list \"😀\" [n * 2])})\r\ntwice");
    await client.initializeRequest();
    await breakAt(library, { line: 2 });
    await client.configurationDoneRequest();
    await afterwards(() => client.launchRequest({ program: saved("a.lisp", '(print ((import "lib one.lisp") 4))') }));
    const [{ source, line, column, endColumn }] = await frames();
    assert.deepEqual([source.path, line, column, endColumn], [library, 2, 3, 22]);
  });

  test("stops in a function by name, and where a variable changes, in both directions", async () => {
    const configure = () => client.setFunctionBreakpointsRequest({ breakpoints: [{ name: "onto", condition: "(atom rest)" }] });
    assert.equal((await launch(bug("reverse.sld"), { configure })).reason, "function breakpoint");
    assert.deepEqual(pairs(await locals()), ["rest=()", "done=(() (c) (b c))"]);
    const { dataId } = (await client.dataBreakpointInfoRequest({ name: "rest" })).body;
    await client.setDataBreakpointsRequest({ breakpoints: [{ dataId, condition: "(cond rest (eq (car rest) 'b))" }] });
    assert.equal((await move("reverseContinue")).reason, "data breakpoint");
    assert.equal(await valueOf("rest"), "(b c)");
    assert.equal((await move("reverseContinue")).reason, "entry");
  });

  test("gives arguments and input, and the exit status", async () => {
    const exited = client.waitForEvent("exited");
    await launch(saved("a.lisp", '(print args (read-line)) (write stderr "e") (exit 3)'), { args: ["a b", "é"], input: "hello\n" });
    assert.deepEqual([output.stdout, output.stderr, (await exited).body.exitCode], ['["a b", "é"] hello\n', "e", 3]);
  });

  test("keeps every kind of output out of the protocol", { skip: process.platform === "win32" }, async () => {
    const text = '(print "Content-Length: 2\\r\\n\\r\\n{}") (def \'p (create "/dev/stdout")) (write p "raw") (close p) (print (string-repeat "é😀" 40000))';
    await launch(saved("a.lisp", text), { configure: stopAt("end") });
    while (!output.stdout.includes("raw")) await client.waitForEvent("output");
    assert.equal(output.stdout.replace("raw", ""), `Content-Length: 2\r\n\r\n{}\n${"é😀".repeat(40000)}\n`);
  });

  test("stops where an error is raised, caught or not", async () => {
    const program = saved("a.lisp", "(func 'f 'x {\n  (car x)})\n(try {(list (f 1))} string)\n(list (f 2))");
    assert.equal((await launch(program, { configure: stopAt("caught", "uncaught") })).reason, "exception");
    assert.deepEqual([await line(), await valueOf("x")], [2, "1"]);
    assert.match((await move("continue")).text, /`car` expects a list, but was given the number 2/);
    assert.equal((await client.exceptionInfoRequest(THREAD)).body.breakMode, "unhandled");
    assert.deepEqual(await linesAfter("stepBack", "stepBack", "continue", "continue"), [2, 4, 2, null]);
    assert.equal(output.stderr.match(/error:/g).length, 1);
  });

  test("pauses an endless loop, and takes a breakpoint while it runs", async () => {
    const program = saved("a.lisp", "(def 'n 0)\n(print 'started)\n(while {true} {\n  (mutate 'n + 1)})");
    const paused = launch(program);
    await client.waitForEvent("output");
    await assert.rejects(frames(), /running/);
    await client.pauseRequest(THREAD);
    assert.equal((await paused).reason, "pause");
    const stop = move("continue");
    await breakAt(program, { line: 4 });
    assert.equal((await stop).reason, "breakpoint");
    await breakAt(program);
    await client.continueRequest(THREAD);
  });

  test("opens values in the program's own language", async () => {
    await launch(bug("basket.cell"), { configure: () => breakAt(bug("basket.cell"), { line: 8 }) });
    const [, basket, names] = await locals(1);
    const [first] = await variables(basket.variablesReference);
    assert.deepEqual(pairs(await variables(first.variablesReference)), ["count=2", "price=2"]);
    assert.deepEqual(pairs(await variables(names.variablesReference)), ['"jam"=[3]', '"tea"=[1, 2]']);
    const squares = await evaluated("(n * n : n < 10000)");
    assert.equal(squares.indexedVariables, 10000);
    assert.deepEqual(pairs(await variables(squares.variablesReference, { filter: "indexed", start: 9998, count: 5 })), ["9998=99960004", "9999=99980001"]);
    assert.equal(await valueOf("|basket|", 1), "2");
    await assert.rejects(valueOf("|basket|", 0), /basket/);
    await move("next");
    await assert.rejects(variables(basket.variablesReference), /at this stop/);
  });

  test("answers why and alive, and goes to the step that it found", async () => {
    await launch(bug("average.lisp"), { configure: () => breakAt(bug("average.lisp"), { line: 8 }) });
    assert.match(await valueOf("alive numbers"), /is alive, because/);
    assert.match(await valueOf("why count"), /\(mutate 'count \+ 1\)/);
    assert.equal((await afterwards(() => valueOf("goto"))).reason, "goto");
    assert.equal(await line(), 7);
    assert.match(await valueOf("why total", 1), /\(mutate 'total \+ number\)/);
  });

  test("runs without debugging", async () => {
    const configure = () => breakAt(bug("basket.cell"), { line: 7 });
    assert.equal(await launch(bug("basket.cell"), { noDebug: true, configure }), null);
    assert.equal(output.stdout, "10\n");
  });

  test("refuses what it can't do, and carries on", async () => {
    await client.initializeRequest();
    for (const body of ["{", "[1]", '{"seq":900,"type":"request"}']) adapter.stdin.write(`Content-Length: ${body.length}\r\n\r\n${body}`);
    await assert.rejects(client.send("fly"), /no `fly`/);
    await assert.rejects(client.send("scopes", { frameId: "x" }), /arguments are wrong/);
    await assert.rejects(client.nextRequest(THREAD), /not started/);
    await assert.rejects(client.launchRequest({ program: join(folder, "absent.lisp") }), /cannot read/);
    await assert.rejects(client.launchRequest({ program: saved("a.lisp", "\n(print") }), /a.lisp:2:1: error/);
    await client.launchRequest({ program: bug("average.lisp") });
    assert.equal(await afterwards(() => client.configurationDoneRequest()), null);
  });
});
