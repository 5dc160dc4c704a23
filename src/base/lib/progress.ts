import stringWidth from "string-width";
import { cut, oneLine, printable } from "./text.js";

export interface Progress {
  /** One more is finished. The note stands beside the bar. */
  tick(note?: string): void;
  /** Prints a line that stays, above the bar. */
  say(line: string): void;
  done(): void;
}

type Stream = Pick<NodeJS.WriteStream, "write"> & { isTTY?: boolean; columns?: number };

const CELLS = 20;
const REDRAW_MS = 80;
const ERASE_LINE = "\r\x1b[2K";

/** A line that wrapped could not be erased. */
function clip(line: string, columns: number): string {
  let fitted = cut(line, columns);
  while (stringWidth(fitted) > columns) fitted = cut(fitted, fitted.length - 1);
  return fitted;
}

/** The bar is drawn only on a terminal. Anywhere else, only what is said is printed. */
export function progressBar(label: string, total: number, stream: Stream = process.stderr): Progress {
  let visible = Boolean(stream.isTTY) && process.env.TERM !== "dumb" && total > 0;
  let [count, note, drawnAt] = [0, "", 0];

  function draw(): void {
    if (!visible) return;
    drawnAt = Date.now();
    const bar = "█".repeat(Math.floor((CELLS * count) / total)).padEnd(CELLS, "░");
    const line = oneLine(`${label} ${bar} ${count.toLocaleString("en")}/${total.toLocaleString("en")} ${note}`);
    stream.write(ERASE_LINE + clip(line, (stream.columns || 80) - 1));
  }

  draw();
  return {
    tick(latest = "") {
      [count, note] = [Math.min(count + 1, total), latest];
      if (count === total || Date.now() - drawnAt >= REDRAW_MS) draw();
    },
    say(line) {
      stream.write(`${visible ? ERASE_LINE : ""}${printable(line)}\n`);
      draw();
    },
    done() {
      if (visible) stream.write(ERASE_LINE);
      visible = false;
    },
  };
}
