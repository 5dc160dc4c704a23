// Picks ids and amounts out of plain words. Pure.

const EMAIL = /[^\s@<>(),;]{1,64}@[^\s@<>(),;]{1,255}\.[a-z]{2,}/i;
const ORDER = /#[a-z0-9][\w-]*|(?<=\border )\d[\w-]*|\b[a-z]{1,3}-?\d[\w-]*/i;
const NUMBER = String.raw`-?\d+(?:[.,]\d+)*`;
const UNIT = String.raw`%|percent\b|dollars?\b|bucks\b|euros?\b|pounds?\b|cents?\b|usd\b|eur\b|gbp\b`;
const CURRENCIES: [RegExp, string][] = [
  [/€|eur/i, "EUR"],
  [/£|pound|gbp/i, "GBP"],
  [/usd/i, "USD"],
];

export const emailIn = (text: string): string | undefined => EMAIL.exec(text)?.[0];

export function orderIn(text: string): string | undefined {
  const rest = text.replace(EMAIL, "");
  return (/#[a-z0-9][\w-]*/i.exec(rest) ?? ORDER.exec(rest))?.[0];
}

export interface Amount {
  value: number;
  isPercent: boolean;
  currency?: string;
}

/** `1,500` is fifteen hundred, and `20,50` is twenty and a half. */
function toNumber(digits: string): number {
  if (/^-?\d{1,3}(,\d{3})+(\.\d+)?$/.test(digits)) return Number(digits.replaceAll(",", ""));
  return Number(digits.replace(/,(?=\d{1,2}$)/, "."));
}

/** A number counts only where it is plainly money: "2 mugs broke" names no amount. */
export function amountIn(text: string): Amount | undefined {
  const rest = text.replace(orderIn(text) ?? "", "");
  const ends = String.raw`(?![.,]?\d)(?=\s*(?:$|[,.;:!?(-]|(?:on|for|to|from|of|off|back|refund|because|as|since|please|it|order)\b))`;
  const patterns = [
    String.raw`[$€£]\s?(${NUMBER})`,
    String.raw`(${NUMBER})\s?(?:${UNIT}|[$€£])`,
    String.raw`(?:\b(?:refund|reimburse|back|credit|give|for|of|by|them|her|him|customer|order|a)\s+|, |\n)(${NUMBER})${ends}`,
  ];
  const match = patterns.map((pattern) => new RegExp(pattern, "i").exec(rest)).find(Boolean);
  const value = toNumber(match?.[1] ?? "x");
  if (!match || Number.isNaN(value)) return undefined;
  const inCents = /\d\s?cents?\b/i.test(match[0]);
  return {
    value: inCents ? value / 100 : value,
    isPercent: /%|percent/i.test(match[0]),
    currency: CURRENCIES.find(([pattern]) => pattern.test(match[0]))?.[1],
  };
}

/** What follows a comma or "because". */
export function reasonIn(text: string): string | undefined {
  return /(?:[,;:]\s|\s[-–—]\s|\b(?:because|since|as)\s|\bfor\s(?=[a-z]+\b))([^\n]{3,400})/i.exec(text)?.[1]?.trim();
}

/** A question about what is possible, as opposed to a polite request. */
export function isQuestion(text: string): boolean {
  return /^\s*(can|could|may|is|are|was|has|have|do|does|did|will|should|what|what's|whats|how|when|why|which|where)\b(?! you\b)/i.test(
    text,
  );
}

/** The items that the text names, by id or by a word of their name. "The mug" is one mug, and "the mugs" all of them. */
export function itemsIn<Item extends { item_id: string; name: string }>(text: string, items: readonly Item[]): Item[] {
  const words: string[] = text.toLowerCase().match(/[\p{L}\d]+/gu) ?? [];
  const has = (word: string | undefined, ending = ""): boolean => words.includes(`${word}${ending}`);
  const nameOf = (item: Item): string[] => item.name.toLowerCase().match(/[\p{L}\d]+/gu) ?? [];
  const whole = items.filter(
    (item) => has(item.item_id.toLowerCase()) || nameOf(item).every((word) => has(word) || has(word, "s")),
  );
  const named =
    whole.length > 0 ? whole : items.filter((item) => has(nameOf(item).at(-1)) || has(nameOf(item).at(-1), "s"));
  return named.filter(
    (item, i) => has(nameOf(item).at(-1), "s") || named.findIndex(({ item_id }) => item_id === item.item_id) === i,
  );
}
