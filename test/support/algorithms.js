// Forms, sizes and data for testing the algorithms. Each type and operator costs a driver's build, so a usual run
// takes a few that cover each width and kind. ALGORITHM_TYPES=all takes every one, as the host device always does.
import fc from 'fast-check';
import * as sycl from 'sycl-node';

import { contents, device, isSimulated, queue, shared, testIf } from './device.js';

const isHost = device.backend === 'host';
const isOnCpu = device.isCpu && !isSimulated && device.platform.name !== 'rusticl';

/** A CPU runs the GPU's form too. Oclgrind checks both for races. */
const forms = isHost
  ? ['']
  : isOnCpu
    ? ['cpu', 'gpu']
    : device.platform.name === 'Oclgrind'
      ? ['gpu', 'cpu']
      : ['gpu'];

const integers = [Int8Array, Uint8Array, Uint8ClampedArray, Int16Array, Uint16Array, Int32Array, Uint32Array];
export const allTypes = [...integers, BigInt64Array, BigUint64Array, Float32Array, Float64Array];
export const takesAll = isHost || process.env.ALGORITHM_TYPES === 'all';

export const isBig = (Type) => Type.name.startsWith('Big');
export const isFloat = (Type) => Type.name.startsWith('Float');

/** Runs a test in each form. `cases` are arrays that start with a type; forms take turns at all but the first. */
export function testInForms(title, cases, body) {
  forms.forEach((form, turn) => {
    cases.forEach(([Type, ...rest], index) => {
      const isSkipped =
        !takesAll &&
        (index === 0 ? turn > 0 && process.env.DRIVER_TESTS_ONLY && isOnCpu : index % forms.length !== turn);
      if (isSkipped) return;
      const words = [Type.name, ...rest.map((each) => each.name ?? each), form && `in the ${form} form`];
      testIf(Type !== Float64Array || device.has('fp64'), 'fp64')(
        `${title}: ${words.filter(Boolean).join(', ')}`,
        async (t) => {
          process.env.SYCL_NODE_ALGORITHMS = form;
          t.teardown(() => delete process.env.SYCL_NODE_ALGORITHMS);
          await body(t, Type, ...rest, sizesFor(form));
        },
      );
    });
  });
}

/** Primes, and either side of a run, a tile, a tile of tiles and a share. */
function sizesFor(form) {
  const small = [0, 1, 2, 7, 8, 127, 257];
  if (form === 'gpu') return [...small, 895, 896, 897, ...(isSimulated ? [] : [10_007, 896 ** 2 + 1])];
  return [
    ...small,
    ...(isSimulated && !isHost ? [16_385] : [16_383, 16_384, 16_385, isHost ? 40_009 : 200_003]),
  ];
}

const edgeFloats = [NaN, 0, -0, Infinity, -Infinity, 1e-40, -1, 3.4e38];

/** Seeded values over the type's whole range; for floats, with the special values. */
export function randomArray(Type, length, seed = length) {
  const words = fc.sample(fc.noBias(fc.integer()), { seed, numRuns: 64 });
  const wordAt = (i) => Math.imul(words[i & 63] ^ (i >> 6), 0x9e3779b1) ^ (Math.imul(i, 0x85ebca6b) >>> 15);
  return Type.from({ length }, (_, i) => {
    const word = wordAt(i);
    if (isBig(Type)) return (BigInt(word) << 32n) + BigInt(wordAt(i + 77) >>> 0);
    if (!isFloat(Type)) return Type === Uint8ClampedArray ? word & 255 : word;
    return word % 16 === 0 ? edgeFloats[(word >>> 8) % edgeFloats.length] : word / 4096;
  });
}

/** Each gives something that holds an array's values, and a way to read it back. */
const holders = [
  (values) => {
    const data = shared(values.constructor, values);
    return { data, read: async () => (await queue.wait(), [...data]) };
  },
  (values) => {
    const data = new sycl.Buffer(values.slice());
    return { data, read: () => contents(data) };
  },
  // It starts at an odd element, and has neighbours that must not change.
  (values) => {
    const whole = sycl.mallocDevice(values.constructor, values.length + 4, queue);
    const data = whole.subarray(3, -1);
    queue.copy(values, data, queue.memset(whole, 0)).waitSync();
    const read = async () => {
      const all = new values.constructor(whole.length);
      await queue.wait();
      await queue.copy(whole, all).wait();
      if ([...all.subarray(0, 3), all.at(-1)].some(Boolean)) throw new Error('A neighbour was changed.');
      return [...all.subarray(3, -1)];
    };
    return { data, read };
  },
];

export const hold = (values, turn) => holders[turn % holders.length](values);

/** Quicker than deepEqual on long arrays, and names the first difference. */
export function assertSame(t, actual, expected, label) {
  const at = actual.findIndex((value, i) => !Object.is(value, expected[i]));
  t.true(
    at < 0 && actual.length === expected.length,
    `${label}: [${at}] is ${actual[at]}, not ${expected[at]}`,
  );
}
