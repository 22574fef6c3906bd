// The rows of results, as Markdown.

export const header = '| Work | sycl-node | Peer | Result | Target |\n| --- | --- | --- | --- | --- |';

export const isMissed = ({ figure, atMost = Infinity, atLeast = -Infinity }) =>
  !(figure <= atMost && figure >= atLeast);

const shown = (figure) => figure.toFixed(figure < 10 ? 2 : 1);

/** `extremes` are the least and the greatest result of several runs. */
export function formatRow(row) {
  const { work, ours, peer, figure, unit, atMost, atLeast, extremes } = row;
  const target = atMost !== undefined ? `≤ ${atMost}` : atLeast !== undefined ? `≥ ${atLeast}` : 'none';
  const spread = extremes ? ` (${extremes.map(shown).join(' to ')})` : '';
  return `| ${work} | ${ours} | ${peer} | ${shown(figure)} ${unit}${spread} | ${target}${isMissed(row) ? ' **missed**' : ''} |`;
}

/** For each row, that of the run whose result is the median. */
export function medianRows(runs) {
  return runs[0].map((_, index) => {
    const sorted = runs.map((rows) => rows[index]).sort((a, b) => a.figure - b.figure);
    return { ...sorted[sorted.length >> 1], extremes: [sorted[0].figure, sorted.at(-1).figure] };
  });
}
