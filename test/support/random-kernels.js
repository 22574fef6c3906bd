// Batches of random kernels with their inputs. A batch is one launch, which calls each kernel as a helper.
import fc from 'fast-check';

import { tameRange } from './random-approximations.js';
import { inputLength } from './random-expressions.js';
import { choicesFrom } from './random-choices.js';
import { randomBody, slotCount } from './random-statements.js';

export const workItems = inputLength;
export { slotCount };

const edgeWholes = [
  0,
  1,
  -1,
  2,
  -7,
  127,
  -128,
  255,
  32767,
  -32768,
  2 ** 31 - 1,
  2 ** 31,
  -(2 ** 31),
  2 ** 32 - 1,
];
const edgeFractions = [0.5, -0.5, 1.5, 2.5, -2.5, 0.1, 254.5, 255.5, -1e-3, NaN, Infinity, -Infinity];
const edgeBigints = [0n, 1n, -1n, 63n, 2n ** 32n, 2n ** 53n + 1n, 2n ** 63n - 1n, -(2n ** 63n)];

const wholes = fc.oneof(fc.constantFrom(...edgeWholes), fc.integer(), fc.integer({ min: -9, max: 9 }));
const bigints = fc.oneof(
  fc.constantFrom(...edgeBigints),
  fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
);
const fractions = fc.oneof(
  fc.constantFrom(...edgeFractions, -0, 0.49999999999999994, 2 ** 32 + 0.5, -1e10, 2 ** 53, 1e20),
  wholes,
  fc.integer().map((n) => n / 100_003),
);
const tameFractions = fc
  .integer({ min: 1000 * tameRange.min, max: 1000 * tameRange.max })
  .map((n) => n / 1000);

const arrayTypes = {
  I8: [Int8Array, wholes],
  U8: [Uint8Array, wholes],
  C8: [Uint8ClampedArray, wholes],
  I16: [Int16Array, wholes],
  U16: [Uint16Array, wholes],
  I32: [Int32Array, wholes],
  U32: [Uint32Array, wholes],
  I64: [BigInt64Array, bigints],
  U64: [BigUint64Array, bigints],
  F32: [Float32Array, fractions],
  F64: [Float64Array, fractions],
};

const exactly = (length, values) => fc.array(values, { minLength: length, maxLength: length });

/** Where an output has a work-item's slot. Kernels take turns at having the slots or the work-items side by side. */
export function placeOf(kernel, i, slot) {
  return kernel * workItems * slotCount + (kernel % 2 === 0 ? i * slotCount + slot : slot * workItems + i);
}

/** An arbitrary of `{ inputs, outputs, kernels: [{ source, errors }], launchSource }`. */
export function kernelBatches(size, hasDoubles) {
  const inputs = { wholeA: wholes, wholeB: wholes, bigA: bigints, flag: fc.boolean() };
  if (hasDoubles) inputs.fractionA = fc.constantFrom(...edgeFractions);
  const outputs = {};
  for (const [suffix, [Type, values]] of Object.entries(arrayTypes)) {
    if (Type === Float64Array && !hasDoubles) continue;
    const arrayOf = (elements) => exactly(inputLength, elements).map((list) => Type.from(list));
    inputs[suffix.toLowerCase()] = arrayOf(values);
    outputs[`out${suffix}`] = new Type(size * workItems * slotCount);
    if (values !== fractions) continue;
    inputs[`tame${suffix}`] = arrayOf(tameFractions);
    outputs[`near${suffix}`] = new Type(size * workItems * slotCount);
  }

  const captured = Object.keys({ ...inputs, ...outputs }).join(', ');
  const names = Array.from({ length: size }, (_, n) => `kernel${n}`);
  const calls = names.map(
    (name, n) =>
      `  ${name}(i, ${placeOf(n, 0, 0)} + i * ${placeOf(n, 1, 0) - placeOf(n, 0, 0)}, ${captured});`,
  );
  const launchSource = `(i, { ${captured}, ${names.join(', ')} }) => {\n${calls.join('\n')}\n}`;

  const kernel = (_, n) =>
    exactly(1500, fc.nat()).map((numbers) => {
      const { text, errors } = randomBody(
        choicesFrom(numbers),
        hasDoubles,
        placeOf(n, 0, 1) - placeOf(n, 0, 0),
      );
      return { source: `(i, at, ${captured}) => {\n${text}\n}`, errors };
    });
  return fc
    .noBias(fc.record({ inputs: fc.record(inputs), kernels: fc.tuple(...names.map(kernel)) }))
    .map((batch) => ({ ...batch, outputs, launchSource }));
}
