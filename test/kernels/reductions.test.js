import test from 'ava';
import * as sycl from 'sycl-node';

import { contents, isSimulated, queue, refusal, sequence, shared } from '../support/device.js';
import { FractionArray } from '../support/run-kernel.js';

const total = (values) => values.reduce((a, b) => a + b, 0);

test('a sum is right for every size, and adds to what the target holds', async (t) => {
  const values = sequence(isSimulated ? 2051 : 300_007, (i) => (i % 13) - 4);
  const x = shared(Float32Array, values);
  for (const size of [0, 1, 2, 7, 64, 65, 1000, values.length]) {
    for (const initializeToIdentity of [false, true]) {
      const out = shared(Float32Array, [100, 5]);
      const sum = sycl.reduction(out, 'plus', { initializeToIdentity });
      await queue.parallelFor(size, { x, sum }, (i, { x, sum }) => sum.combine(x[i])).wait();
      const expected = total(values.slice(0, size)) + (initializeToIdentity ? 0 : 100);
      t.deepEqual([...out], [expected, 5], `${size} values, initializeToIdentity: ${initializeToIdentity}`);
    }
  }
});

test('several reductions run at once, each starting from the identity of its operator', async (t) => {
  // Each row is a type, an operator, its identity, and the result over 301 work-items.
  const rows = {
    sum: [Int32Array, 'plus', 0, 45150],
    product: [FractionArray, 'multiplies', 1, 16],
    least: [Float32Array, 'minimum', Infinity, 2.5],
    most: [Int32Array, 'maximum', -(2 ** 31), -5],
    leastUnsigned: [Uint32Array, 'minimum', 2 ** 32 - 1, 2 ** 31 + 1],
    common: [Uint32Array, 'bit_and', 2 ** 32 - 1, 0xf0000000],
    any: [Uint16Array, 'bit_or', 0, 511],
    parity: [Int16Array, 'bit_xor', 0, 300],
    wrapped: [Uint8Array, 'plus', 0, 301 % 256],
    big: [BigInt64Array, 'plus', 0n, 45150n << 40n],
    biggest: [BigUint64Array, 'maximum', 0n, 2n ** 63n],
    all: [Int32Array, 'logical_and', 1, 0],
    some: [Uint8Array, 'logical_or', 0, 1],
  };
  const kernel = (
    i,
    { sum, product, least, most, leastUnsigned, common, any, parity, wrapped, big, biggest, all, some },
  ) => {
    sum.combine(i);
    product.combine(i % 100 === 0 ? 2 : 1);
    least.combine(i + 2.5);
    most.combine(-5 - i);
    leastUnsigned.combine(2 ** 31 + 1 + i);
    common.combine(0xf0000000 + i);
    any.combine(i);
    parity.combine(i);
    wrapped.combine(1);
    big.combine(BigInt(i) << 40n);
    biggest.combine(1n << BigInt(i % 64));
    all.combine(i !== 299);
    some.combine(i === 17);
  };
  const mapRows = (change) =>
    Object.fromEntries(Object.entries(rows).map(([name, row]) => [name, change(row, name)]));
  for (const size of [301, 0]) {
    const targets = mapRows(([Type]) => shared(Type, Type.from(['9'])));
    const captures = mapRows(([, operator], name) =>
      sycl.reduction(targets[name], operator, { initializeToIdentity: true }),
    );
    await queue.parallelFor(size, captures, kernel).wait();
    t.deepEqual(
      mapRows((_, name) => targets[name][0]),
      mapRows(([, , identity, result]) => (size === 0 ? identity : result)),
    );
  }
});

test("a user's operator reduces over two dimensions, into an accessor", async (t) => {
  const divisor = (a, b) => {
    while (b !== 0) [a, b] = [b, a % b];
    return a;
  };
  const result = new sycl.Buffer(Int32Array.of(-1, 7 * 36));
  const visits = shared(Int32Array, new Int32Array(35));
  queue.submit((h) => {
    const common = sycl.reduction(result.getAccess(h, 'read_write', { offset: 1, range: 1 }), divisor, {
      identity: 0,
    });
    h.parallelFor([5, 7], { common, visits }, ([r, c], { common, visits }) => {
      visits[r * 7 + c]++;
      common.combine(r === 4 && c === 6 ? 60 : 360 * (r + c));
    });
  });
  t.deepEqual(await contents(result), [-1, 12]);
  t.deepEqual(
    [...visits],
    sequence(35, () => 1),
  );
});

test('a work-item may combine many times, or return before it combines', async (t) => {
  const out = shared(Int32Array, [0]);
  const event = queue.parallelFor([3, 4, 5], { sum: sycl.reduction(out, 'plus') }, ([a, b, c], { sum }) => {
    if (b === 1) return;
    for (let n = 0; n < c; n++) {
      if (n === 3) return;
      sum.combine(a + 1);
    }
  });
  await event.wait();
  t.is(out[0], (1 + 2 + 3) * 3 * (0 + 1 + 2 + 3 + 3));
});

test('a reduction works in an ND-range, beside group functions and early returns', async (t) => {
  const [sums, peak] = [shared(Int32Array, [1]), shared(Float32Array, [-1])];
  const captures = { sum: sycl.reduction(sums, 'plus'), most: sycl.reduction(peak, 'maximum'), sycl };
  const event = queue.parallelFor(new sycl.NdRange(60, 12), captures, (item, { sum, most, sycl }) => {
    const ofGroup = sycl.reduceOverGroup(item.group, item.getGlobalId(0), 'plus');
    most.combine(item.getGlobalId(0) + 0.5);
    if (!item.group.leader()) return;
    sum.combine(ofGroup);
  });
  await event.wait();
  t.deepEqual([sums[0], peak[0]], [1 + total(sequence(60)), 59.5]);
});

test('reductions that are in flight together do not disturb each other', async (t) => {
  const x = shared(Float32Array, sequence(500));
  const targets = sequence(8, () => shared(Float32Array, [0]));
  const add = (out, size, dependsOn) =>
    queue.parallelFor(
      size,
      { x, sum: sycl.reduction(out, 'plus') },
      (i, { x, sum }) => sum.combine(x[i]),
      dependsOn,
    );
  await sycl.Event.wait(targets.map((out, n) => add(out, 500, add(out, 50 * n))));
  t.deepEqual(
    targets.map((out) => out[0]),
    sequence(8, (n) => total(sequence(500)) + total(sequence(50 * n))),
  );
});

test('a reduction that cannot work is refused', (t) => {
  const [whole, fraction] = [shared(Int32Array, [0]), shared(Float32Array, [0])];
  const launch = (target, operator) => () =>
    queue.submit((h) => {
      const sum = sycl.reduction(typeof target === 'function' ? target(h) : target, operator);
      h.parallelFor(4, { sum }, (i, { sum }) => sum.combine(i));
    });
  const refused = (message) => ({ instanceOf: sycl.SyclError, message });
  t.throws(launch(whole, 'sum'), refused(/'plus'/));
  t.throws(
    launch(whole, (a, b) => a + b),
    refused(/identity/),
  );
  t.throws(launch(fraction, 'bit_and'), refused(/bit_and/));
  t.throws(launch([0], 'plus'), refused(/typed array, USM or an accessor/));
  t.throws(launch(whole.subarray(1), 'plus'), refused(/./));
  t.throws(
    launch((h) => new sycl.Buffer(Int32Array, 1).getAccess(h, 'read'), 'plus'),
    refused(/read/),
  );
  t.throws(
    () => queue.parallelFor(4, { sum: sycl.reduction(whole, 'plus') }, (i, { sum }) => (sum[0] += i)),
    refusal('build', /combine/),
  );
});
