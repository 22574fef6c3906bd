// Each case gives its TypeScript kernel with its captures, and the arguments of its twin in lambda-kernels.cl.
import * as sycl from 'sycl-node';

export function casesOn(queue) {
  const array = (Type, length, valueAt = () => 0) => {
    const values = sycl.mallocShared(Type, length, queue);
    for (let i = 0; i < length; i++) values[i] = valueAt(i);
    return values;
  };
  const noise = (i) => (Math.imul(i, 2654435761) >>> 8) / 2 ** 24;

  return {
    SAXPY: () => ({
      twin: 'saxpy',
      range: 2 ** 24,
      launches: 8,
      captures: { x: array(Float32Array, 2 ** 24, noise), y: array(Float32Array, 2 ** 24), a: 2.5 },
      output: 'y',
      kernel: (i, { x, y, a }) => {
        y[i] += a * x[i];
      },
    }),

    '5-point stencil': () => ({
      twin: 'stencil',
      range: [4096, 4096],
      launches: 8,
      captures: {
        from: array(Float32Array, 4098 ** 2, noise),
        to: array(Float32Array, 4098 ** 2),
        width: 4098,
      },
      output: 'to',
      kernel: ([row, column], { from, to, width }) => {
        const at = (row + 1) * width + column + 1;
        to[at] = 0.2 * (from[at] + from[at - 1] + from[at + 1] + from[at - width] + from[at + width]);
      },
    }),

    Mandelbrot: () => ({
      twin: 'mandelbrot',
      range: [1024, 1024],
      captures: { counts: array(Int32Array, 1024 ** 2), width: 1024, step: 3 / 1024, limit: 100 },
      output: 'counts',
      kernel: ([row, column], { counts, width, step, limit }) => {
        const [cx, cy] = [column * Math.fround(step) - 2, row * Math.fround(step) - 1.5];
        let [x, y, n] = [0, 0, 0];
        for (; n < limit && x * x + y * y <= 4; n++) [x, y] = [x * x - y * y + cx, 2 * x * y + cy];
        counts[row * width + column] = n;
      },
    }),

    'N-body': () => ({
      twin: 'nBody',
      range: 4096,
      captures: {
        bodies: array(Float32Array, 4 * 4096, noise),
        forces: array(Float32Array, 3 * 4096),
        count: 4096,
      },
      output: 'forces',
      kernel: (i, { bodies, forces, count }) => {
        const [x, y, z] = [bodies[4 * i], bodies[4 * i + 1], bodies[4 * i + 2]];
        let [fx, fy, fz] = [0, 0, 0];
        for (let j = 0; j < count; j++) {
          const [dx, dy, dz] = [bodies[4 * j] - x, bodies[4 * j + 1] - y, bodies[4 * j + 2] - z];
          const squared = dx * dx + dy * dy + dz * dz + 0.01;
          const pull = bodies[4 * j + 3] / (squared * Math.sqrt(squared));
          fx += dx * pull;
          fy += dy * pull;
          fz += dz * pull;
        }
        forces[3 * i] = fx;
        forces[3 * i + 1] = fy;
        forces[3 * i + 2] = fz;
      },
    }),

    'Tiled matrix multiply': () => ({
      twin: 'multiply',
      atLeast: 5,
      range: new sycl.NdRange([512, 512], [16, 16]),
      captures: {
        a: array(Float32Array, 512 ** 2, noise),
        b: array(Float32Array, 512 ** 2, noise),
        c: array(Float32Array, 512 ** 2),
      },
      more: (h) => ({
        tileA: new sycl.LocalAccessor(Float32Array, 256, h),
        tileB: new sycl.LocalAccessor(Float32Array, 256, h),
        n: 512,
      }),
      output: 'c',
      kernel: (item, { a, b, c, tileA, tileB, n, sycl }) => {
        const [[row, column], [r, k]] = [item.globalId, item.localId];
        let sum = 0;
        for (let start = 0; start < n; start += 16) {
          tileA[r * 16 + k] = a[row * n + start + k];
          tileB[r * 16 + k] = b[(start + r) * n + column];
          sycl.groupBarrier(item.group);
          for (let j = 0; j < 16; j++) sum += tileA[r * 16 + j] * tileB[j * 16 + k];
          sycl.groupBarrier(item.group);
        }
        c[row * n + column] = sum;
      },
      plain({ a, b, c }, n = 512) {
        for (let row = 0; row < n; row++) {
          for (let k = 0; k < n; k++) {
            for (let column = 0; column < n; column++)
              c[row * n + column] += a[row * n + k] * b[k * n + column];
          }
        }
      },
    }),

    'Atomic histogram': () => ({
      twin: 'histogram',
      range: 2 ** 21,
      captures: { bytes: array(Uint8Array, 2 ** 21, (i) => 256 * noise(i)), bins: array(Uint32Array, 256) },
      output: 'bins',
      kernel: (i, { bytes, bins, sycl }) => {
        sycl.atomicRef(bins, bytes[i]).fetchAdd(1);
      },
      plain({ bytes, bins }) {
        for (let i = 0; i < bytes.length; i++) bins[bytes[i]]++;
      },
    }),
  };
}
