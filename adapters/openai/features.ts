// What a server may lack, and how it says so. Pure.

import type { ResponseCreateParamsBase } from "openai/resources/responses/responses";
import { HOSTED } from "#ports/model/model.js";
import type { Diagnosis } from "./failures.js";

/** With what happens in its absence. */
export const FEATURES = {
  state: "stored state (the whole thread is sent each time)",
  effort: "model.effort",
  summaries: "reasoning summaries",
  verbosity: "model.verbosity",
  string_content: "earlier answers as strings (they are sent as output_text parts)",
  identifiers: "prompt_cache_key and safety_identifier",
  compaction: "compaction (long threads are summarised)",
  allowed_tools: "allowed_tools (the list of tools is shortened)",
  custom_tools: "custom tools (they are offered as functions)",
  hosted: "hosted tools",
  web_search: "hosted.web_search",
  file_search: "hosted.file_search",
  code_interpreter: "hosted.code_interpreter",
  image_generation: "hosted.image_generation",
  shell: "hosted.shell",
  mcp: "hosted MCP servers",
  background: "background mode (research starts again after a restart)",
  documents: "file input (documents are sent as text)",
  batches: "the Batch API",
  transcription: "transcription",
};
export type Feature = keyof typeof FEATURES;

/** A compatible server is not asked for these. Any other is switched off when a server turns it down. */
export const ONLY_OPENAI: readonly Feature[] = [
  "identifiers",
  "compaction",
  "allowed_tools",
  "custom_tools",
  "hosted",
  "background",
  "documents",
  "batches",
];

/** How a feature is named in a refusal, and whether a request used it. */
type Sign = [Feature, RegExp, (params: ResponseCreateParamsBase) => unknown];

const SIGNS: Sign[] = [
  ["state", /\b(store|previous_response_id|conversations?)\b/, ({ store }) => store],
  ["summaries", /summar(y|ies)/, ({ reasoning }) => reasoning?.summary],
  // A model that does not reason may be found out by either of the two fields, which go together.
  ["effort", /\b(reasoning|thinking)|encrypted content/i, ({ reasoning }) => reasoning],
  ["string_content", /output_text/, ({ input }) => input],
  ["verbosity", /verbosity/, ({ text }) => text?.verbosity],
  ["identifiers", /prompt_cache_key|safety_identifier/, ({ safety_identifier }) => safety_identifier],
  ["compaction", /context_management|compaction/, ({ context_management }) => context_management],
  ["background", /background/, ({ background }) => background],
  ["allowed_tools", /allowed_tools|tool_choice/, ({ tool_choice }) => typeof tool_choice === "object"],
  ["custom_tools", /\bcustom\b/, ({ tools }) => tools?.some(({ type }) => type === "custom")],
  ...HOSTED.map(
    (hosted): Sign => [
      hosted,
      new RegExp(`\\b${hosted}`, "i"),
      ({ tools }) => tools?.some(({ type }) => type === hosted),
    ],
  ),
];

export function featureRefusedIn(
  { unsupported = "" }: Diagnosis,
  params: ResponseCreateParamsBase,
): Feature | undefined {
  return SIGNS.find(([, named, used]) => named.test(unsupported) && used(params))?.[0];
}
