import type { Settings } from "#base/config/settings.js";

const NAME = "offline-stand-in";
const STAND_IN: Partial<Settings["config"]["model"]> = {
  name: NAME,
  provider: "compatible",
  state: "replay",
  compact_at: Number.POSITIVE_INFINITY,
  prices: { [NAME]: { input: 0, output: 0 } },
};

/** It keeps no state, whatever the configuration says of the real model. */
export function forStandIn({ config, ...rest }: Settings): Settings {
  return {
    ...rest,
    config: {
      ...config,
      model: { ...config.model, ...STAND_IN, strong: undefined, small: undefined, fallback: undefined },
    },
  };
}
