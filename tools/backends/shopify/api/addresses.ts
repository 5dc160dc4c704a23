// Addresses, which Shopify takes with codes for the country and the region. Pure.
import { z } from "zod";
import { fold } from "#base/lib/text.js";
import { type Refusal, refuse } from "#ports/tool/tool.js";
import { type Address, tidyAddress } from "#tools/ports/address.js";
import { maybeText } from "./values.js";

export const ADDRESS = "{ id firstName lastName company phone address1 address2 city provinceCode countryCodeV2 zip }";

/** Who the parcel is for. A new address replaces the whole of the old one, so these are sent again. */
export const addresseeSchema = z.object({
  firstName: z.string().nullish(),
  lastName: z.string().nullish(),
  company: z.string().nullish(),
  phone: z.string().nullish(),
});

export const mailingAddress = addresseeSchema
  .extend({
    id: z.string(),
    address1: maybeText,
    address2: maybeText,
    city: maybeText,
    provinceCode: maybeText,
    countryCodeV2: maybeText,
    zip: maybeText,
  })
  .transform(({ id, address1, address2, city, provinceCode: state, countryCodeV2: country, zip, ...addressee }) => ({
    id,
    addressee,
    address: { address1, address2, city, state, country, zip },
  }));
export type MailingAddress = z.output<typeof mailingAddress>;

const LETTERS = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"];
const ALSO_CALLED = {
  usa: "US",
  "united states of america": "US",
  uk: "GB",
  "great britain": "GB",
  turkey: "TR",
  "czech republic": "CZ",
};

function countryCodeOf(country: string): string | undefined {
  const names = new Intl.DisplayNames("en", { type: "region", fallback: "none" });
  // `Intl` still knows codes that have been retired, such as DD for Germany, and maps each to its successor.
  const codes = LETTERS.flatMap((first) => LETTERS.map((second) => first + second)).filter(
    (code) => names.of(code) && new Intl.Locale(`und-${code}`).region === code,
  );
  const wanted = fold(country).replaceAll(".", "");
  const known = codes.find((code) =>
    [code, names.of(code) ?? ""].some((name) => fold(name).replaceAll(".", "") === wanted),
  );
  return known ?? new Map(Object.entries(ALSO_CALLED)).get(wanted);
}

/** In the form in which Shopify will keep it, so that the card shows that. */
export function withCodes(given: Address): Address | Refusal {
  const address = tidyAddress(given);
  const country = countryCodeOf(address.country);
  if (!country)
    return refuse(`"${address.country}" is not a country that I know. Give its two-letter code, such as US.`);
  if (!/^(.{0,3}|[A-Z\d -]{4,6})$/.test(address.state))
    return refuse(`Shopify needs the code of the state or region "${address.state}", such as TX for Texas.`);
  return { ...address, country, state: address.state.toUpperCase() };
}

export function addressInput(
  { state, country, ...lines }: Address,
  addressee: MailingAddress["addressee"] = {},
): object {
  return { ...addressee, ...lines, countryCode: country, provinceCode: state || null };
}

/** Shopify tidies spaces and letter case, and drops a region that the country does not use. */
export function isAt(present: Address | undefined, wanted: Address): boolean {
  const plain = (text: string): string => fold(text).replace(/[\s-]/g, "");
  const same = (key: keyof Address): boolean => plain(present?.[key] ?? "") === plain(wanted[key]);
  return (
    (["address1", "address2", "city", "zip", "country"] as const).every(same) && (!present?.state || same("state"))
  );
}
