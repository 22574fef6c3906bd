/** Stands for every empty list. Nothing is ever added to it. */
export const none: never[] = [];

/**
 * The list with one more item; use the result in its place. The first push onto an array reserves room for
 * 17 items, which would double the memory of a pending command and the collector's work on it.
 */
export function appended<T>(list: T[] | undefined, item: T): T[] {
  if (!list || list.length === 0) return [item];
  if (list.length === 1) return [list[0] as T, item];
  if (list.length === 2) return [list[0] as T, list[1] as T, item];
  list.push(item);
  return list;
}

/** The names of the bits that are set, where `names[i]` is that of bit i. */
export function bitNames<T>(bits: number, names: readonly T[]): T[] {
  return names.filter((_, bit) => (bits & (1 << bit)) !== 0);
}
