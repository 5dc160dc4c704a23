// How far each channel has been read. The gateway acknowledges nothing, so this is all that says what a restart has missed.
import type { Bookmarks } from "#ports/chat/platform.js";
import { idAt, isAfter, later } from "./snowflake.js";

/** Every channel has been read at least this far, which covers those that have no cursor of their own. */
const FLOOR = "*";
/** Direct messages cannot be listed, so their cursors are never dropped. */
const DIRECT = "direct:";

export class Cursors {
  readonly #bookmarks: Bookmarks;
  readonly #values: Map<string, string>;
  readonly #unsaved = new Set<string>();

  private constructor(bookmarks: Bookmarks, values: Map<string, string>) {
    this.#bookmarks = bookmarks;
    this.#values = values;
  }

  /** On the very first start, nothing from before it is read. */
  static async load(bookmarks: Bookmarks): Promise<Cursors> {
    const cursors = new Cursors(bookmarks, await bookmarks.load());
    if (!cursors.#values.has(FLOOR)) cursors.#move(FLOOR, idAt(Date.now() - 1000));
    await cursors.save();
    return cursors;
  }

  get floor(): string {
    return this.#values.get(FLOOR) ?? "0";
  }

  /** Those that have a cursor of their own. */
  get channels(): string[] {
    return [...this.#values.keys()].filter((name) => name !== FLOOR).map((name) => name.replace(DIRECT, ""));
  }

  /** The channel's own cursor, if it has one. */
  own(channel: string): string | undefined {
    return this.#values.get(channel) ?? this.#values.get(DIRECT + channel);
  }

  /** Call it only once the message, and every one before it in the channel, is stored or of no concern. */
  async advance(channel: string, direct: boolean, messageId: string): Promise<void> {
    const isNew = direct && !this.own(channel);
    this.#move(direct ? DIRECT + channel : channel, messageId);
    if (isNew) await this.save();
  }

  raiseFloor(ms: number): void {
    this.#move(FLOOR, idAt(ms));
  }

  /** Saving late is safe: what is read again is recognised by the inbox. */
  async save(): Promise<void> {
    const changes = new Map([...this.#unsaved].map((name) => [name, this.#values.get(name) ?? "0"]));
    await this.#bookmarks.save(changes);
    for (const [name, value] of changes) if (this.#values.get(name) === value) this.#unsaved.delete(name);
    const passed = [...this.#values].filter(
      ([name, id]) => !name.startsWith(DIRECT) && !this.#unsaved.has(name) && isAfter(changes.get(FLOOR) ?? "0", id),
    );
    for (const [name] of passed) this.#values.delete(name);
    await this.#bookmarks.remove(passed.map(([name]) => name));
  }

  #move(name: string, id: string): void {
    const before = this.#values.get(name);
    if (before && later(before, id) === before) return;
    this.#values.set(name, id);
    this.#unsaved.add(name);
  }
}
