// TypeScript kernels beside the same algorithms in OpenCL C, and in plain JavaScript.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

import { here, median, milliseconds, plainLoop, plainSum, race, report, seconds } from './harness.js';
import { casesOn } from './lambda-cases.js';

const queue = new sycl.Queue({ inOrder: true });
const twins = await sycl.KernelBundle.fromFile(queue.context, here('lambda-kernels.cl')).build();

function assertClose(actual, expected) {
  const scale = expected.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const outliers = actual.filter((value, i) => !(Math.abs(value - expected[i]) <= 1e-3 * scale)).length;
  // Rounding decides a few points at the edge of the Mandelbrot set.
  assert.ok(scale > 0 && outliers <= actual.length / 1000, `${outliers} elements differ`);
}

for (const [name, make] of Object.entries(casesOn(queue))) {
  const { twin, range, captures, more, output, kernel, plain, launches = 1, atLeast = 0.95 } = make();
  const all = (h) => ({ ...captures, ...more?.(h) });
  const onHost = plain ?? plainLoop({ range, kernel });
  const runs = {
    ours: () => queue.submit((h) => h.parallelFor(range, { ...all(h), sycl }, kernel)),
    theirs: () => queue.submit((h) => h.parallelFor(range, twins.getKernel(twin), Object.values(all(h)))),
    plain: () => onHost(captures),
  };
  const results = Object.values(runs).map((run) => {
    captures[output].fill(0);
    run();
    queue.waitSync();
    return captures[output].slice();
  });
  for (const result of results.slice(0, 2)) assertClose(result, results[2]);

  const timed = (run) => async () => {
    const time = await seconds(() => {
      for (let i = 0; i < launches; i++) run();
      queue.waitSync();
    });
    return time / launches;
  };
  const times = await race({ ours: timed(runs.ours), theirs: timed(runs.theirs) }, 41);
  const inJavaScript = median([
    await seconds(runs.plain),
    await seconds(runs.plain),
    await seconds(runs.plain),
  ]);
  const peers = `OpenCL C ${milliseconds(times.theirs)}; plain JS ${milliseconds(inJavaScript)}`;
  report(name, milliseconds(times.ours), peers, times.theirs / times.ours, { atLeast, table: 'kernels' });
}

const values = sycl.mallocShared(Float32Array, 2 ** 24, queue).fill(0.25);
const total = sycl.mallocShared(Float32Array, 1, queue);

const sums = await race(
  {
    ours: () =>
      seconds(() => {
        const sum = sycl.reduction(total, 'plus', { initializeToIdentity: true });
        queue
          .parallelFor(values.length, { values, sum }, (i, { values, sum }) => sum.combine(values[i]))
          .waitSync();
        assert.equal(total[0], 2 ** 22);
      }),
    plain: () => seconds(() => assert.equal(plainSum(values), 2 ** 22)),
  },
  21,
);
report(
  'A reduction over 2^24 floats',
  milliseconds(sums.ours),
  `plain JS ${milliseconds(sums.plain)}`,
  sums.plain / sums.ours,
  { atLeast: 4, table: 'kernels' },
);

/** Five loops with branches, in 53 lines. Each round has a text of its own, so that none is found in the cache. */
function longKernel(round) {
  const part = (n) => `  let sum${n} = ${round};
  for (let k = 0; k < count; k++) {
    const at = (i * count + k * ${n + 1}) % values.length;
    if (values[at] > 0.5) {
      sum${n} += Math.sqrt(values[at]) * scale;
    } else {
      sum${n} -= (at & 7) / 3;
    }
  }
  total[i] += Math.max(sum${n}, 0);`;
  return new Function(
    `return (i, { values, total, count, scale }) => {\n${[0, 1, 2, 3, 4].map(part).join('\n')}\n}`,
  )();
}

const translations = [];
for (let round = 0; round < 201; round++) {
  const kernel = longKernel(round);
  translations.push(
    await seconds(() => sycl.kernelSource(queue, 1, { values, total, count: 8, scale: 0.5 }, kernel)),
  );
}
const translation = median(translations);
report(
  'Translating a 50-line kernel',
  `${milliseconds(translation)}; the first ${milliseconds(translations[0])}`,
  'none',
  translation * 1e3,
  { atMost: 5, unit: 'ms', table: 'starting' },
);
