import { copyIf, histogram } from 'sycl-node/algorithms';

import {
  allTypes,
  assertSame,
  hold,
  isBig,
  isFloat,
  randomArray,
  takesAll,
  testInForms,
} from '../support/algorithms.js';
import { queue } from '../support/device.js';

const types = (takesAll ? allTypes : [Float32Array, BigInt64Array, Uint8Array]).map((Type) => [Type]);

testInForms('copyIf keeps the order, and leaves the rest of the output', types, async (t, Type, sizes) => {
  const isOver = (value) => value > 100;
  const [low, high] = isBig(Type) ? [9n, 101n] : [9, 101];
  for (const [turn, size] of sizes.entries()) {
    const random = randomArray(Type, size);
    for (const values of size === 257 ? [random, random.map(() => low), random.map(() => high)] : [random]) {
      const output = hold(new Type(size + 1).fill(low), turn + 1);
      const kept = values.filter(isOver);
      t.is(await copyIf(queue, hold(values, turn).data, output.data, isOver), kept.length);
      const expected = new Type(size + 1).fill(low);
      expected.set(kept);
      assertSame(t, await output.read(), expected, `size ${size}`);
    }
  }
});

testInForms(
  'histogram counts each value in its bin, and the others nowhere',
  types,
  async (t, Type, sizes) => {
    const [min, max] = [-8, 120];
    for (const [turn, size] of sizes.entries()) {
      // Eighths and bins of these widths are exact in single precision too.
      const values = randomArray(Type, size).map((value) =>
        isBig(Type)
          ? value % 130n
          : isFloat(Type) && Math.abs(value) < 1e9
            ? (Math.round(value) % 1040) / 8
            : value,
      );
      const expected = new Uint32Array([1, 16, 4096][turn % 3]);
      const bins = hold(
        expected.map(() => 99),
        turn >> 1,
      );
      histogram(queue, hold(values, turn).data, bins.data, { min, max });
      for (const value of values)
        if (value >= min && value < max)
          expected[Math.floor(((Number(value) - min) * expected.length) / (max - min))]++;
      assertSame(t, await bins.read(), expected, `size ${size}`);
    }
  },
);
