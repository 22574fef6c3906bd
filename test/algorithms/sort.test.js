import { sort, sortByKey } from 'sycl-node/algorithms';

import {
  allTypes,
  assertSame,
  hold,
  isBig,
  randomArray,
  takesAll,
  testInForms,
} from '../support/algorithms.js';
import { queue } from '../support/device.js';

const shapes = {
  random: (values) => values,
  sorted: (values) => values.sort(),
  reversed: (values) => values.sort().reverse(),
  equal: (values) => values.fill(values[0] ?? 0n),
  few: (values) => values.map((_, i) => values[(i * i) % 5]),
  // Nearly all fall in one bucket.
  skewed: (values) =>
    values.map((value, i) => (i === 0 ? value : isBig(values.constructor) ? value % 1000n : value % 1000)),
};

function* inputs(Type, sizes) {
  const names = Object.keys(shapes);
  for (const [turn, size] of sizes.entries()) {
    for (const name of size === 257
      ? names
      : size > 257 && size < 10 ** 5
        ? ['random', names[turn % names.length]]
        : ['random']) {
      yield [size === 0 ? new Type(0) : shapes[name](randomArray(Type, size)), turn, `${size} ${name}`];
    }
  }
}

const keyTypes = takesAll ? allTypes : [Float32Array, Int8Array, Uint32Array, BigInt64Array];

testInForms(
  'sort orders as a typed array does',
  keyTypes.map((Type) => [Type]),
  async (t, Type, sizes) => {
    for (const [values, turn, label] of inputs(Type, sizes)) {
      const keys = hold(values, turn);
      sort(queue, keys.data);
      assertSame(t, await keys.read(), values.slice().sort(), label);
    }
  },
);

const isBefore = (a, b) =>
  a < b || (Number.isNaN(b) && !Number.isNaN(a)) || (Object.is(a, -0) && Object.is(b, 0));

const pairs = takesAll
  ? allTypes.map((Type, i) => [Type, allTypes[(i + 5) % (allTypes.length - 1)]])
  : [
      [Int16Array, BigUint64Array],
      [Float64Array, Uint16Array],
    ];

testInForms('sortByKey is stable', pairs, async (t, Key, Value, sizes) => {
  for (const [values, turn, label] of inputs(
    Key,
    sizes.filter((size) => size < 500_000),
  )) {
    const tags = Value.from(values.keys(), (i) => (isBig(Value) ? BigInt(i) : i));
    const order = [...values.keys()].sort(
      (i, j) => isBefore(values[j], values[i]) - isBefore(values[i], values[j]),
    );
    const [keys, payload] = [hold(values, turn), hold(tags, turn + 1)];
    sortByKey(queue, keys.data, payload.data);
    assertSame(
      t,
      await keys.read(),
      order.map((i) => values[i]),
      label,
    );
    assertSame(
      t,
      await payload.read(),
      order.map((i) => tags[i]),
      label,
    );
  }
});
