// Finds payment card numbers in what people write. Pure.

/** By issuer's prefix and length. */
const ISSUERS = [
  /^4(\d{12}|\d{15}|\d{18})$/, // Visa
  /^(5[1-5]\d\d|222[1-9]|22[3-9]\d|2[3-6]\d\d|27[01]\d|2720)\d{12}$/, // Mastercard
  /^3[47]\d{13}$/, // American Express
  /^3(0[0-5]|[68]\d)(\d{11}|\d{13})$/, // Diners Club
  /^35(2[89]|[3-8]\d)\d{12}$/, // JCB
  /^(6011|64[4-9]\d|65\d\d|62\d\d)(\d{12}|\d{15})$/, // Discover and UnionPay
  /^(5018|5020|5038|5893|6304|6759|676[1-3]|220[0-4])(\d{12}|\d{15})$/, // Maestro and Mir
];
/** The lengths of the groups in which cards are printed. Thirteen in one is left out: Shopify's ids look like that. */
const LAYOUTS = /^(1[4-69]|4 4 4 4( 3)?|4 6 [45]|4 4 4 3)$/;
const EXPIRY = /^(0[1-9]|1[0-2])[2-4]\d$/;

const CALLED_A_CARD = /\b(card|visa|mastercard|amex|cc)\D{0,20}$/i;
const CALLED_OTHERWISE = /\b(orders?|tracking)( (numbers?|ids?|no\.?))?[\s:#]*$/i;

const RUN = /[0-9０-９]+(?:[\s./_\u200b\p{Pd}]{1,6}[0-9０-９]+)*/gu;
const GROUP = /[0-9０-９]+/g;

interface Group {
  digits: string;
  start: number;
  end: number;
  /** What stands between it and the group before. */
  gap: string;
}

function groupsIn(run: string): Group[] {
  let last = 0;
  return [...run.matchAll(GROUP)].map(({ 0: text, index: start }) => {
    const gap = run.slice(last, start).replace(/[^\S\n]+/g, " ");
    last = start + text.length;
    return { digits: text.normalize("NFKC"), start, end: last, gap };
  });
}

function hasCheckDigit(digits: string): boolean {
  const weighed = [...digits].toReversed().map((digit, i) => Number(digit) * (1 + (i % 2)));
  return weighed.reduce((total, each) => total + (each > 9 ? each - 9 : each), 0) % 10 === 0;
}

/** One in ten of any numbers has a right check digit, so a list of orders or a long tracking number must not be taken apart. */
function standsOut(groups: readonly Group[], from: number, to: number): boolean {
  const own = groups.slice(from, to);
  const [gap, ...others] = new Set(own.slice(1).map((group) => group.gap));
  if (!LAYOUTS.test(own.map(({ digits }) => digits.length).join(" ")) || others.length > 0 || gap?.includes("\n"))
    return false;
  if (own[1]?.digits.length !== 4) return true;
  const [previous, next] = [groups[from - 1], groups[to]];
  const continued = previous?.digits.length === 4 && own[0]?.gap === gap;
  return !continued && !(next?.digits.length === 4 && next.gap === gap && !EXPIRY.test(next.digits));
}

/** A run of digits may hold more than the card, such as an order's number before it or its expiry date after it. */
function maskRun(run: string, before: string): string {
  const groups = groupsIn(run);
  const otherwise = CALLED_OTHERWISE.test(before);
  const called = !otherwise && CALLED_A_CARD.test(before);
  const digitsOf = (from: number, to: number): string =>
    groups
      .slice(from, to)
      .map(({ digits }) => digits)
      .join("");
  function isCard(from: number, to: number): boolean {
    const digits = digitsOf(from, to);
    return (
      ISSUERS.some((issuer) => issuer.test(digits)) &&
      hasCheckDigit(digits) &&
      ((called && from === 0) || standsOut(groups, from, to))
    );
  }
  // Digits straight after a letter are part of a code, such as a tracking number of UPS. A pasted \n is no letter.
  let from = otherwise || (/(?<!\\)[a-z]$/i.test(before) && !called) ? 1 : 0;
  let [masked, copied] = ["", 0];
  while (from < groups.length) {
    const size = [1, 2, 3, 4, 5].find((each) => from + each <= groups.length && isCard(from, from + each));
    if (size) {
      masked += `${run.slice(copied, groups[from]?.start)}[card ending ${digitsOf(from, from + size).slice(-4)}]`;
      copied = groups[from + size - 1]?.end ?? copied;
    }
    from += size ?? 1;
  }
  return masked + run.slice(copied);
}

export function maskCards(text: string): string {
  return text.replace(RUN, (run, at: number) =>
    run.length < 13 ? run : maskRun(run, text.slice(Math.max(0, at - 40), at)),
  );
}

/** An id or a link that happens to pass for a card must stay as it is. */
const NEVER_A_CARD =
  /(^|_)(ids?|urls?|link|source|tracking|sku|barcode)$|[a-z](Ids?|Url)$|^(author|person|channel|thread|replyTo)$/;

/** As `JSON.stringify`, with cards masked in every text. */
export function maskedJson(value: unknown): string {
  const spared = new WeakSet<object>();
  return JSON.stringify(value, function (this: object, key: string, inner: unknown) {
    if (!spared.has(this) && !NEVER_A_CARD.test(key)) return typeof inner === "string" ? maskCards(inner) : inner;
    if (Array.isArray(inner)) spared.add(inner);
    return inner;
  });
}
