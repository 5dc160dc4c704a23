// PDF.js has no limits of its own, and a small file can keep it busy or inflate without end. In a thread it can be stopped.
import { once } from "node:events";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { Worker } from "node:worker_threads";
import pLimit from "p-limit";
import { z } from "zod";
import { MINUTE, SECOND } from "../lib/time.js";
import { damaged, locked, tooLarge } from "./content.js";

const pieceSchema = z.object({
  str: z.string(),
  hasEOL: z.boolean(),
  fontName: z.string(),
  size: z.number().catch(0),
  y: z.number().catch(0),
});
const answerSchema = z.union([z.object({ pages: z.array(z.array(pieceSchema)) }), z.object({ error: z.string() })]);

/** A run of text in one font. */
export type Piece = z.infer<typeof pieceSchema>;

// Given as text, so that it is the same script whether this file is run as TypeScript or from the build.
// unpdf is pinned because later releases drop Node 20, which also lacks the method that is filled in here.
const SCRIPT = `
ArrayBuffer.prototype.transferToFixedLength ??= function (length) { return this.slice(0, length); };
import("node:worker_threads").then(({ parentPort, workerData }) => parentPort.on("message", async (data) => {
  const { getDocumentProxy } = await import(workerData);
  try {
    const pdf = await getDocumentProxy(data, { verbosity: 0, isEvalSupported: false });
    const pages = [];
    for (let number = 1; number <= pdf.numPages; number++) {
      const { items } = await (await pdf.getPage(number)).getTextContent();
      pages.push(items.map(({ str, hasEOL, fontName, transform: [, , c, d, , y] }) =>
        ({ str, hasEOL, fontName, size: Math.hypot(c, d), y })));
    }
    await pdf.loadingTask.destroy();
    parentPort.postMessage({ pages });
  } catch (error) {
    parentPort.postMessage({ error: String(error?.name) });
  }
}));`;

const MOST_MEMORY_MB = 768;
const LONGEST_READ = MINUTE;
const KEPT_IDLE = 5 * SECOND;

const oneAtATime = pLimit(1);
/** Kept between files, since it takes longer to start than to read most of them. */
let worker: Worker | undefined;
let idle: NodeJS.Timeout | undefined;

function start(): Worker {
  const require = createRequire(import.meta.url);
  const workerData = pathToFileURL(require.resolve("unpdf")).href;
  const resourceLimits = { maxOldGenerationSizeMb: MOST_MEMORY_MB };
  const started = new Worker(SCRIPT, { eval: true, execArgv: [], workerData, resourceLimits });
  started.on("error", () => worker === started && stop()).unref();
  return started;
}

function stop(): void {
  void worker?.terminate();
  worker = undefined;
}

async function ask(bytes: Uint8Array): Promise<unknown> {
  clearTimeout(idle);
  worker ??= start();
  const limit = new AbortController();
  // A thread's own limit leaves out buffers, which is where streams are inflated.
  const [deadline, ceiling] = [Date.now() + LONGEST_READ, process.memoryUsage.rss() + MOST_MEMORY_MB * 2 ** 20];
  const watch = setInterval(() => (Date.now() > deadline || process.memoryUsage.rss() > ceiling) && limit.abort(), 50);
  try {
    worker.postMessage(new Uint8Array(bytes));
    return (await once(worker, "message", { signal: limit.signal }))[0];
  } catch (error) {
    stop();
    throw limit.signal.aborted || /memory/i.test(String(error)) ? tooLarge() : error;
  } finally {
    clearInterval(watch);
    idle = setTimeout(stop, KEPT_IDLE).unref();
  }
}

export async function pagesOf(bytes: Uint8Array): Promise<Piece[][]> {
  const answer = answerSchema.parse(await oneAtATime(ask, bytes));
  if ("pages" in answer) return answer.pages;
  throw answer.error === "PasswordException" ? locked() : damaged();
}
