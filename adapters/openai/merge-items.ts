// A stream gives each output item twice: as it finishes, and in the last event. Servers get either one wrong. Pure.

export interface Item {
  type: string;
  id?: string | null;
  call_id?: unknown;
  name?: unknown;
  arguments?: unknown;
  input?: unknown;
  content?: unknown;
}

/** Two items can share an id, so each is known by what it says too. One with no id is known by all of it. */
const identityOf = (item: Item): string =>
  JSON.stringify(
    item.id ? [item.type, item.id, item.call_id, item.name, item.arguments, item.input, item.content] : item,
  );

const sharingAnId = (items: readonly Item[], { type, id }: Item): Item[] =>
  items.filter((item) => id && item.id === id && item.type === type);

/** The copy that came as it finished is preferred, since only that one is sure to have its encrypted reasoning whole. */
export function mergeItems(streamed: readonly Item[], listed: readonly Item[]): Item[] {
  const finished = new Map(streamed.map((item) => [identityOf(item), item]));
  const all = [...finished.values()];
  const twins = listed.map((item) => {
    const [only, ...others] = sharingAnId(all, item);
    const isPlain = others.length === 0 && sharingAnId(listed, item).length === 1;
    return finished.get(identityOf(item)) ?? (isPlain ? only : undefined);
  });
  // Some servers leave items out of the last event. Others give them new ids there, and then nothing may be added twice.
  if (all.length > listed.length && twins.every(Boolean)) return all;
  const mayBeRenamed = ({ type }: Item): boolean => listed.some((item, i) => !twins[i] && item.type === type);
  // Reasoning is taken back only in its own place, which is not known.
  const leftOut = all.filter((item) => !twins.includes(item) && !mayBeRenamed(item) && item.type !== "reasoning");
  return [...listed.map((item, i) => twins[i] ?? item), ...leftOut];
}
