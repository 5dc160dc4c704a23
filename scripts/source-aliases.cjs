// The `imports` in package.json lead to the build. Tools that read the source get the same names from here.
const { join } = require("node:path");
const { imports } = require("../package.json");

const alias = Object.fromEntries(
  Object.entries(imports).map(([name, built]) => [
    name.replace("/*", ""),
    join(__dirname, "..", built.replace("./dist/", "").replace("/*", "")),
  ]),
);

module.exports = { resolve: { alias } };
