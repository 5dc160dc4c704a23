// Stripe's amounts, whose unit is not always the currency's smallest. Pure.
import { decimalsOf, formatMoney, type Money } from "#base/lib/money.js";

/** Where Stripe differs from ISO 4217. It counts krónur and Ugandan shillings in hundredths, and ariary whole. */
const DECIMALS = new Map([
  ["ISK", 2],
  ["UGX", 2],
  ["MGA", 0],
]);

const shift = (currency: string): number => decimalsOf(currency) - (DECIMALS.get(currency) ?? decimalsOf(currency));
const scaled = (amount: number, digits: number): number =>
  digits < 0 ? amount / 10 ** -digits : amount * 10 ** digits;

export function fromStripe(amount: number, code: string): Money {
  const currency = code.toUpperCase();
  return { minor: Math.floor(scaled(amount, shift(currency))), currency };
}

/** Gives `undefined` for an amount that Stripe cannot move, such as 1.234 KWD: its third decimal must be 0. */
export function toStripe({ minor, currency }: Money): number | undefined {
  const amount = scaled(minor, -shift(currency));
  return amount % (decimalsOf(currency) === 3 ? 10 : 1) === 0 ? amount : undefined;
}

export const inWords = (amount: number, currency: string): string => formatMoney(fromStripe(amount, currency));
