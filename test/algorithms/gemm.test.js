import fc from 'fast-check';
import { gemm } from 'sycl-node/algorithms';

import { hold, testInForms } from '../support/algorithms.js';
import { isSimulated, queue } from '../support/device.js';

/** Small whole numbers make every order of summing exact. */
async function check(t, Type, { m, n, k, alpha, beta, transposeA, transposeB, turn }) {
  const matrix = (length, seed) =>
    Type.from({ length }, (_, i) => ((Math.imul(i + seed, 0x9e3779b1) >>> 20) % 9) - 4);
  const [a, b] = [matrix(m * k, 1), matrix(k * n, 2)];
  const c = beta ? matrix(m * n, 3) : new Type(m * n).fill(NaN);
  const expected = c.map((old, at) => {
    const [row, column] = [Math.floor(at / n), at % n];
    let sum = 0;
    for (let i = 0; i < k; i++)
      sum += a[transposeA ? i * m + row : row * k + i] * b[transposeB ? column * k + i : i * n + column];
    return (alpha ?? 1) * sum + (beta ? beta * old : 0);
  });
  if (alpha === 0) a.fill(NaN);
  const result = hold(c, turn);
  gemm(queue, {
    m,
    n,
    k,
    a: hold(a, turn + 1).data,
    b: hold(b, turn + 2).data,
    c: result.data,
    alpha,
    beta,
    transposeA,
    transposeB,
  });
  t.is(
    (await result.read()).findIndex((value, at) => value !== expected[at]),
    -1,
  );
}

testInForms(
  'gemm is right for any shape, transposes and factors',
  [[Float32Array], [Float64Array]],
  async (t, Type) => {
    const size = (...edges) =>
      fc.oneof(fc.integer({ min: 0, max: isSimulated ? 9 : 80 }), fc.constantFrom(1, ...edges));
    const products = fc.record({
      m: isSimulated ? size() : size(6, 7, 64, 65, 301),
      n: isSimulated ? size(65) : size(31, 32, 64, 65, 193),
      k: isSimulated ? size() : size(255, 256, 257, 520),
      alpha: fc.constantFrom(undefined, -2, 0.5, 0),
      beta: fc.constantFrom(undefined, 0, 1, -0.5),
      transposeA: fc.boolean(),
      transposeB: fc.boolean(),
      turn: fc.nat(2),
    });
    const examples = isSimulated ? [] : [[{ m: 3, n: 2, k: 4099, beta: 2, turn: 0 }]];
    await fc.assert(
      fc.asyncProperty(products, (product) => check(t, Type, product)),
      { seed: 3, numRuns: isSimulated ? 12 : 40, examples },
    );
  },
);
