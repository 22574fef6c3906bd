// Random patterns of access against plain JavaScript. RANDOM_KERNELS and RANDOM_SEED make a longer or another run.
import test from 'ava';
import * as sycl from 'sycl-node';

import { randomAccesses } from '../support/random-accesses.js';
import { seededChoices } from '../support/random-choices.js';
import { functionFrom, hasDoubles, runAsJavaScript } from '../support/run-kernel.js';
import { isSimulated } from '../support/device.js';
import { runBesideGuardPages, vectorQueue } from '../support/vectors.js';

// Each is a build of its own, which is not used twice.
process.env.SYCL_NODE_CACHE = '0';
const count = Math.ceil(Number(process.env.RANDOM_KERNELS ?? 60) / 5);
const firstSeed = Number(process.env.RANDOM_SEED ?? 5);

for (let seed = firstSeed; seed < firstSeed + count; seed++) {
  test(`no lane touches memory that its work-item would not (RANDOM_SEED=${seed})`, async (t) => {
    const choices = seededChoices(seed);
    const { source, capturesFor } = randomAccesses(choices, hasDoubles);
    const kernel = functionFrom(source);
    for (const n of [1 + choices.below(15), 32, 129 + choices.below(isSimulated ? 16 : 3000)]) {
      const expected = runAsJavaScript(n, capturesFor(n), kernel);
      for (const side of ['end', 'start']) {
        const actual = await runBesideGuardPages(n, capturesFor(n), kernel, vectorQueue, { side });
        t.deepEqual(actual, expected, `For ${n} work-items: ${source}`);
      }
    }
  });
}

for (let seed = firstSeed; seed < firstSeed + count / 4; seed++) {
  test(`nor does one in a range that starts at an offset (RANDOM_SEED=${seed})`, async (t) => {
    const choices = seededChoices(seed);
    const { source, capturesFor } = randomAccesses(choices, hasDoubles);
    const [byIndex, byItem] = [source, source.replace('(i,', '({ globalId: [i] },')].map(functionFrom);
    for (const n of [1 + choices.below(15), 129 + choices.below(isSimulated ? 16 : 3000)]) {
      const offset = choices.below(n);
      const expected = runAsJavaScript(n, capturesFor(n), (i, all) => i >= offset && byIndex(i, all));
      const range = new sycl.NdRange(n - offset, null, { offset });
      for (const side of ['end', 'start']) {
        const actual = await runBesideGuardPages(range, capturesFor(n), byItem, vectorQueue, { side });
        t.deepEqual(actual, expected, `From ${offset} to ${n}: ${source}`);
      }
    }
  });
}
