import { existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { z } from "zod";
import { count } from "#base/config/values.js";
import { UserError } from "#base/lib/errors.js";

const SHARE = "must be a share from 0 to 1, or a percentage such as 90%.";

const optionsSchema = z.object({
  trials: count(1, 100),
  concurrency: count(1, 32),
  maxCost: z
    .string()
    .regex(/^\$?\d+(\.\d+)?$/, "must be an amount of US dollars, such as 2.50.")
    .transform((given) => Number(given.replace("$", ""))),
  min: z
    .string()
    .regex(/^\d*\.?\d+%?$/, SHARE)
    .transform((given) => Number.parseFloat(given) / (given.endsWith("%") ? 100 : 1))
    .refine((share) => share <= 1, SHARE)
    .optional(),
  model: z.array(z.string()).optional(),
  judge: z.string().optional(),
  only: z.array(z.string()).optional(),
  json: z.string().optional(),
  tau2: z.string().optional(),
  reference: z.boolean().default(false),
});
export type Options = z.output<typeof optionsSchema>;

export function parseOptions(paths: readonly string[], given: unknown): Options {
  const { data: options, error } = optionsSchema.safeParse(given);
  const flagOf = (key: unknown): string => `--${String(key).replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  if (!options)
    throw new UserError(error.issues.map(({ path, message }) => `${flagOf(path[0])} ${message}`).join("\n"));
  if (options.reference && !options.tau2)
    throw new UserError("--reference plays a benchmark's own actions, so it needs --tau2 DIR.");
  if (options.tau2 && paths.length > 0) throw new UserError("Give either --tau2 or files of cases, and not both.");
  const { json } = options;
  const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();
  if (json && (isFolder(json) || !isFolder(dirname(json))))
    throw new UserError(`--json ${json} cannot be written. Name a file in a folder that exists.`);
  return options;
}
