// Finds payment card numbers in what people write. Pure.

/** By issuer's prefix and length. */
const ISSUERS = [
  /^4(\d{15}|\d{18})$/, // Visa
  /^(5[1-5]\d\d|222[1-9]|22[3-9]\d|2[3-6]\d\d|27[01]\d|2720)\d{12}$/, // Mastercard
  /^3[47]\d{13}$/, // American Express
  /^3(0[0-5]|[689]\d)(\d{11}|\d{13})$/, // Diners Club
  /^35(2[89]|[3-8]\d)\d{12}$/, // JCB
  /^(6011|64[4-9]\d|65\d\d|62\d\d)(\d{12}|\d{15})$/, // Discover and UnionPay
  /^(5018|5020|5038|5893|6304|6759|676[1-3]|220[0-4])(\d{12}|\d{15})$/, // Maestro and Mir
];
/** An old Visa number looks like one of Shopify's ids, so it needs a word before it that says which it is. */
const SHORT_VISA = /^4\d{12}$/;
const CALLED_A_CARD = /\b(card|visa|mastercard|amex|cc)\D{0,20}$/i;
/** The US Postal Service writes its numbers in fours too. */
const POSTAL = /^(420\d{5}(\d{4})?)?9[1-6](\d{18}|\d{20}|\d{24})$/;

const RUN = /[0-9０-９]+(?:[\s.\u200b\p{Pd}]{1,3}[0-9０-９]+)*/gu;
const GROUP = /[0-9０-９]+/g;

function hasCheckDigit(digits: string): boolean {
  const weighed = [...digits].toReversed().map((digit, i) => Number(digit) * (1 + (i % 2)));
  return weighed.reduce((total, each) => total + (each > 9 ? each - 9 : each), 0) % 10 === 0;
}

function isCard(groups: readonly string[], before: string): boolean {
  const digits = groups.join("");
  // Nobody writes a card in twos and threes, as they do telephone numbers, dates and amounts.
  if (groups.slice(0, -1).some((group) => group.length < 4)) return false;
  const issued =
    ISSUERS.some((issuer) => issuer.test(digits)) || (SHORT_VISA.test(digits) && CALLED_A_CARD.test(before));
  return issued && hasCheckDigit(digits);
}

/** A run of digits may hold more than the card, such as an order's number before it or its expiry date after it. */
function maskRun(run: string, before: string): string {
  const found = [...run.matchAll(GROUP)];
  const groups = found.map(([group]) => group.normalize("NFKC"));
  if (POSTAL.test(groups.join(""))) return run;
  let [masked, copied] = ["", 0];
  // Digits straight after a letter are part of a code, such as a tracking number of UPS.
  let start = /[a-z]$/i.test(before) && !/\b(card|visa|mastercard|amex|cc)$/i.test(before) ? 1 : 0;
  while (start < groups.length) {
    const candidate = (size: number): string[] => groups.slice(start, start + size);
    const size = [1, 2, 3, 4, 5].find((each) => isCard(candidate(each), before));
    const [first, last] = [found[start], found[start + (size ?? 0) - 1]];
    if (size && first && last) {
      masked += `${run.slice(copied, first.index)}[card ending ${candidate(size).join("").slice(-4)}]`;
      copied = last.index + last[0].length;
    }
    start += size ?? 1;
  }
  return masked + run.slice(copied);
}

export function maskCards(text: string): string {
  return text.replace(RUN, (run, at: number) =>
    run.length < 13 ? run : maskRun(run, text.slice(Math.max(0, at - 40), at)),
  );
}

/** The fields that hold somebody's words. An id or a link that happens to pass for a card must stay as it is. */
const WORDS = ["text", "body", "subject"];

/** For `JSON.stringify`. */
export const maskingCards = (key: string, value: unknown): unknown =>
  typeof value === "string" && WORDS.includes(key) ? maskCards(value) : value;
