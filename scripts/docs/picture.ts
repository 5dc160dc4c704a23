// The README's picture: a real run of `chat`, with its colours, as SVG.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PassThrough, Readable } from "node:stream";
import { runChat } from "#app/chat.js";
import { loadSettings } from "#base/config/settings.js";
import { createLogger } from "#base/lib/log.js";

export const PICTURE = new URL("../../docs/chat.svg", import.meta.url);

const TYPED = ["refund 150 on #W3, the machine is scratched", "/as lead", "/approve"];
const [COLUMNS, CELL, LINE, MARGIN] = [88, 8.43, 17, 20];
const COLOURS: Record<string, string> = {
  31: "#ff7b72",
  32: "#7ee787",
  33: "#e3b341",
  34: "#79c0ff",
  35: "#d2a8ff",
  36: "#76e3ea",
};
const ESCAPE = "\x1b";

async function record(): Promise<string[]> {
  const cwd = mkdtempSync(join(tmpdir(), "countersign-picture-"));
  const output = Object.assign(new PassThrough({ encoding: "utf8" }), {
    isTTY: true,
    columns: COLUMNS,
    hasColors: () => true,
  });
  let text = "";
  output.on("data", (written: string) => {
    text += written;
  });
  const settings = loadSettings({ cwd, variables: {}, actions: [], warn() {} });
  const input = Readable.from(TYPED.map((line) => `${line}\n`));
  await runChat(settings, createLogger("silent", []), { input, output, interrupt: new AbortController() });
  rmSync(cwd, { recursive: true });
  // A spinner clears its line, and so does whatever takes its place.
  const lines = text.split("\n").map((line) => line.split(`${ESCAPE}[1G`).at(-1) ?? "");
  return lines.slice(
    lines.findIndex((line) => line.includes(TYPED[0] ?? "")),
    lines.findLastIndex(Boolean) + 1,
  );
}

function drawLine(line: string, row: number): string {
  const style = { fill: "", bold: false, dim: false };
  let column = 0;
  const spans = line.split(ESCAPE).map((part, i) => {
    const [, code = "", words = ""] = (i === 0 ? /^()(.*)$/ : /^\[(\d*)\w(.*)$/).exec(part) ?? [];
    if (code === "1" || code === "2") style[code === "1" ? "bold" : "dim"] = true;
    if (code === "22") Object.assign(style, { bold: false, dim: false });
    if (/^3\d$/.test(code)) style.fill = COLOURS[code] ?? "";
    const x = (MARGIN + column * CELL).toFixed(1);
    column += words.length;
    const fill = style.fill || (style.dim && "#8b949e");
    const looks = `${fill ? ` fill="${fill}"` : ""}${style.bold ? ' font-weight="bold"' : ""}`;
    const escaped = words.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
    return words.trim() && `<tspan x="${x}"${looks}>${escaped}</tspan>`;
  });
  return spans.some(Boolean)
    ? `<text y="${MARGIN + (row + 0.8) * LINE}" xml:space="preserve">${spans.join("")}</text>\n`
    : "";
}

export async function drawPicture(): Promise<string> {
  const lines = await record();
  const [width, height] = [Math.round(COLUMNS * CELL + 2 * MARGIN), lines.length * LINE + 2 * MARGIN];
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img" font-family="ui-monospace, Menlo, 'DejaVu Sans Mono', monospace" font-size="14" fill="#e6edf3">
<title>A refund in countersign chat, on sample data: the request, its card, the approval and the result</title>
<rect width="100%" height="100%" rx="8" fill="#0d1117"/>
${lines.map(drawLine).join("")}</svg>
`;
}
