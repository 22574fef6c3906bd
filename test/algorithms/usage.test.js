// How algorithms join the graph, and what they refuse.
import test from 'ava';
import * as sycl from 'sycl-node';
import {
  copyIf,
  exclusiveScan,
  gemm,
  histogram,
  inclusiveScan,
  reduce,
  sort,
  sortByKey,
} from 'sycl-node/algorithms';

import { contents, gate, queue, refusal, sequence, shared } from '../support/device.js';

test('algorithms wait for events and accessors, and one that is held does not hold another', async (t) => {
  const { open, opened } = gate();
  const late = shared(Float32Array, [0, 0, 0]);
  const filled = queue.hostTask(async () => late.set(await opened));
  const sorted = sort(queue, late, { dependsOn: filled });

  const matrix = new sycl.Buffer(Float32Array.of(4, 3, 2, 1), [2, 2]);
  sort(queue, matrix);
  inclusiveScan(queue, matrix, matrix);
  t.deepEqual(await contents(matrix), [1, 3, 6, 10]);

  open([3, 1, 2]);
  t.is(await reduce(queue, late, 'plus', { dependsOn: [sorted] }), 6);
  t.deepEqual([...late], [1, 2, 3]);
});

test('many calls at once keep their scratch memory apart, and a blocking wait covers them', (t) => {
  const arrays = sequence(40, (n) =>
    shared(
      Float32Array,
      sequence(50, (i) => n + ((i * 7) % 50)),
    ),
  );
  for (const array of arrays) sort(queue, array);
  queue.waitSync();
  arrays.forEach((array, n) =>
    t.deepEqual(
      [...array],
      sequence(50, (i) => n + i),
    ),
  );
});

test('a mistake throws before anything is written', async (t) => {
  const [four, three, floats] = [
    shared(Int32Array, [4, 3, 2, 1]),
    shared(Int32Array, [3, 2, 1]),
    shared(Float32Array, [1, 2, 3, 4]),
  ];
  const [other, bins] = [shared(Float32Array, [5, 6, 7, 8]), shared(Uint32Array, [9])];
  const square = { m: 2, n: 2, k: 2, a: floats, b: floats, c: other };
  const mistakes = [
    [/has 3 elements, but needs 4/, () => inclusiveScan(queue, four, three)],
    [/Float32Array, but the input .* Int32Array/, () => inclusiveScan(queue, four, floats)],
    [/overlaps/, () => inclusiveScan(queue, four.subarray(1), four.subarray(0, 3))],
    [/\{ init \}/, () => exclusiveScan(queue, four, four, (a, b) => a + b)],
    [/must be a number/, () => exclusiveScan(queue, four, four, 'plus', { init: 1n })],
    [/one of plus/, () => reduce(queue, four, 'sum')],
    [/needs integers/, () => reduce(queue, floats, 'bit_or')],
    [/no result/, () => reduce(queue, four.subarray(4), (a, b) => a + b)],
    [/mallocShared/, () => sort(queue, Int32Array.of(2, 1))],
    [/must be a Queue/, () => sort(undefined, four)],
    [/not 'descending'/, () => sort(queue, four, { descending: true })],
    [/options of sort .* not a function/, () => sort(queue, four, (a, b) => b - a)],
    [/one for each key/, () => sortByKey(queue, four, three)],
    [/overlaps/, () => sortByKey(queue, four, four)],
    [/Uint32Array/, () => histogram(queue, floats, four, { min: 0, max: 1 })],
    [/min is the smaller/, () => histogram(queue, floats, bins, { min: 1, max: 1 })],
    [/might pass/, () => copyIf(queue, four, three, () => true)],
    [/must be a function/, () => copyIf(queue, floats, other)],
    [/which is m × k/, () => gemm(queue, { ...square, k: 1 })],
    [/whole numbers/, () => gemm(queue, { ...square, m: -2 })],
    [/overlaps/, () => gemm(queue, { ...square, c: floats })],
    [/Int32Array/, () => gemm(queue, { ...square, b: four })],
  ];
  for (const [message, call] of mistakes)
    await t.throwsAsync(async () => call(), refusal('invalid', message));
  t.throws(() => inclusiveScan(queue, four, four, (a, b) => a + b + queue), refusal('build', /'queue'/));
  await queue.wait();
  t.deepEqual(
    [...four, ...three, ...floats, ...other, ...bins],
    [4, 3, 2, 1, 3, 2, 1, 1, 2, 3, 4, 5, 6, 7, 8, 9],
  );
});

test('a reduction whose operator fails rejects, even if a handler takes the error', async (t) => {
  const errors = [];
  const handled = new sycl.Queue(queue.device, {
    checkBounds: true,
    asyncHandler: (all) => errors.push(...all),
  });
  const strays = (a, b) => a + new Int32Array(2)[b];
  await t.throwsAsync(
    reduce(handled, sycl.mallocShared(Int32Array, 4, handled).fill(9), strays),
    refusal('event'),
  );
  await handled.waitAndThrow();
  t.like(errors, [{ code: 'accessor' }]);
});

test("a scan's first value must fit, but for an infinity that starts a minimum or maximum", async (t) => {
  const values = shared(Int32Array, [-5, -3, -9]);
  t.throws(() => exclusiveScan(queue, values, values, 'plus', { init: 0.5 }), refusal('invalid', /0\.5/));
  await exclusiveScan(queue, values, values, 'maximum', { init: -Infinity }).wait();
  t.deepEqual([...values], [-(2 ** 31), -5, -3]);
});
