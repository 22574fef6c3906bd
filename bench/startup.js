// New processes.
import { execFileSync } from 'node:child_process';

import { compile, here, milliseconds, race, report, seconds } from './harness.js';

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
  { atMost: 30, unit: 'ms more', table: 'starting' },
);

// Each builds the kernels, runs one and checks the result. The warm-up fills every cache.
const firstResult = `import * as sycl from 'sycl-node';
  const q = new sycl.Queue({ inOrder: true });
  const bundle = await sycl.KernelBundle.fromFile(q.context, 'bench/kernels.cl').build();
  const counter = sycl.mallocShared(Int32Array, 1, q);
  await q.parallelFor(1, bundle.getKernel('bump'), [counter, 1]).wait();
  if (counter[0] !== 1) process.exit(1);`;
const peer =
  (command, ...args) =>
  () =>
    seconds(() => execFileSync(command, [...args, here('kernels.cl')], { input: 'chain 1\n' }));
const first = await race(
  {
    bare: node(''),
    ours: node(firstResult),
    c: peer(compile('peer.c')),
    python: peer('/usr/bin/python3', here('peer.py')),
  },
  21,
);
const work = 'A new process to its first result, warm cache';
const theirs = `bare Node ${milliseconds(first.bare)}, C ${milliseconds(first.c)}`;
report(work, milliseconds(first.ours), theirs, (first.ours - first.bare) / first.c, {
  atMost: 1.1,
  unit: '× C, beyond Node',
  table: 'starting',
});
report(work, milliseconds(first.ours), `PyOpenCL ${milliseconds(first.python)}`, first.ours / first.python, {
  atMost: 1,
  table: 'starting',
});
