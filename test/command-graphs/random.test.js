// RANDOM_GRAPHS and RANDOM_SEED make a longer or another run.
import assert from 'node:assert/strict';

import test from 'ava';
import fc from 'fast-check';

import { isHost, q } from '../support/command-graphs.js';
import { programs, run } from '../support/random-graphs.js';

const numRuns = Number(process.env.RANDOM_GRAPHS ?? (process.env.DRIVER_TESTS_ONLY ? 12 : 30));
const seed = Number(process.env.RANDOM_SEED ?? 19);

test('a random program gives the same bits eagerly, replayed and fused', async (t) => {
  t.timeout(Math.max(300_000, 2000 * numRuns));
  const counts = { fused: 0, withRegisters: 0 };
  const property = fc.asyncProperty(programs, async (program) => {
    const { bits } = await run(q, program, 'eagerly');
    assert.deepEqual((await run(q, program, 'replayed')).bits, bits, 'replayed');
    const fused = await run(q, program, 'fused');
    assert.deepEqual(fused.bits, bits, 'fused');
    counts.fused += fused.isFused;
    counts.withRegisters += fused.hasRegisters;
  });
  await fc.assert(property, { numRuns, seed });
  t.log(
    `Of ${numRuns} programs, ${counts.fused} had a fused kernel, and ${counts.withRegisters} a temporary in registers.`,
  );
  t.is(counts.fused > 0, !isHost);
});
