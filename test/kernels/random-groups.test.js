// Random kernels with group functions, against the host device, which runs them as JavaScript.
// RANDOM_KERNELS and RANDOM_SEED make a longer or another run.
import * as sycl from 'sycl-node';

import { device, needsConvergedBarriers } from '../support/device.js';
import { seededChoices } from '../support/random-choices.js';
import { compose, randomGroupKernel, resultCount } from '../support/random-groups.js';
import { functionFrom, testOnDriver } from '../support/run-kernel.js';
import { lanes, queueWith, runBesideGuardPages, vectorQueue } from '../support/vectors.js';

// No build is used twice.
process.env.SYCL_NODE_CACHE = '0';
const count = Math.ceil(Number(process.env.RANDOM_KERNELS ?? 60) / 10);
const firstSeed = Number(process.env.RANDOM_SEED ?? 5);

/** Each list shares one build. */
const localRanges = [
  [[5], [16], [37], [48]],
  [
    [3, 16],
    [2, 32],
  ],
  [
    [2, 3, 7],
    [3, 1, 18],
  ],
];

/** Seeds take turns at checked barriers, and at scalar loops where there is vector code. */
function queueFor(seed) {
  if (seed % 5 === 2 || needsConvergedBarriers) return queueWith(lanes, { checkBounds: true });
  return seed % 5 === 4 ? queueWith(0) : vectorQueue;
}

for (let seed = firstSeed; seed < firstSeed + count; seed++) {
  testOnDriver(`group functions work inside loops and branches (RANDOM_SEED=${seed})`, async (t) => {
    const choices = seededChoices(seed);
    const host = new sycl.Queue(sycl.filterSelector('host'));
    const on = queueFor(seed);
    const subGroupSize = choices.pick(device.isCpu ? [undefined, 1, 4, 8, 16, 16] : [undefined, 1]);
    const source = randomGroupKernel(choices, subGroupSize !== undefined);
    const kernel = functionFrom(source);
    for (const local of choices.pick([localRanges[0], ...localRanges])) {
      const range = new sycl.NdRange(
        local.map((size, axis) => size * (axis === 0 ? 3 : 2)),
        local,
        { subGroupSize },
      );
      const { size } = range.globalRange;
      const input = Int32Array.from({ length: size }, (_, i) => Math.imul(i + seed, 0x9e3779b1) >>> 16);
      const captures = { input, out: new Int32Array(size * resultCount), compose, sycl };
      const more = (h) => ({ near: new sycl.LocalAccessor(Int32Array, range.localRange.size, h) });
      const expected = await runBesideGuardPages(range, captures, kernel, host, { more });
      const actual = await runBesideGuardPages(range, captures, kernel, on, { more });
      t.deepEqual(actual, expected, `In groups of ${local} with sub-groups of ${subGroupSize}: ${source}`);
    }
  });
}
