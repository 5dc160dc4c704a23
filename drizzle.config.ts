import { defineConfig } from "drizzle-kit";

export default defineConfig({
  dialect: "postgresql",
  schema: ["./src/*/tables.ts", "./tools/backends/store/tables.ts"],
  out: "./src/db/migrations",
  casing: "snake_case",
});
