// Kernels in JavaScript as people write it: with classes and array methods, and the path tracer.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

import { Vec3, meanBrightness, painterOf } from '../examples/lib/path-tracing.js';
import { milliseconds, race, report, seconds } from './harness.js';

const queue = new sycl.Queue();
const timed =
  (range, kernel, on = queue) =>
  () =>
    seconds(() => on.parallelFor(range, kernel).wait());
const isVectorCode = (range, kernel) => /\bint(4|8|16) active/.test(sycl.kernelSource(queue, range, kernel));

async function lighting() {
  const n = 2 ** 22;
  const [x, y, z] = [1, 2, 3].map((step) =>
    Float32Array.from({ length: n }, (_, i) => Math.sin(i * step) + 0.01),
  );
  const [shades, shadesByHand] = [new Float32Array(n), new Float32Array(n)];
  const lights = [
    new Vec3(0.5, 4, 1.5),
    new Vec3(-3.5, 2, 0.5),
    new Vec3(1.5, -2.5, 3),
    new Vec3(2.5, 1, -3.5),
  ];
  const [lightX, lightY, lightZ] = ['x', 'y', 'z'].map((axis) => lights.map((light) => light[axis]));

  const withClasses = (i) => {
    const point = new Vec3(x[i], y[i], z[i]);
    const normal = point.normalized();
    shades[i] = lights
      .map((light) => light.minus(point).normalized().dot(normal))
      .reduce((sum, cosine) => sum + Math.max(0, cosine), 0);
  };
  const byHand = (i) => {
    const [px, py, pz] = [x[i], y[i], z[i]];
    const inverse = 1 / Math.sqrt(px * px + py * py + pz * pz);
    const [nx, ny, nz] = [px * inverse, py * inverse, pz * inverse];
    let sum = 0;
    for (let k = 0; k < 4; k++) {
      const [dx, dy, dz] = [lightX[k] - px, lightY[k] - py, lightZ[k] - pz];
      const scale = 1 / Math.sqrt(dx * dx + dy * dy + dz * dz);
      sum += Math.max(0, dx * scale * nx + dy * scale * ny + dz * scale * nz);
    }
    shadesByHand[i] = sum;
  };

  const times = await race({ ours: timed(n, withClasses), byHand: timed(n, byHand) }, 31);
  assert.ok(isVectorCode(n, withClasses) && isVectorCode(n, byHand), 'it is scalar code');
  assert.ok(shades.every((shade, i) => Math.abs(shade - shadesByHand[i]) < 1e-4));
  withClasses(5);
  assert.ok(Math.abs(shades[5] - shadesByHand[5]) < 1e-4);
  report(
    'Lighting with classes and array methods',
    milliseconds(times.ours),
    `in scalars by hand ${milliseconds(times.byHand)}`,
    times.byHand / times.ours,
    { atLeast: 0.95, table: 'javascript' },
  );
}

async function pathTracer() {
  const [width, height, samples] = [320, 180, 16];
  const [ours, exact, plain] = [0, 1, 2].map(() => ({
    pixels: new Uint8ClampedArray(4 * width * height),
    width,
    height,
    samples,
  }));
  const paint = painterOf(plain);
  const inJavaScript = () => {
    for (let row = 0; row < height; row++)
      for (let column = 0; column < width; column++) paint([row, column]);
  };
  const times = await race(
    {
      ours: timed([height, width], painterOf(ours)),
      exact: timed([height, width], painterOf(exact), new sycl.Queue({ exactNumbers: true })),
      plain: () => seconds(inJavaScript),
    },
    7,
  );
  for (const { pixels } of [ours, exact])
    assert.ok(Math.abs(meanBrightness(pixels) - meanBrightness(plain.pixels)) < 0.5);
  report(
    'The path tracer',
    milliseconds(times.ours),
    `plain JavaScript ${milliseconds(times.plain)}`,
    times.plain / times.ours,
    { atLeast: 15, table: 'javascript' },
  );
  report(
    'The same in doubles, by `exactNumbers`',
    milliseconds(times.exact),
    `plain JavaScript ${milliseconds(times.plain)}`,
    times.plain / times.exact,
    { table: 'javascript' },
  );
}

await lighting();
await pathTracer();
