// Reading a module must be linear in its size.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

import { milliseconds, race, report, seconds } from './harness.js';

const instruction = (opcode, ...operands) => [((operands.length + 1) << 16) | opcode, ...operands];
const text = (name) => new Uint32Array(new TextEncoder().encode(name.padEnd(12, '\0')).buffer);

/** A valid module of many small kernels, each with a named pointer parameter. */
function moduleOf(bytes) {
  const count = Math.ceil(bytes / 124);
  const [voidType, float, pointer, signature, one] = [1, 2, 3, 4, 5];
  const forKernels = (words) => Array.from({ length: count }, (_, i) => words(6 + 3 * i, i)).flat(2);
  const words = [
    [0x07230203, 0x10000, 0, 6 + 3 * count, 0],
    [...instruction(17, 4), ...instruction(17, 6), ...instruction(14, 2, 2)],
    forKernels((id, i) => [instruction(15, 6, id, ...text(`k${i}`.padEnd(8, '_')))]),
    forKernels((id) => [instruction(5, id + 1, ...text('outputs_'))]),
    [...instruction(19, voidType), ...instruction(22, float, 32), ...instruction(32, pointer, 5, float)],
    [...instruction(33, signature, voidType, pointer), ...instruction(43, float, one, 0x3f800000)],
    forKernels((id) => [
      instruction(54, voidType, id, 0, signature),
      instruction(55, pointer, id + 1),
      instruction(248, id + 2),
      instruction(62, id + 1, one),
      instruction(62, id + 1, one),
      instruction(253),
      instruction(56),
    ]),
  ];
  return { words: Uint32Array.from(words.flat()), count };
}

const { context } = new sycl.Queue();

function reading({ words, count }) {
  return async () => {
    let bundle;
    const time = await seconds(() => (bundle = sycl.KernelBundle.fromSpirv(context, words)));
    assert.equal(bundle.kernelNames.length, count);
    bundle.dispose();
    return time;
  };
}

const { small, large } = await race({ small: reading(moduleOf(1e6)), large: reading(moduleOf(1e7)) }, 9);
report('Reading 10 MB of SPIR-V', milliseconds(large), `1 MB ${milliseconds(small)}`, large / 10 / small, {
  atMost: 2,
  unit: '× for each byte',
});
