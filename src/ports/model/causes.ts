import type { FailureCause } from "./model.js";

/** Why a call failed, for whoever runs a command. What a thread is told is in conversation/notices.ts. */
export const CAUSES: Record<FailureCause, string> = {
  key: "The provider refused OPENAI_API_KEY.",
  quota: "The quota or credit with the provider is used up.",
  model: "The provider does not offer that model.",
  too_long: "The request was too long for the model.",
  flagged: "The provider's content filter stopped the request.",
  safety_stop: "The provider's safety monitoring stopped the conversation.",
  unprocessable: "The provider fails on this request, though it answers others.",
  rejected: "The provider rejected the request.",
  unavailable: "The provider did not answer.",
  circuit: "The provider did not answer.",
};
