import { parse as parseDotenv } from "dotenv";
import { z } from "zod";
import type { Problem } from "./problem.js";
import { count, oneOf } from "./values.js";

function url(protocols: readonly string[], example: string): z.ZodOptional<z.ZodString> {
  const fits = (value: string): boolean => protocols.some((protocol) => value.startsWith(`${protocol}://`));
  // A database reached through a Unix socket has a user and no host, which `URL` cannot parse.
  const parses = (value: string): boolean => URL.canParse(value.replace("@/", "@localhost/"));
  return z
    .string()
    .refine((value) => fits(value) && parses(value), `is not a URL of the right kind. Write it like ${example}.`)
    .optional();
}

function secret(shape: RegExp, remedy: string): z.ZodOptional<z.ZodString> {
  return z
    .string()
    .regex(/^[\x21-\x7e]+$/, { error: "holds a space or an unusual character. Copy it again.", abort: true })
    .regex(shape, remedy)
    .optional();
}

const web = (example: string): z.ZodOptional<z.ZodString> => url(["http", "https"], example);

const anySecret = secret(/./, "is empty.");
const origin = web("http://127.0.0.1:9000")
  .transform((address) => address && new URL(address).origin)
  .optional();

/** A customer's own host at a vendor, from its name or from its address. Credentials go there, so no other host will do. */
function site(domain: string, example: string): z.ZodOptional<z.ZodType<string>> {
  const pattern = new RegExp(`^(?:https?://)?([a-z0-9][a-z0-9-]*)(?:\\.${domain.replace(".", "\\.")}(?:/.*)?)?$`, "i");
  return z
    .string()
    .regex(pattern, `must be written like ${example} or ${example}.${domain}.`)
    .transform((given) => given.replace(pattern, `$1.${domain}`).toLowerCase())
    .optional();
}

const envSchema = z.object({
  SLACK_BOT_TOKEN: secret(/^(xoxe\.)?xoxb-/, "must start with xoxb-. One that starts with xapp- is SLACK_APP_TOKEN."),
  SLACK_APP_TOKEN: secret(/^xapp-/, "must start with xapp-. One that starts with xoxb- is SLACK_BOT_TOKEN."),
  SLACK_SIGNING_SECRET: secret(/^(?!xoxb-|xapp-)/, "holds a token. Use the Signing Secret from Basic Information."),
  SLACK_API_URL: web("https://slack.com/api/"),
  DISCORD_TOKEN: secret(
    /^(?!xoxb-|xapp-|sk-)/,
    "holds another service's token. Use the one from the Bot page of Discord's Developer Portal.",
  ),
  DISCORD_API_URL: web("https://discord.com/api"),
  OPENAI_API_KEY: secret(/^(?!xoxb-|xapp-)/, "holds a Slack token. Use the key from your model provider."),
  OPENAI_BASE_URL: web("http://localhost:11434/v1"),
  SHOPIFY_SHOP: site("myshopify.com", "your-shop"),
  SHOPIFY_CLIENT_ID: anySecret,
  SHOPIFY_CLIENT_SECRET: anySecret,
  SHOPIFY_ACCESS_TOKEN: secret(/^(?!shpss_)/, "holds the app's secret, which is SHOPIFY_CLIENT_SECRET."),
  SHOPIFY_API_URL: origin,
  STRIPE_SECRET_KEY: secret(/^[sr]k_/, "must start with sk_ or rk_. One that starts with pk_ is the publishable key."),
  STRIPE_API_URL: origin,
  ZENDESK_SUBDOMAIN: site("zendesk.com", "your-team"),
  ZENDESK_CLIENT_ID: anySecret,
  ZENDESK_CLIENT_SECRET: anySecret,
  ZENDESK_API_URL: origin,
  SMTP_URL: url(["smtp", "smtps"], "smtps://user:password@mail.example.com:465"),
  EMAIL_FROM: z
    .string()
    .regex(
      /^([^<>\r\n]*<[^\s<>@,;]+@[^\s<>@,;]+>|[^\s<>@,;]+@[^\s<>@,;]+)$/,
      "must be one address, such as Support <help@example.com>.",
    )
    .optional(),
  DATABASE_URL: url(["postgres", "postgresql"], "postgres://user:password@localhost:5432/countersign"),
  REDIS_URL: url(["redis", "rediss"], "redis://localhost:6379"),
  HOST: z.string().default("127.0.0.1"),
  PORT: count(0, 65_535).default(3000),
  METRICS_TOKEN: anySecret,
  COUNTERSIGN_CONFIG: z.string().optional(),
  COUNTERSIGN_DATA_DIR: z.string().default(".countersign"),
  LOG_LEVEL: oneOf(["trace", "debug", "info", "warn", "error", "fatal", "silent"]).optional(),
});

export type Env = z.output<typeof envSchema>;
export type Variables = Readonly<Record<string, string | undefined>>;

interface Parsed {
  /** A variable that is wrong is left at its default, so that the rest can still be checked. */
  env: Env;
  /** Every variable that is set, rightly or wrongly. */
  given: ReadonlySet<string>;
  problems: Problem[];
  /** All that are set, also those that only a team's own tools know. */
  variables: Variables;
}

/** Real variables win over the text of `.env`. An empty one counts as unset. No message repeats a value. */
export function parseEnv(real: Variables, dotenv: string): Parsed {
  const fromFile = parseDotenv(dotenv);
  const lines = dotenv.split("\n");
  const lineOf = (name: string): number =>
    lines.findLastIndex((line) => new RegExp(`^\\s*(\\w+\\s+)?${name}\\b`, "i").test(line)) + 1;
  const problemWith = (name: string, message: string): Problem =>
    name in real
      ? { source: "environment", message: `${name} ${message}` }
      : { source: ".env", line: lineOf(name), message: `${name} ${message}` };

  const values = new Map<string, string>();
  const problems: Problem[] = [];
  for (const name of Object.keys(envSchema.shape)) {
    const value = (real[name] ?? fromFile[name])?.trim();
    if (value) values.set(name, value);
    if (value === undefined && lineOf(name))
      problems.push(problemWith(name, `is not read. Write it as ${name}=value.`));
  }
  const given = new Set(values.keys());
  for (const { path, message } of envSchema.safeParse(Object.fromEntries(values)).error?.issues ?? []) {
    problems.push(problemWith(String(path[0]), message));
    values.delete(String(path[0]));
  }
  if (given.has("REDIS_URL") && !given.has("DATABASE_URL")) {
    problems.push(problemWith("REDIS_URL", "is used only together with DATABASE_URL. Set both, or remove it."));
  }
  return { env: envSchema.parse(Object.fromEntries(values)), given, problems, variables: { ...fromFile, ...real } };
}

/** What must never be printed. */
export function secretsIn(env: Env): string[] {
  const passwords = [env.DATABASE_URL, env.REDIS_URL, env.OPENAI_BASE_URL, env.SMTP_URL].map(
    (address) => address?.match(/^\w+:\/\/[^:/]*:(.+)@/)?.[1],
  );
  return [
    env.SLACK_BOT_TOKEN,
    env.SLACK_APP_TOKEN,
    env.SLACK_SIGNING_SECRET,
    env.DISCORD_TOKEN,
    env.METRICS_TOKEN,
    env.OPENAI_API_KEY,
    env.SHOPIFY_CLIENT_SECRET,
    env.SHOPIFY_ACCESS_TOKEN,
    env.STRIPE_SECRET_KEY,
    env.ZENDESK_CLIENT_SECRET,
    ...passwords,
  ].filter((value) => value !== undefined);
}
