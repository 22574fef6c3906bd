// Text for Graphviz.

export const dotColours = { device: '#dae8fc', host: '#fff2cc', transfer: '#eeeeee', failure: '#f8cecc' };

/** A DOT string that shows the lines as they are. Graphviz reads escapes and entities even inside quotes. */
export function quoteForDot(...lines: string[]): string {
  const escape = (line: string): string =>
    line
      .replace(/[\\"]/g, '\\$&')
      .replace(/&/g, '&amp;')
      .replace(/\p{Cc}/gu, ' ');
  return `"${lines.map(escape).join('\\n')}"`;
}

export function digraph(lines: readonly string[]): string {
  return [
    'digraph commands {',
    '  node [shape=box, style="rounded,filled", fontname="sans-serif", fontsize=11];',
    '  edge [fontname="sans-serif", fontsize=10];',
    ...lines,
    '}',
    '',
  ].join('\n');
}
