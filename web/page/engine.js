// The page's side of a worker that holds the interpreter.

import { byId } from "../../crates/watch/src/viewer/page/dom.js";

/** What a call is rejected with when its worker is stopped. */
export class Stopped extends Error {}

/** @param {string} base64 */
export function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

async function compile() {
  const stream = new Blob([bytesOf(byId("engine").textContent ?? "")]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(stream).arrayBuffer());
}

const compiled = compile();
const script = URL.createObjectURL(new Blob([byId("worker").textContent ?? ""], { type: "text/javascript" }));

/**
 * The interpreter never fails of itself, but a browser gives it less stack and memory than a desktop does.
 * @param {string} error
 */
function inPlainWords(error) {
  if (/call stack|recursion/i.test(error)) return "the program, or one of its values, is nested too deeply for this browser";
  return `the interpreter was stopped by the browser, perhaps for want of memory (${error})`;
}

export class Engine {
  /** @param {(news: any) => void} onNews hears what a method sends before its reply */
  constructor(onNews) {
    this.onNews = onNews;
    /** @type {Map<number, {resolve: (result: any) => void, reject: (error: Error) => void}>} */
    this.waiting = new Map();
    this.calls = 0;
    /** Started when it is first needed. @type {Promise<Worker> | null} */
    this.worker = null;
  }

  async start() {
    const worker = new Worker(script);
    worker.onmessage = ({ data: { id, result, error, news } }) => {
      if (news !== undefined) return this.onNews(news);
      // After an error, the interpreter's memory can't be trusted.
      if (error !== undefined) return this.restart(new Error(inPlainWords(error)));
      this.waiting.get(id)?.resolve(result);
      this.waiting.delete(id);
    };
    worker.postMessage({ id: 0, method: "start", args: [await compiled] });
    return worker;
  }

  /**
   * @param {import("./worker.js").Method} method
   * @param {unknown[]} args
   * @returns {Promise<any>}
   */
  call(method, ...args) {
    const id = ++this.calls;
    return new Promise((resolve, reject) => {
      this.waiting.set(id, { resolve, reject });
      (this.worker ??= this.start()).then((worker) => worker.postMessage({ id, method, args }), reject);
    });
  }

  /** @param {Error} reason */
  restart(reason = new Stopped()) {
    this.worker?.then((worker) => {
      worker.onmessage = null;
      worker.terminate();
    });
    this.worker = null;
    for (const { reject } of this.waiting.values()) reject(reason);
    this.waiting.clear();
  }
}
