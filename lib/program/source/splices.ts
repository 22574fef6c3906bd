// What a compiler does to a text before it looks for tokens: it replaces trigraphs, and joins continued lines.

export const splicesAndTrigraphs = /(?:\\|\?\?\/)[ \t]*\r?\n|\?\?[=/'()!<>-]/g;

/** For a match of that pattern. */
export function standsFor(found: string): string {
  return found.endsWith('\n') ? '' : '#\\^[]|{}~'.charAt("=/'()!<>-".indexOf(found.charAt(2)));
}

export const withoutSplices = (text: string): string => text.replace(splicesAndTrigraphs, standsFor);
