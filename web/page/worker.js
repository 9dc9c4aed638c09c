// The interpreter's side of a worker. Each message names a method, and gets one reply.

import { Program, Stepping, help, initSync } from "../../target/web/engine.js";

/**
 * @typedef {import("./link.js").Draft} Draft
 * @typedef {import("../../crates/watch/src/viewer/page/moment.js").Goal} Goal
 */

/** @type {Record<string, string>} */
const FILES = { lisp: "main.lisp", sild: "main.sld", cell: "main.cell", "typed-cell": "main.cell" };
/** So many steps past the present one are run ahead, to learn how long a short run is. */
const SURVEYED_STEPS = 100000;
/** Output is sent as it is written for so many writes, and after that at intervals, so that a flood can't freeze the page. */
const OUTPUT = { promptWrites: 2000, milliseconds: 40, mostWaiting: 200000 };

/** @type {Stepping | null} */
let stepping = null;
/** Counts the requests that end a move under way. */
let halts = 0;

/** @param {Draft} draft */
function programOf({ language, code, input, args }) {
  const words = (args.match(/"[^"]*"|\S+/g) ?? []).map((word) => word.replace(/^"(.*)"$/, "$1"));
  return new Program(language, FILES[language], code, new TextEncoder().encode(input), words, crypto.getRandomValues(new Uint32Array(1))[0]);
}

/**
 * @template T
 * @param {Draft} draft
 * @param {(program: Program) => T} use
 */
function withProgram(draft, use) {
  const program = programOf(draft);
  const result = use(program);
  program.free();
  return result;
}

function current() {
  if (!stepping) throw new Error("no program is open");
  return stepping;
}

/**
 * Gives the step arrived at, which must not be far past those that have been run.
 * @param {number} step
 */
function goTo(step) {
  current().set_out("near", step, false);
  while (current().travel() === "under way");
  return current().step();
}

/** Lets the messages that have come meanwhile be read. A timer would be slowed in a hidden tab. */
function pause() {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}

class Console {
  constructor() {
    this.decoders = [false, true].map(() => new TextDecoder("utf-8", { ignoreBOM: true }));
    /** @type {import("./runner.js").Piece[]} */
    this.waiting = [];
    this.length = 0;
    this.isCut = false;
    this.writes = 0;
    this.sentAt = 0;
  }

  /**
   * @param {Uint8Array} bytes
   * @param {boolean} isError
   */
  write(bytes, isError) {
    const text = this.decoders[Number(isError)].decode(bytes.subarray(-OUTPUT.mostWaiting), { stream: true });
    const last = this.waiting.at(-1);
    if (last?.isError === isError && last.text.length < 1000) last.text += text;
    else this.waiting.push({ text, isError });
    this.isCut ||= bytes.length > OUTPUT.mostWaiting;
    for (this.length += text.length; this.length - this.waiting[0].text.length > OUTPUT.mostWaiting; this.isCut = true) {
      this.length -= this.waiting.shift()?.text.length ?? 0;
    }
    this.writes += 1 + (bytes.length >> 10);
    if (this.writes <= OUTPUT.promptWrites || performance.now() - this.sentAt > OUTPUT.milliseconds) this.send();
  }

  send() {
    postMessage({ news: { pieces: this.waiting.splice(0), isCut: this.isCut } });
    [this.length, this.sentAt] = [0, performance.now()];
  }
}

const METHODS = {
  /** @param {WebAssembly.Module} module */
  start: (module) => void initSync({ module }),

  /** @param {string} language */
  help: (language) => JSON.parse(help(language)),

  /** @type {(draft: Draft, stage: string) => string} */
  stage: (draft, stage) => withProgram(draft, (program) => program.stage(stage)),

  /** @param {Draft} draft */
  run(draft) {
    const [output, start] = [new Console(), performance.now()];
    const ending = JSON.parse(withProgram(draft, (program) => program.run(output)));
    output.send();
    return { ...ending, milliseconds: performance.now() - start };
  },

  /** @param {Draft} draft */
  open(draft) {
    halts++;
    stepping?.free();
    stepping = null;
    stepping = withProgram(draft, (program) => new Stepping(program));
    return JSON.parse(stepping.opening());
  },

  /**
   * The number of a short program's last step.
   * @param {Draft} draft
   */
  length: (draft) => (METHODS.open(draft).about ? goTo(SURVEYED_STEPS) : 1),

  halt: () => void halts++,

  /**
   * Gives `null` if another program is opened meanwhile.
   * @param {Goal} goal
   * @param {number[]} breakpoints
   */
  async move({ to, number = 0, backwards = false }, breakpoints) {
    const [run, haltsBefore] = [current(), halts];
    run.break_at(Uint32Array.from(breakpoints));
    run.set_out(to === "position" ? "step" : to, number, backwards);
    let progress;
    while ((progress = run.travel()) === "under way") {
      postMessage({ news: run.step() });
      await pause();
      if (run !== stepping) return null;
      if (halts !== haltsBefore) break;
    }
    return { ...JSON.parse(run.describe(false)), isFound: progress !== "at an edge" };
  },

  collect: () => JSON.parse(current().describe(true)),

  survey() {
    const here = current().step();
    [here + SURVEYED_STEPS, here].forEach(goTo);
    return JSON.parse(current().extent());
  },

  /**
   * The present stop is described last, so that `why` and `alive` are about its boxes.
   * @param {number} steps
   * @param {number} count
   */
  samples(steps, count) {
    const here = current().step();
    const [first, last] = [Math.max(1, here - steps), goTo(here + steps)];
    const spread = new Set(Array.from({ length: count }, (_, at) => Math.round(first + ((last - first) * at) / (count - 1))));
    return [...spread, here].map((step) => goTo(step) && JSON.parse(current().sketch()));
  },

  /** @type {(box: number, field: number) => unknown} */
  why: (box, field) => JSON.parse(current().why(box, field)),

  /** @param {number} box */
  alive: (box) => JSON.parse(current().alive(box)),
};

/** @typedef {keyof typeof METHODS} Method */

addEventListener("message", async ({ data: { id, method, args } }) => {
  try {
    postMessage({ id, result: await Reflect.apply(METHODS[/** @type {Method} */ (method)], null, args) });
  } catch (error) {
    postMessage({ id, error: String(error) });
  }
});
