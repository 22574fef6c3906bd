import test from 'ava';
import * as sycl from 'sycl-node';

import { queue, refusal, sequence, shared } from '../support/device.js';

const zeros = (length) => shared(Int32Array, new Int32Array(length));

test('a range that is too large for an array is refused at submit', async (t) => {
  const [from, to] = [shared(Int32Array, sequence(9)), zeros(8)];
  const shift = (i, { from, to }) => {
    to[i] = from[i + 1];
  };
  await queue.parallelFor(8, { from, to }, shift).wait();
  t.deepEqual([...to], [1, 2, 3, 4, 5, 6, 7, 8]);

  t.throws(() => queue.parallelFor(8, { from: from.subarray(1), to }, shift), refusal('accessor', /'from'/));
  t.throws(() => queue.parallelFor(8, { from, to: to.subarray(1) }, shift), refusal('accessor', /'to'/));
  await t.notThrowsAsync(queue.parallelFor(0, { from: from.subarray(0, 0), to }, shift).wait());
});

test('the check at submit covers each dimension, ranged accessors and ND-ranges', (t) => {
  const grid = new sycl.Buffer(Int32Array, [4, 6]);
  const fill = (range, options) => () =>
    queue.submit((h) =>
      h.parallelFor(range, { m: grid.getAccess(h, 'write', options) }, ([r, c], { m }) => (m[r][c] = 1)),
    );
  t.throws(fill([5, 6]), refusal('accessor', /'m'/));
  t.throws(fill([2, 7]), refusal('accessor', /'m'/));
  t.throws(fill([4, 6], { offset: [0, 1], range: [4, 5] }), refusal('accessor', /'m'/));

  const kernel = (item, { x }) => (x[item.getGlobalId(0)] = 1);
  t.throws(
    () => queue.parallelFor(new sycl.NdRange(8, 4), { x: zeros(7) }, kernel),
    refusal('accessor', /'x'/),
  );
});

test('a guarded access is not refused', async (t) => {
  const [a, b, c, d, e] = sequence(5, () => zeros(3));
  const event = queue.parallelFor(8, { a, b, c, d, e }, (i, { a, b, c, d, e }) => {
    if (i < a.length) a[i] = 1;
    const isSet = i < 3 && b[i] === 0;
    const value = isSet ? c[i] + 2 : 0;
    for (let n = i; n < 3; n++) d[i]++;
    if (i >= e.length) return;
    e[i] = value;
  });
  await event.wait();
  t.deepEqual([...a, ...d, ...e], [1, 1, 1, 3, 2, 1, 2, 2, 2]);
});

const move = (i, { source, target, from, to }) => {
  target[to[i]] = source[from[i]];
};

function moveOn(checked, from, to) {
  const padded = zeros(12);
  const captures = {
    source: shared(Int32Array, [10, 20, 30]),
    target: padded.subarray(4, 8),
    from: shared(Int32Array, from),
    to: shared(Int32Array, to),
  };
  return { padded, event: checked.parallelFor(from.length, captures, move) };
}

test('checkBounds reports a miss with the array and the index', async (t) => {
  const checked = new sycl.Queue({ checkBounds: true });
  await t.throwsAsync(
    moveOn(checked, [0, 77], [0, 1]).event.wait(),
    refusal('accessor', /^(?=[^]*'source')[^]*\b77\b/),
  );
  await t.throwsAsync(
    moveOn(checked, [0, 1], [-2, 1]).event.wait(),
    refusal('accessor', /^(?=[^]*'target')[^]*-2\b/),
  );

  const { padded, event } = moveOn(checked, [2, 0], [0, 3]);
  await event.wait();
  t.deepEqual([...padded.subarray(4, 8)], [30, 0, 0, 10]);
});

test('checkBounds drops a stray write, and what depends on it does not run', async (t) => {
  const errors = [];
  const checked = new sycl.Queue({ checkBounds: true, asyncHandler: (each) => errors.push(...each) });
  const { padded, event } = moveOn(checked, [0, 1, 2], [4, -1, 2 ** 31 - 1]);
  const dependant = checked.hostTask(() => t.fail('The dependant ran.'), event);
  await t.throwsAsync(dependant.wait(), refusal('event'));
  await checked.waitAndThrow();
  t.deepEqual(
    errors.map(({ code }) => code),
    ['accessor'],
  );
  t.deepEqual([...padded], [...new Int32Array(12)]);
});

test('checkBounds covers each dimension, local memory, local arrays and atomics', async (t) => {
  const checked = new sycl.Queue({ checkBounds: true });
  const launch = (indices) =>
    checked.submit((h) => {
      const captures = {
        grid: new sycl.Buffer(new Int32Array(32), [4, 8]).getAccess(h),
        scratch: new sycl.LocalAccessor(Int32Array, 4, h),
        counters: zeros(4),
        at: shared(Int32Array, indices),
        sycl,
      };
      h.parallelFor(new sycl.NdRange(1, 1), captures, (item, { grid, scratch, counters, at, sycl }) => {
        const own = new Int32Array(4);
        grid[0][at[0]] = 1;
        scratch[at[1]] = 1;
        own[at[2]] = 1;
        sycl.atomicRef(counters, at[3]).fetchAdd(own[0]);
      });
    });
  await launch([7, 3, 3, 3]).wait();
  for (const [position, name] of ["'grid'", "'scratch'", 'the kernel made', "'counters'"].entries()) {
    const event = launch(sequence(4, (n) => (n === position ? 19 : 0)));
    const { message } = await t.throwsAsync(event.wait(), refusal('accessor', /\b19\b/));
    t.regex(message, new RegExp(name));
  }
});
