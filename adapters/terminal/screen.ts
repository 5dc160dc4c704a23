import { clearLine, cursorTo } from "node:readline";
import { type Style, styleFor, wrap } from "./style.js";

export type Output = NodeJS.WritableStream & Parameters<typeof styleFor>[0];

const FRAMES = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";

/** The terminal's output. Its last line holds a spinner or a prompt, which is put back after anything is printed. */
export class Screen {
  readonly output: Output;
  /** What the bot is doing, for the spinner. */
  status = "";
  #redraw: (() => void) | undefined;

  constructor(output: Output) {
    this.output = output;
  }

  get style(): Style {
    return styleFor(this.output);
  }

  /** Prints a block of lines, with an empty one after it. */
  print(lines: readonly string[]): void {
    this.#clear();
    this.output.write(`${lines.join("\n")}\n\n`);
    this.#redraw?.();
  }

  /** Keeps `draw` on the last line until `work` ends. Output that is not a terminal has no such line. */
  async showing<T>(draw: () => void, work: Promise<T>): Promise<T> {
    if (!this.output.isTTY) return work;
    this.#redraw = draw;
    draw();
    try {
      return await work;
    } finally {
      this.#clear();
      this.#redraw = undefined;
    }
  }

  async spinning<T>(label: () => string, work: Promise<T>): Promise<T> {
    if (!this.output.isTTY) return work;
    let frame = 0;
    const draw = (): void => {
      const { colours, width } = this.style;
      this.#clear();
      this.output.write(
        `${colours.cyan(FRAMES[frame++ % FRAMES.length])} ${colours.dim(wrap(label(), width - 3)[0] ?? "")}`,
      );
    };
    const timer = setInterval(draw, 80);
    return this.showing(draw, work).finally(() => clearInterval(timer));
  }

  #clear(): void {
    if (!this.#redraw) return;
    clearLine(this.output, 0);
    cursorTo(this.output, 0);
  }
}
