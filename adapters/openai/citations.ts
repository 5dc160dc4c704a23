// What an answer cites, as Markdown. Pure.
import { z } from "zod";
import { oneLine } from "#base/lib/text.js";

const annotationSchema = z.discriminatedUnion("type", [
  z.object({ type: z.literal("url_citation"), url: z.url({ protocol: /^https?$/ }), title: z.string().catch("") }),
  z.object({ type: z.literal("file_citation"), filename: z.string() }),
  z.object({
    type: z.literal("container_file_citation"),
    container_id: z.string(),
    file_id: z.string(),
    filename: z.string(),
  }),
]);
export type Annotation = z.infer<typeof annotationSchema>;

export const annotationsSchema = z
  .array(z.unknown())
  .catch([])
  .transform((all) => all.flatMap((each) => annotationSchema.safeParse(each).data ?? []));

/** A page's title is somebody else's text. */
const literal = (text: string): string => oneLine(text).replace(/[\\`*_~[\]<>|]/g, "\\$&");

function sourceOf(annotation: Annotation, text: string): string | undefined {
  if (annotation.type === "file_citation") return literal(annotation.filename);
  if (annotation.type !== "url_citation" || text.includes(`](${annotation.url})`)) return undefined;
  const { href, hostname } = new URL(annotation.url);
  return `[${literal(annotation.title) || hostname}](${href.replaceAll("(", "%28").replaceAll(")", "%29")})`;
}

/** Adds the sources that the text does not link to already. A link into the container leads nowhere, and its file is uploaded. */
export function withSources(text: string, annotations: readonly Annotation[]): string {
  const sources = new Set(annotations.flatMap((annotation) => sourceOf(annotation, text) ?? []));
  const plain = text.replace(/\ue200[^\ue201]*\ue201/g, "").replace(/!?\[([^\]]*)\]\(sandbox:[^)]*\)/g, "$1");
  return sources.size > 0 ? `${plain}\n\nSources: ${[...sources].join(", ")}` : plain;
}
