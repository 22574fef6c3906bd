// Random kernels against plain JavaScript, as vector code where the device has it.
// RANDOM_KERNELS and RANDOM_SEED make a longer or another run.
import { inspect } from 'node:util';

import test from 'ava';
import fc from 'fast-check';
import * as sycl from 'sycl-node';

import { kernelBatches, placeOf, slotCount, workItems } from '../support/random-kernels.js';
import { functionFrom, hasDoubles, isSame, runAsJavaScript } from '../support/run-kernel.js';
import { runBesideGuardPages, vectorQueue } from '../support/vectors.js';

// No build is used twice.
process.env.SYCL_NODE_CACHE = '0';

const batchSize = 5;
const kernelCount = Number(process.env.RANDOM_KERNELS ?? 60);
const seed = Number(process.env.RANDOM_SEED ?? 5);

const epsilons = { nearF32: 2 ** -23, nearF64: 2 ** -52 };
const smallestNormalSingle = 2 ** -126;

function toleranceOf(array, slot, { errors }) {
  // A device may flush subnormal singles to zero.
  if (array === 'outF32') return smallestNormalSingle;
  // Twice the bound, because JavaScript's own functions round too.
  return array in epsilons ? 2 * (errors[array][slot] ?? 0) * epsilons[array] : 0;
}

function firstMismatch(kernel, position, outputs, actual, expected) {
  for (const array of Object.keys(outputs)) {
    for (let n = 0; n < workItems * slotCount; n++) {
      const [i, slot] = [Math.floor(n / slotCount), n % slotCount];
      const [got, wanted] = [actual, expected].map((all) => all[array][placeOf(position, i, slot)]);
      if (isSame(got, wanted) || Math.abs(Number(got - wanted)) < toleranceOf(array, slot, kernel)) continue;
      return `For i = ${i}, slot ${slot} of ${array} is ${got}, but JavaScript gives ${wanted}.`;
    }
  }
  return undefined;
}

async function failuresOf({ inputs, outputs, kernels, launchSource }) {
  const helpers = Object.fromEntries(kernels.map(({ source }, n) => [`kernel${n}`, functionFrom(source)]));
  const launch = [workItems, { ...inputs, ...outputs, ...helpers }, functionFrom(launchSource)];
  const expected = runAsJavaScript(...launch);
  let actual;
  try {
    actual = await runBesideGuardPages(...launch, vectorQueue);
  } catch (error) {
    if (!(error instanceof sycl.SyclError)) throw error;
    return [`${error.message}\n${error.buildLog ?? ''}`];
  }
  return kernels.flatMap((kernel, position) => {
    const mismatch = firstMismatch(kernel, position, outputs, actual, expected);
    return mismatch ? [`${mismatch}\n${kernel.source}\n${inspect(inputs, { compact: true })}`] : [];
  });
}

// Not shrunk, since each step would be a build. Each batch has its own seed, so that it can be run alone.
for (let batch = 0; batch * batchSize < kernelCount; batch++) {
  test(`random kernels give what JavaScript gives (RANDOM_SEED=${seed + batch})`, async (t) => {
    const [sample] = fc.sample(kernelBatches(batchSize, hasDoubles), { seed: seed + batch, numRuns: 1 });
    const failures = await failuresOf(sample);
    t.is(failures.length, 0, failures[0]);
  });
}
