// Reads past an array's edge, where the kernel tests for `undefined`.
import test from 'ava';
import fc from 'fast-check';
import * as sycl from 'sycl-node';

import { contents, queue, refusal, sequence, shared } from '../support/device.js';
import { FractionArray, functionFrom, runAsJavaScript, runKernel } from '../support/run-kernel.js';
import { runBesideGuardPages, testOnVectors, vectorQueue } from '../support/vectors.js';

const checking = new sycl.Queue(queue.device, { checkBounds: true });

/** Each is an expression of the array `x` and the index `k`, which may be outside it. */
const idioms = [
  'x[k] ?? 100',
  'x[k] || 100',
  '(x[k] && 5) ?? 9',
  'x[k] === undefined ? 100 : x[k]',
  'undefined !== x[k] ? 1 : 2',
  'x[k] == null ? 3 : 4',
  'x[k] === void 0 ? 3 : 4',
  'x[k] ? 6 : 7',
  '!x[k] + 0',
  'x[k] ?? x[k + 3] ?? x[k - 3] ?? -1',
  'x[k / 2] ?? 50',
  'x[k * 1e6] ?? 50',
  '((v) => v ?? 8)(x[k])',
  '((v = 8) => v)(x[k])',
  '((at) => at(k) ?? 8)((j) => x[j])',
  '(k & 1 ? x[k] : x[k + 1]) ?? 12',
  '[4, 0, 6][k] ?? 11',
  '[[1, 2], [3, 4]][k]?.[k & 1] ?? 11',
  '(() => { const [a = 3, b = 4] = [x[k], x[k + 1]]; return a + 2 * b; })()',
  '(() => { const v = x[k]; return v === undefined ? -5 : v * 2; })()',
  '(() => { const v = x[k], w = v + 1; return v === undefined && w !== w ? 1 : 0; })()',
  '(() => { let v = x[k]; if (v === undefined) v = 20; return v; })()',
  '(() => { let v = x[k]; v ??= 21; return v; })()',
  '(() => { let j = k; while (x[j] !== undefined) j++; return j; })()',
  '(() => { let last = 0, n = 0; for (let d = -2; d < 2; d++) { n += last ?? 30; last = x[k + d]; } return n; })()',
];

const items = 24;
const kernel = functionFrom(`(i, { x, out }) => {
  const k = i - 4;
  ${idioms.map((idiom, n) => `out[${n * items} + i] = ${idiom};`).join('\n')}
}`);

const capturesFor = (x) => ({ x, out: new Float32Array(items * idioms.length) });
const byIdiom = ({ out }) =>
  Object.fromEntries(idioms.map((idiom, n) => [idiom, [...out.subarray(n * items, (n + 1) * items)]]));

for (const [Type, on, where] of [
  [Int32Array, queue, ''],
  [FractionArray, checking, ', with checkBounds'],
]) {
  test(`each way to test for an edge gives JavaScript's answer: ${Type.name}${where}`, async (t) => {
    const values = Type === Int32Array ? [0, 1, -3, 70] : [0, 1.5, -3, NaN];
    const agrees = async (x) => {
      const captures = capturesFor(Type.from(x));
      t.deepEqual(
        byIdiom(await runKernel(items, captures, kernel, on)),
        byIdiom(runAsJavaScript(items, captures, kernel)),
      );
    };
    await fc.assert(fc.asyncProperty(fc.array(fc.constantFrom(...values), { maxLength: 18 }), agrees), {
      includeErrorInReport: true,
      seed: 1,
      numRuns: 12,
    });
  });
}

testOnVectors('vector code reads nothing past an edge that it tests for', async (t) => {
  const blur = (i, { x, out }) => (out[i] = (x[i - 1] ?? 7) + (x[i] || 9) + (x[i + 1] ?? 11));
  const captures = { x: Float32Array.from(sequence(37)), out: new Float32Array(40) };
  for (const side of ['start', 'end'])
    t.deepEqual(
      [...(await runBesideGuardPages(40, captures, blur, vectorQueue, { side })).out],
      [...runAsJavaScript(40, captures, blur).out],
    );
});

for (const on of [queue, checking]) {
  const where = on === checking ? ', with checkBounds' : '';

  test(`rows may be missing too${where}`, async (t) => {
    const rows = [
      [1, 0, 3],
      [4, 5, 6],
    ];
    const visit = ([i, j], { m, out }) => {
      const [r, c, at] = [i - 1, j - 1, 5 * (i * 5 + j)];
      const row = m[r];
      out[at] = m[r]?.[c] ?? 10;
      out[at + 1] = (m[r] && m[r][c]) ?? 11;
      out[at + 2] = row === undefined ? 12 : row.length;
      out[at + 3] = (m[r] ?? m[0])[c] ?? 13;
      out[at + 4] = m[r]?.length ?? 14;
    };
    const [m, out] = [
      new sycl.Buffer(Int32Array.from(rows.flat()), [2, 3]),
      new sycl.Buffer(Int32Array, 100),
    ];
    await on.submit((h) => h.parallelFor([4, 5], { m: m.getAccess(h), out: out.getAccess(h) }, visit)).wait();
    t.deepEqual(await contents(out), [
      ...runAsJavaScript([4, 5], { m: rows, out: new Int32Array(100) }, visit).out,
    ]);
  });

  test(`so may bigints and structs${where}`, async (t) => {
    const Pair = sycl.struct({ a: 'int', b: 'int' });
    const pairs = sycl.mallocShared(Pair, 1, on);
    pairs.set(0, { a: 3, b: 4 });
    const [x, out] = [shared(BigInt64Array, [0n], on), shared(Int32Array, [0, 0, 0, 0], on)];
    await on
      .parallelFor(2, { pairs, x, out }, (i, { pairs, x, out }) => {
        out[i] = pairs[i]?.b ?? -1;
        out[i + 2] = Number(x[i] ?? 8n);
      })
      .wait();
    t.deepEqual([...out], [4, -1, 0, 8]);
  });
}

test('a logical assignment past the edge writes nothing', async (t) => {
  const all = shared(Int32Array, [0, 2, 0, 0]);
  await queue.parallelFor(4, { x: all.subarray(0, 2) }, (i, { x }) => (x[i] ||= 5)).wait();
  t.deepEqual([...all], [5, 2, 0, 0]);
});

test('with checkBounds, a read that nothing tests is still an error', async (t) => {
  const x = shared(Int32Array, [1, 2], checking);
  const event = checking.parallelFor(1, { x, k: 2 }, (i, { x, k }) => (x[i] = (x[k] ?? 0) + x[k]));
  await t.throwsAsync(event.wait(), refusal('accessor', /index 2/));
});
