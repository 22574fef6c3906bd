// Random types, operators, launches and spans, against the same work in plain JavaScript.
import test from 'ava';
import fc from 'fast-check';
import * as sycl from 'sycl-node';

import { device, queue, sequence } from '../support/device.js';
import { functionFrom, hasDoubles } from '../support/run-kernel.js';
import { vectorQueue } from '../support/vectors.js';

const arrays = {
  char: Int8Array,
  uchar: Uint8Array,
  short: Int16Array,
  ushort: Uint16Array,
  int: Int32Array,
  uint: Uint32Array,
  long: BigInt64Array,
  ulong: BigUint64Array,
  float: Float32Array,
  ...(hasDoubles && { double: Float64Array }),
};

/** Each has its identity for values from 0 to 100. Sums of those are exact in any order. */
const operators = {
  plus: { text: (a, b) => `${a} + ${b}`, identity: 0 },
  minimum: { text: (a, b) => `${b} < ${a} ? ${b} : ${a}`, identity: 127 },
  maximum: { text: (a, b) => `${b} > ${a} ? ${b} : ${a}`, identity: 0 },
};

const field = fc.record({
  type: fc.constantFrom(...Object.keys(arrays)),
  operator: fc.constantFrom(...Object.keys(operators)),
});

const launches = fc.constantFrom(
  { range: 333, id: 'at' },
  { range: [9, 37], id: '37 * at[0] + at[1]' },
  { range: [3, 3, 37], id: '111 * at[0] + 37 * at[1] + at[2]' },
  { range: new sycl.NdRange(333, 37), id: 'at.globalLinearId' },
  { range: new sycl.NdRange([9, 37], [3, 1], { offset: [2, 5] }), id: 'at.globalLinearId' },
  { range: new sycl.NdRange(333, null, { offset: 7 }), id: 'at.getGlobalId(0) - 7' },
);

const cases = fc.record({
  fields: fc.array(field, { minLength: 1, maxLength: 4 }),
  kind: fc.constantFrom('struct', 'named', 'function'),
  length: fc.constantFrom(undefined, 1, 6, 1025),
  launch: launches,
  on: fc.constantFrom(queue, vectorQueue, new sycl.Queue(device, { checkBounds: true })),
  rounds: fc.constantFrom('1', 'i % 3'),
});

const numberIn = (type, text) => (type.endsWith('long') ? `BigInt(${text})` : text);

/** The target's type, and the text of its operator, its identity and a work-item's value. */
function describe({ fields, kind }) {
  const each = (textOf) =>
    kind === 'struct'
      ? `({ ${fields.map((f, k) => `f${k}: ${textOf(f, `.f${k}`, k)}`).join(', ')} })`
      : textOf(fields[0], '', 0);
  return {
    type:
      kind === 'struct'
        ? sycl.struct(Object.fromEntries(fields.map(({ type }, k) => [`f${k}`, type])))
        : arrays[fields[0].type],
    operator: `(a, b) => ${each(({ operator }, path) => operators[operator].text(`a${path}`, `b${path}`))}`,
    identity: each(({ type, operator }) => numberIn(type, operators[operator].identity)),
    value: each(({ type }, _, k) => numberIn(type, `(${k + 7} * i + round) % 101`)),
  };
}

const stored = (type, value) => arrays[type].of(value)[0];

test('a random reduction gives what plain JavaScript does', async (t) => {
  const property = fc.asyncProperty(cases, async (given) => {
    const { fields, kind, length, launch, on, rounds } = given;
    const { type, ...texts } = describe(given);
    const [combine, identity] = [functionFrom(texts.operator), functionFrom(texts.identity)];
    const reducer = length ? `r[(5 * i + round) % ${length}]` : 'r';
    const work = `for (let round = 0; round < ${rounds}; round++) ${reducer}.combine(${texts.value});`;

    const target = sycl.mallocShared(type, length ?? 1, on);
    for (let k = 0; k < target.length; k++)
      kind === 'struct' ? target.set(k, identity) : (target[k] = identity);
    const r =
      kind === 'named'
        ? sycl.reduction(target, fields[0].operator, { span: length !== undefined })
        : sycl.reduction(target, combine, { span: length !== undefined, identity });
    await on
      .parallelFor(launch.range, { r }, functionFrom(`(at, { r }) => { const i = ${launch.id}; ${work} }`))
      .wait();

    const totals = sequence(target.length, () => identity);
    const reducers = totals.map((_, k) => ({ combine: (value) => (totals[k] = combine(totals[k], value)) }));
    const plain = functionFrom(`(i, r) => { ${work} }`);
    for (let i = 0; i < 333; i++) plain(i, length ? reducers : reducers[0]);
    const convert = (total) =>
      kind === 'struct'
        ? Object.fromEntries(fields.map(({ type }, k) => [`f${k}`, stored(type, total[`f${k}`])]))
        : stored(fields[0].type, total);
    t.deepEqual(
      kind === 'struct' ? sequence(target.length, (k) => target.get(k)) : [...target],
      totals.map(convert),
    );
  });
  await fc.assert(property, {
    seed: Number(process.env.RANDOM_SEED ?? 18),
    numRuns: Math.ceil(Number(process.env.RANDOM_KERNELS ?? 40) / 4),
    endOnFailure: true,
  });
});
