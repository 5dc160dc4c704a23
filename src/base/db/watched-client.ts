import { Socket } from "node:net";
import type pg from "pg";
import { ConnectionLostError } from "./connection-lost.js";
import { PreparingClient } from "./prepared-client.js";

/** A connection that can say whether it waits for the server, and whether anything has come. */
export class WatchedClient extends PreparingClient {
  /** Names its process on the server, as `BACKEND` does. */
  backend: string | undefined;
  /** A statement has been sent, and its answer is not complete. */
  waiting = false;
  /** To be replaced as soon as nobody is using it. */
  suspect = false;
  #writtenBefore = 0;

  constructor(config?: pg.ClientConfig) {
    super(config);
    const query = this.query;
    this.query = (...given: unknown[]) => {
      if (!this.waiting) this.#writtenBefore = this.#socket?.bytesWritten ?? 0;
      this.waiting = true;
      return Reflect.apply(query, this, given);
    };
    this.on("drain", () => {
      this.waiting = false;
    });
  }

  /** TLS replaces the socket, so it is looked up each time. */
  get #socket(): Socket | undefined {
    const { stream } = this.connection;
    return stream instanceof Socket ? stream : undefined;
  }

  get bytesHeard(): number {
    return this.#socket?.bytesRead ?? 0;
  }

  /** The size of the statement that it waits on. */
  get bytesAsked(): number {
    return (this.#socket?.bytesWritten ?? 0) - this.#writtenBefore;
  }

  get atRest(): boolean {
    return !this.waiting && this.getTransactionStatus() === "I";
  }

  /** Fails whatever it waits on. Its pool, or BullMQ for its listening connection, then opens another. */
  cut(why: string): void {
    this.connection.stream.destroy(new ConnectionLostError(why));
  }
}
