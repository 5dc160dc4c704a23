import { z } from "zod";
import { oneLine } from "#base/lib/text.js";

export const addressSchema = z.object({
  address1: z.string(),
  address2: z.string(),
  city: z.string(),
  state: z.string(),
  country: z.string(),
  zip: z.string(),
});
export type Address = z.infer<typeof addressSchema>;

const filled = z.string().refine((text) => oneLine(text) !== "", "must not be empty");

export const addressParameters = {
  address1: filled.describe("Street and number"),
  address2: z.string().describe("Flat, suite or the like; empty if there is none"),
  city: filled,
  state: z.string().describe("State or region, by its code such as TX; empty if the country has none"),
  country: filled,
  zip: z.string().describe("Postal code"),
};

/** As the card will show it, so that what is stored is what was approved. */
export function tidyAddress({ address1, address2, city, state, country, zip }: Address): Address {
  return {
    address1: oneLine(address1),
    address2: oneLine(address2),
    city: oneLine(city),
    state: oneLine(state),
    country: oneLine(country),
    zip: oneLine(zip),
  };
}
