/**
 * Left to itself, V8 validates all of PostgreSQL's WebAssembly at each start, and then spends more on optimising it than
 * a test ever gains. Loading the SDKs also outgrows its young heap many times over.
 */
export const WORKER_FLAGS = ["--liftoff-only", "--wasm-lazy-validation", "--min-semi-space-size=16"];

const inWorker = WORKER_FLAGS.every((flag) => process.execArgv.includes(flag));

/** A test's child ends too soon to gain from optimised JavaScript either. The benchmark's bots and the chaos run's get no flags. */
export const CHILD_FLAGS = inWorker ? [...WORKER_FLAGS, "--no-opt"] : [];
