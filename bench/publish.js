// Writes the results of whole runs into docs/performance.md, each table between its two markers.
import { readFileSync, writeFileSync } from 'node:fs';

import { format, resolveConfig } from 'prettier';

import { chartOf } from './chart.js';
import { here } from './harness.js';
import { formatRow, header, isMissed, medianRows } from './rows.js';

const tableOf = (rows) => [header, ...rows.map(formatRow)].join('\n');

function guardsOf(rows) {
  const missed = rows.filter(isMissed);
  const outcome =
    missed.length === 0 ? 'All of them hold.' : `These miss their targets:\n\n${tableOf(missed)}`;
  return `There are ${rows.length} such rows. ${outcome}`;
}

export async function publish(machine, runs) {
  const rows = medianRows(runs);
  const rowsOf = (name) => rows.filter(({ table }) => table === name);
  const parts = { machine: () => `The machine: ${machine}.`, guards: () => guardsOf(rowsOf(undefined)) };
  const page = here('../docs/performance.md');
  const text = readFileSync(page, 'utf8').replace(
    /(<!-- bench: (\w+) -->)[^]*?(<!-- end -->)/g,
    (_, start, name, end) => [start, parts[name]?.() ?? tableOf(rowsOf(name)), end].join('\n\n'),
  );
  writeFileSync(page, await format(text, { ...(await resolveConfig(page)), filepath: page }));
  writeFileSync(here('../docs/algorithms.svg'), chartOf(rowsOf('algorithms')));
  return rows;
}
