// Random kernels with objects, aliasing, absent values and array methods, against plain JavaScript.
// RANDOM_KERNELS and RANDOM_SEED make a longer or another run.
import test from 'ava';

import { sequence } from '../support/device.js';
import { seededChoices } from '../support/random-choices.js';
import { prelude, randomObjectFunction } from '../support/random-objects.js';
import { vectorQueue } from '../support/vectors.js';

// No build is used twice.
process.env.SYCL_NODE_CACHE = '0';

const kernelCount = Number(process.env.RANDOM_KERNELS ?? 60) / 4;
const firstSeed = Number(process.env.RANDOM_SEED ?? 5);

const x = Uint8Array.from(sequence(75, (i) => i * 37));
const y = Uint8Array.from(sequence(75, (i) => (i * i) >> 1));

for (let seed = firstSeed; seed < firstSeed + kernelCount; seed++) {
  test(`a random kernel with objects gives what JavaScript gives (RANDOM_SEED=${seed})`, async (t) => {
    const source = randomObjectFunction(seededChoices(seed));
    const f = new Function(`${prelude}\nreturn ${source};`)();
    const out = new Int32Array(x.length);
    // An element may be `undefined` to a kernel that tests for that, and the result of an operator cannot.
    const kernel = seed % 2 ? (i) => (out[i] = f(x[i], y[i])) : (i) => (out[i] = f(x[i] | 0, y[i] | 0));
    await vectorQueue.parallelFor(x.length, kernel).wait();
    t.deepEqual(
      [...out],
      sequence(x.length, (i) => f(x[i], y[i])),
      source,
    );
  });
}
