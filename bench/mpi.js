// Messages between two ranks. An idle rank of C would spin, so each contender is a job of its own in each round.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';

import { here, microseconds, race, report } from './harness.js';

const table = 'mpi';
const families = { openmpi: 'Open MPI', mpich: 'MPICH' };

/** Each rank has a core, and its driver one thread. */
function onTwoRanks(family, ...command) {
  const env = { ...process.env, BIND_TO: 'core', POCL_MAX_PTHREAD_COUNT: '1' };
  return execFileSync(here('../scripts/with-mpi'), [family, '2', ...command], { env, encoding: 'utf8' });
}

function pingPong(family, ...counts) {
  const peer = here(`../build/bench/ping-pong-${family}`);
  mkdirSync(here('../build/bench'), { recursive: true });
  execFileSync(`mpicc.${family}`, ['-O2', '-o', peer, here('mpi/ping-pong.c')]);
  const timing =
    (...command) =>
    () =>
      Number(onTwoRanks(family, ...command, ...counts.map(String)));
  const contenders = { ours: timing(process.execPath, here('mpi/ping-pong.js')), c: timing(peer) };
  // Debian builds mpi4py for Open MPI.
  if (family === 'openmpi') contenders.python = timing('/usr/bin/python3', here('mpi/ping-pong.py'));
  return race(contenders, 7);
}

for (const [family, name] of Object.entries(families)) {
  const bytes = 2 ** 24;
  const rate = (time) => `${(bytes / time / 1e9).toFixed(2)} GB/s`;
  const large = await pingPong(family, bytes, 5, 9);
  const title = `Ping-pong of 16 MiB on ${name}`;
  report(title, rate(large.ours), `${rate(large.c)} in C`, large.c / large.ours, { atLeast: 0.9, table });
  if (large.python)
    report(title, rate(large.ours), `${rate(large.python)} with mpi4py`, large.python / large.ours, {
      table,
    });

  const small = await pingPong(family, 8, 2000, 9);
  const beside = (time, words, target) =>
    report(
      `A message of 8 bytes on ${name}`,
      microseconds(small.ours),
      `${microseconds(time)} ${words}`,
      (small.ours - time) * 1e6,
      { ...target, unit: 'µs more', table },
    );
  beside(small.c, 'in C', { atMost: 15 });
  if (small.python) beside(small.python, 'with mpi4py');
}

async function heat(...counts) {
  const digests = new Set();
  const args = [here('mpi/heat.js'), ...counts.map(String)];
  const timeIn = (printed) => {
    const [time, digest] = printed.trim().split(' ');
    digests.add(digest);
    return Number(time);
  };
  const contenders = { alone: () => timeIn(execFileSync(process.execPath, args, { encoding: 'utf8' })) };
  for (const family in families)
    contenders[family] = () => timeIn(onTwoRanks(family, process.execPath, ...args));
  const times = await race(contenders, 5);
  assert.equal(digests.size, 1);
  return times;
}

// The small plate shows what an exchange costs apart from the arithmetic.
for (const [title, counts, target] of [
  ['the heat example at 4096²', [4096, 100, 3], { atLeast: 0.85 }],
  ['the same with an exchange at each step', [4096, 100, 3, 1], {}],
  ['that at 64²', [64, 100, 31, 1], {}],
]) {
  const times = await heat(...counts);
  for (const [family, name] of Object.entries(families)) {
    report(
      `A step of ${title}, on ${name}`,
      microseconds(times[family]),
      `${microseconds(times.alone)} in one process`,
      times.alone / times[family],
      { ...target, table },
    );
  }
}
