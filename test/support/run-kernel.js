// Runs a kernel on the device and as plain JavaScript, which is the reference for what it means.
import * as sycl from 'sycl-node';

import { device, queue, shared, testIf } from './device.js';

export const hasDoubles = device.has('fp64');
export const testWithDoubles = testIf(hasDoubles, 'fp64');
export const testOnDriver = testIf(device.backend !== 'host', 'a driver');

/** The array that holds the device's fractions without loss. */
export const FractionArray = hasDoubles ? Float64Array : Float32Array;

/** For functions that are generated, or that a linter or formatter would not leave alone. */
export const functionFrom = (source) => new Function(`return (${source});`)();

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value)]));

const arraysOf = (captures) =>
  Object.fromEntries(Object.entries(captures).filter(([, value]) => ArrayBuffer.isView(value)));

/** Gives the kernel USM copies of the captured typed arrays, and returns what they hold afterwards. */
export async function runKernel(range, captures, kernel, on = queue) {
  const arrays = mapValues(arraysOf(captures), (array) => shared(array.constructor, array, on));
  await on.parallelFor(range, { ...captures, ...arrays }, kernel).wait();
  const results = mapValues(arrays, (array) => array.slice());
  for (const array of Object.values(arrays)) sycl.free(array);
  return results;
}

/** Every index of a range, with the last dimension changing fastest. */
export function indicesOf(sizes) {
  return sizes.reduce(
    (heads, size) => heads.flatMap((head) => Array.from({ length: size }, (_, i) => [...head, i])),
    [[]],
  );
}

/** What `runKernel` should return, for a plain range. */
export function runAsJavaScript(range, captures, kernel) {
  const arrays = mapValues(arraysOf(captures), (array) => array.slice());
  for (const index of indicesOf([range].flat())) {
    kernel(index.length === 1 ? index[0] : index, { ...captures, ...arrays });
  }
  return arrays;
}

export async function checkAgainstJavaScript(t, range, captures, kernel) {
  // Typed arrays would be compared by their bytes, which tells one NaN from another.
  const values = (arrays) => mapValues(arrays, (array) => [...array]);
  t.deepEqual(
    values(await runKernel(range, captures, kernel)),
    values(runAsJavaScript(range, captures, kernel)),
  );
}

/** Equality that counts NaN as itself, and both zeros as one. */
export const isSame = (actual, expected) => actual === expected || Object.is(actual, expected);

/** A comparison whose tolerance is relative for large values, and absolute for those below 1. */
export const isWithin = (tolerance) => (actual, expected) =>
  isSame(actual, expected) ||
  (Number.isFinite(expected) && Math.abs(actual - expected) <= tolerance * Math.max(1, Math.abs(expected)));

/** Two arrays that hold every pair of the values between them. */
export function allPairs(Type, values) {
  return [
    Type.from(values.flatMap((value) => values.map(() => value))),
    Type.from(values.flatMap(() => values)),
  ];
}

/**
 * Calls each function of `cases` on each row of the `inputs` arrays, stores the result in each type of
 * `storeIn`, and compares with JavaScript. A driver's build is slow, so all of them share one kernel.
 * Every function also gets `extra`, if there is one, after the inputs.
 */
export async function checkCases(t, { inputs, extra, storeIn, matches = isSame }, cases) {
  const rows = inputs[0].length;
  const numbered = (prefix, values) => values.map((value, n) => [`${prefix}${n}`, value]);
  const outputs = storeIn.map((Type) => new Type(rows * cases.length));
  const captures = Object.fromEntries([
    ...numbered('input', inputs),
    ...numbered('output', outputs),
    ...numbered('case', cases),
    ...(extra === undefined ? [] : [['extra', extra]]),
  ]);
  const operands = [...inputs.map((_, n) => `input${n}[i]`), 'extra'];
  const statements = cases.flatMap((each, n) => [
    `const result${n} = case${n}(${operands.slice(0, each.length)});`,
    ...outputs.map((_, output) => `output${output}[${n * rows} + i] = result${n};`),
  ]);
  const kernel = functionFrom(`(i, { ${Object.keys(captures)} }) => {\n${statements.join('\n')}\n}`);

  const expected = runAsJavaScript(rows, captures, kernel);
  const actual = await runKernel(rows, captures, kernel);
  const mismatches = cases.flatMap((each, n) =>
    storeIn.flatMap((Type, output) => {
      const [got, wanted] = [actual, expected].map((arrays) =>
        arrays[`output${output}`].subarray(n * rows, (n + 1) * rows),
      );
      const row = wanted.findIndex((value, i) => !matches(got[i], value));
      if (row < 0) return [];
      const operands = inputs.map((input) => input[row]);
      return [{ case: `${each}`, operands, storedIn: Type.name, actual: got[row], expected: wanted[row] }];
    }),
  );
  t.deepEqual(mismatches, []);
}

/** Compares functions of two small integers with JavaScript. They may close over anything. */
export function checkOnPairs(t, cases) {
  return checkCases(t, { inputs: allPairs(Int32Array, [0, 1, 2, 3, 5, -2]), storeIn: [Float32Array] }, cases);
}
