// Who may import whom. `npm run check` holds the source to it, type imports included.

/** Each folder may import those in the rows below its own, and nothing else of ours. */
const STOREYS = [
  ["src/cli"],
  ["src/app"],
  ["adapters", "tools"],
  ["src/office"],
  ["src/flow"],
  ["src/engine"],
  ["src/ports"],
  ["src/base"],
];

/** Some know less than their row allows. */
const KNOWS_NOTHING_OF = {
  adapters: ["src/office", "src/flow", "src/engine", "src/base/db"],
  tools: ["src/office", "src/flow", "src/engine"],
  "src/ports": ["src/base/db"],
};

/** A vendor's library stops at its own folder. */
const VENDORS = {
  "@slack": "adapters/slack",
  "discord\\.js|@discordjs|discord-api-types": "adapters/discord",
  openai: "adapters/openai",
  "@shopify": "tools/backends/shopify",
  stripe: "tools/backends/stripe",
  nodemailer: "tools/backends/smtp",
  "@modelcontextprotocol": "tools/backends/mcp",
};

const within = (folders) => `^(${folders.join("|")})/`;
const rule = (name, from, to, more) => ({ name, severity: "error", from, to, ...more });

module.exports = {
  forbidden: [
    ...STOREYS.flatMap((row, i) =>
      row.flatMap((folder) => {
        const above = STOREYS.slice(0, i + 1).flat();
        const barred = [...above.filter((other) => other !== folder), ...(KNOWS_NOTHING_OF[folder] ?? [])];
        return barred.length > 0 ? rule("imports-go-down", { path: within([folder]) }, { path: within(barred) }) : [];
      }),
    ),
    ...Object.entries(VENDORS).map(([library, home]) =>
      rule("vendor-stays-home", { pathNot: within([home]) }, { path: `(^|node_modules/)(${library})(/|$)` }),
    ),
    rule("adapters-stand-apart", { path: "^adapters/([^/]+)/" }, { path: "^adapters/", pathNot: "^adapters/$1/" }),
    rule("folders-go-one-way", {}, { circular: true }, { scope: "folder" }),
    rule("every-import-is-found", {}, { couldNotResolve: true, path: "^[.#]" }),
  ],
  options: {
    // The tool's own reader needs TypeScript's JavaScript API, which version 7 does not have.
    parser: "swc",
    doNotFollow: "node_modules",
    webpackConfig: { fileName: "scripts/source-aliases.cjs" },
  },
};
