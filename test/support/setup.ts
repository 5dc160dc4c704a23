import { Socket } from "node:net";
import fc from "fast-check";
import "./prepared-statements.js";
import { emptyScratch } from "./scratch.js";

emptyScratch();
fc.configureGlobal({ seed: 20_261_217, numRuns: 300 });

// No test may reach another host.
// This file runs again for each test file, in a process that they share.
globalThis.realConnect ??= Socket.prototype.connect;
Socket.prototype.connect = function (...args) {
  const [first, second] = Array.isArray(args[0]) ? args[0] : args;
  const host = typeof first === "object" ? first.host : second;
  if (typeof host === "string" && !["127.0.0.1", "localhost", "::1"].includes(host)) {
    throw new Error(`A test tried to connect to ${host}`);
  }
  return globalThis.realConnect.apply(this, args);
};
