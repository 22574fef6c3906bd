// New processes.
import { execFileSync } from 'node:child_process';

import { here, milliseconds, race, report, seconds } from './harness.js';

const node = (source) => () =>
  seconds(() =>
    execFileSync(process.execPath, ['--input-type=module', '--eval', source], { cwd: here('..') }),
  );

const times = await race({ bare: node(''), imported: node("import { Queue } from 'sycl-node';") }, 31);
const over = times.imported - times.bare;
report(
  'Importing the package',
  milliseconds(times.imported),
  `bare Node ${milliseconds(times.bare)}`,
  over * 1e3,
  { atMost: 30, unit: 'ms more' },
);
