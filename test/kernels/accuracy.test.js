// Vector code's math functions keep OpenCL's bounds on the error, and its special values.
import { boundsInUlps, largestErrors } from '../support/accuracy.js';
import { checkAgainstJavaScript } from '../support/run-kernel.js';
import { testOnVectors } from '../support/vectors.js';

for (const Type of [Float32Array, Float64Array]) {
  testOnVectors(`the math functions are as accurate as OpenCL requires: ${Type.name}`, async (t) => {
    const errors = await largestErrors(Type, Object.keys(boundsInUlps), { count: 10_000, seed: 1 });
    t.deepEqual(
      errors.filter(({ name, ulps }) => ulps > boundsInUlps[name]),
      [],
    );
  });

  testOnVectors(`a power that is exact comes out so: ${Type.name}`, async (t) => {
    const pairs = [2, 3, 7, 10, -5, 0.5].flatMap((base) =>
      [0, 1, 2, 3, 5, 7].map((exponent) => [base, exponent]),
    );
    const [bases, exponents] = [0, 1].map((side) =>
      Type.from([...pairs, [9, 0.5], [16, -0.25]], (pair) => pair[side]),
    );
    await checkAgainstJavaScript(t, bases.length, { bases, exponents }, (i, { bases, exponents }) => {
      bases[i] **= exponents[i];
    });
  });
}
