import { z } from "zod";

export type JsonSchema = z.core.JSONSchema.JSONSchema;

/** What a file may hold, for editors and for the manual. */
export function jsonSchemaOf(schema: z.ZodType): JsonSchema {
  return z.toJSONSchema(schema, {
    io: "input",
    target: "draft-7",
    unrepresentable: "any",
    override({ zodSchema, jsonSchema }) {
      // zod leaves out the default of anything that it transforms.
      if (zodSchema instanceof z.ZodDefault) jsonSchema.default = zodSchema.def.defaultValue;
      // It also describes what a preprocessor gives, and not what that takes.
      if (jsonSchema.anyOf) delete jsonSchema.type;
    },
  });
}
