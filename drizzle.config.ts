import { defineConfig } from "drizzle-kit";

export default defineConfig({
  dialect: "postgresql",
  schema: ["./src/**/tables.ts", "./tools/**/tables.ts"],
  out: "./src/base/db/migrations",
  casing: "snake_case",
});
