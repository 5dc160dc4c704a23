import picocolors from "picocolors";
import wrapAnsi from "wrap-ansi";

type Colours = ReturnType<typeof picocolors.createColors>;

export interface Style {
  colours: Colours;
  /** Columns to fill. */
  width: number;
}

export function styleFor(output: Partial<Pick<NodeJS.WriteStream, "isTTY" | "columns" | "hasColors">>): Style {
  const width = output.isTTY ? Math.max(30, Math.min(output.columns || 80, 100)) : 100;
  return { colours: picocolors.createColors(output.hasColors?.() ?? false), width };
}

export function wrap(text: string, width: number): string[] {
  return wrapAnsi(text.replaceAll("\t", "  "), Math.max(width, 8), { hard: true }).split("\n");
}
