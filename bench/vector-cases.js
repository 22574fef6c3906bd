// Kernels of six kinds, as users would write them. Each is named after its twin in vector-twins.ispc, which takes the
// captures in this order. `strays` is the share of the output that rounding may decide differently.
import * as sycl from 'sycl-node';

export const noise = (i) => {
  const mixed = Math.imul(i ^ (i >>> 15), 0x2c1b3c6d);
  return (Math.imul(mixed ^ (mixed >>> 12), 0x297a2d39) >>> 8) / 2 ** 24;
};

export function arraysOn(queue) {
  return (Type, length, valueAt = () => 0) => {
    const values = sycl.mallocShared(Type, length, queue);
    for (let i = 0; i < length; i++) values[i] = valueAt(i);
    return values;
  };
}

const normalBelow = (x) => {
  const k = 1 / (1 + 0.2316419 * Math.abs(x));
  const series =
    k * (0.31938153 + k * (-0.356563782 + k * (1.781477937 + k * (-1.821255978 + k * 1.330274429))));
  const tail = 0.3989422804 * Math.exp(-0.5 * x * x) * series;
  return x > 0 ? 1 - tail : tail;
};

/** Loops whose length differs between neighbours. */
const divergentLoops = {
  mandelbrot: (array) => ({
    title: 'Mandelbrot set, 2-D',
    range: [1500, 1500],
    captures: { counts: array(Int32Array, 1500 ** 2), width: 1500, step: 3 / 1500, limit: 200 },
    output: 'counts',
    strays: 0.01,
    kernel([row, column], { counts, width, step, limit }) {
      const [cx, cy] = [column * Math.fround(step) - 2, row * Math.fround(step) - 1.5];
      let [x, y, n] = [0, 0, 0];
      for (; n < limit && x * x + y * y <= 4; n++) [x, y] = [x * x - y * y + cx, 2 * x * y + cy];
      counts[row * width + column] = n;
    },
  }),

  kepler: (array, n = 500_000) => ({
    title: "Kepler's equation, doubles",
    range: n,
    captures: {
      means: array(Float64Array, n, noise),
      eccentricities: array(Float64Array, n, (i) => 0.7 * noise(i + n)),
      anomalies: array(Float64Array, n),
    },
    output: 'anomalies',
    kernel(i, { means, eccentricities, anomalies }) {
      const [mean, e] = [means[i], eccentricities[i]];
      let anomaly = mean;
      for (let round = 0; round < 50; round++) {
        const z = anomaly * anomaly;
        const sine = anomaly * (1 - (z / 6) * (1 - (z / 20) * (1 - z / 42)));
        const change = mean + e * sine - anomaly;
        anomaly += change;
        if (Math.abs(change) < 1e-9) break;
      }
      anomalies[i] = anomaly;
    },
  }),

  collatz: (array, n = 500_000) => ({
    title: 'Collatz lengths',
    range: n,
    captures: { lengths: array(Int32Array, n) },
    output: 'lengths',
    kernel(i, { lengths }) {
      let n = (i & 0xffff) + 1;
      let steps = 0;
      while (n !== 1) {
        n = n & 1 ? (3 * n + 1) >>> 0 : n >>> 1;
        steps++;
      }
      lengths[i] = steps;
    },
  }),
};

/** A shared inner loop over shared data, with a choice. */
const sharedLoops = {
  nBody: (array, count = 6000) => ({
    title: 'N-body forces, xyz',
    range: count,
    captures: {
      bodies: array(Float32Array, 4 * count, noise),
      forces: array(Float32Array, 3 * count),
      count,
    },
    output: 'forces',
    kernel(i, { bodies, forces, count }) {
      const [x, y, z] = [bodies[4 * i], bodies[4 * i + 1], bodies[4 * i + 2]];
      let [fx, fy, fz] = [0, 0, 0];
      for (let j = 0; j < count; j++) {
        if (j === i) continue;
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

  nearestCentre: (array, n = 1_000_000, count = 60) => ({
    title: 'Nearest of 60 centres, xyz',
    range: n,
    captures: {
      points: array(Float32Array, 3 * n, noise),
      centres: array(Float32Array, 3 * count, (i) => noise(-i)),
      labels: array(Int32Array, n),
      count,
    },
    output: 'labels',
    strays: 0.0001,
    kernel(i, { points, centres, labels, count }) {
      const [x, y, z] = [points[3 * i], points[3 * i + 1], points[3 * i + 2]];
      let [least, best] = [Infinity, 0];
      for (let k = 0; k < count; k++) {
        const distance =
          (x - centres[3 * k]) ** 2 + (y - centres[3 * k + 1]) ** 2 + (z - centres[3 * k + 2]) ** 2;
        if (distance < least) [least, best] = [distance, k];
      }
      labels[i] = best;
    },
  }),
};

/** An inner loop over neighbouring elements. */
const neighbourhoods = {
  filter: (array, n = 3_000_000, count = 63) => ({
    title: 'FIR filter of 63 taps',
    range: n,
    captures: {
      signal: array(Float32Array, n + count, noise),
      taps: array(Float32Array, count, noise),
      filtered: array(Float32Array, n),
      count,
    },
    output: 'filtered',
    kernel(i, { signal, taps, filtered, count }) {
      let sum = 0;
      for (let k = 0; k < count; k++) sum += taps[k] * signal[i + k];
      filtered[i] = sum;
    },
  }),

  boxBlur: (array, width = 1920, height = 1080) => ({
    title: '5 × 5 blur with clamped edges, bytes, 2-D',
    range: [height, width],
    captures: {
      image: array(Uint8Array, width * height, (i) => 256 * noise(i)),
      blurred: array(Uint8Array, width * height),
      width,
      height,
    },
    output: 'blurred',
    kernel([row, column], { image, blurred, width, height }) {
      const clamp = (value, size) => Math.min(Math.max(value, 0), size - 1);
      let sum = 0;
      for (let dy = -2; dy <= 2; dy++) {
        for (let dx = -2; dx <= 2; dx++)
          sum += image[clamp(row + dy, height) * width + clamp(column + dx, width)];
      }
      blurred[row * width + column] = sum / 25;
    },
  }),

  matrixProduct: (array, n = 400) => ({
    title: 'Plain matrix product, doubles, 2-D',
    range: [n, n],
    captures: {
      a: array(Float64Array, n * n, noise),
      b: array(Float64Array, n * n, (i) => noise(-i)),
      c: array(Float64Array, n * n),
      n,
    },
    output: 'c',
    kernel([row, column], { a, b, c, n }) {
      let sum = 0;
      for (let k = 0; k < n; k++) sum += a[row * n + k] * b[k * n + column];
      c[row * n + column] = sum;
    },
  }),
};

/** Transcendental functions. */
const transcendentals = {
  blackScholes: (array, n = 4_000_000) => ({
    title: 'Black-Scholes prices',
    range: n,
    captures: {
      spots: array(Float32Array, n, (i) => 50 + 50 * noise(i)),
      strikes: array(Float32Array, n, (i) => 50 + 50 * noise(i + n)),
      years: array(Float32Array, n, (i) => 0.25 + 2 * noise(-i)),
      prices: array(Float32Array, n),
      rate: 0.03,
      volatility: 0.3,
      normalBelow,
    },
    output: 'prices',
    kernel(i, { spots, strikes, years, prices, rate, volatility, normalBelow }) {
      const spread = volatility * Math.sqrt(years[i]);
      const d1 =
        (Math.log(spots[i] / strikes[i]) + (rate + 0.5 * volatility * volatility) * years[i]) / spread;
      prices[i] =
        spots[i] * normalBelow(d1) - strikes[i] * Math.exp(-rate * years[i]) * normalBelow(d1 - spread);
    },
  }),

  ripples: (array, width = 2500) => ({
    title: 'Ripples by sin, cos and exp, 2-D',
    range: [width, width],
    captures: { heights: array(Float32Array, width ** 2), width, scale: 0.002 },
    output: 'heights',
    kernel([row, column], { heights, width, scale }) {
      const [x, y] = [column * Math.fround(scale), row * Math.fround(scale)];
      const radius = Math.sqrt(x * x + y * y);
      heights[row * width + column] = Math.sin(8 * radius) * Math.exp(-radius) + Math.cos(3 * x + y);
    },
  }),

  gamma: (array, n = 1920 * 1080) => ({
    title: 'Gamma correction, RGBA bytes',
    range: n,
    captures: {
      pixels: array(Uint8ClampedArray, 4 * n, (i) => 256 * noise(i)),
      corrected: array(Uint8ClampedArray, 4 * n),
      exponent: 1 / 2.2,
    },
    output: 'corrected',
    kernel(i, { pixels, corrected, exponent }) {
      for (let c = 0; c < 3; c++)
        corrected[4 * i + c] = 255 * (Math.fround(pixels[4 * i + c]) / 255) ** exponent;
      corrected[4 * i + 3] = pixels[4 * i + 3];
    },
  }),
};

/** 32-bit integer work in a loop. */
const integerLoops = {
  hashChain: (array, n = 1_000_000) => ({
    title: 'A chain of 40 hashes',
    range: n,
    captures: {
      keys: array(Uint32Array, n, (i) => 2 ** 32 * noise(i)),
      hashes: array(Uint32Array, n),
      rounds: 40,
    },
    output: 'hashes',
    kernel(i, { keys, hashes, rounds }) {
      let h = keys[i];
      for (let round = 0; round < rounds; round++) {
        h = Math.imul(h ^ (h >>> 16), 0x85ebca6b);
        h = (Math.imul(h ^ (h >>> 13), 0xc2b2ae35) + round) | 0;
      }
      hashes[i] = h;
    },
  }),

  monteCarlo: (array, n = 100_000) => ({
    title: 'Monte Carlo by xorshift',
    range: n,
    captures: { hits: array(Int32Array, n), draws: 500 },
    output: 'hits',
    kernel(i, { hits, draws }) {
      let [state, inside] = [i + 1, 0];
      for (let draw = 0; draw < draws; draw++) {
        state ^= state << 13;
        state ^= state >>> 17;
        state ^= state << 5;
        const [x, y] = [state & 0x7fff, (state >>> 16) & 0x7fff];
        if (x * x + y * y < 0x40000000) inside++;
      }
      hits[i] = inside;
    },
  }),
};

/** Lookups at addresses that differ. */
const lookups = {
  binarySearch: (array, n = 1_000_000, count = 50_000) => ({
    title: 'Binary search',
    range: n,
    captures: {
      sorted: array(Float32Array, count, noise).sort(),
      keys: array(Float32Array, n, (i) => noise(-i)),
      places: array(Int32Array, n),
      count,
    },
    output: 'places',
    kernel(i, { sorted, keys, places, count }) {
      const key = keys[i];
      let [low, high] = [0, count];
      while (low < high) {
        const middle = (low + high) >> 1;
        if (sorted[middle] < key) low = middle + 1;
        else high = middle;
      }
      places[i] = low;
    },
  }),

  rotation: (array, size = 1500) => ({
    title: 'Bilinear rotation, 2-D',
    range: [size, size],
    captures: {
      image: array(Float32Array, size ** 2, noise),
      turned: array(Float32Array, size ** 2),
      turn: array(Float32Array, 2, (i) => [Math.cos(0.3), Math.sin(0.3)][i]),
      size,
    },
    output: 'turned',
    strays: 0.0001,
    kernel([row, column], { image, turned, turn, size }) {
      const [u, v] = [column * turn[0] - row * turn[1] + 200, column * turn[1] + row * turn[0] - 200];
      let value = 0;
      if (u >= 0 && v >= 0 && u < size - 1 && v < size - 1) {
        const [x, y] = [u | 0, v | 0];
        const [fx, fy, at] = [u - x, v - y, y * size + x];
        const top = image[at] + fx * (image[at + 1] - image[at]);
        const bottom = image[at + size] + fx * (image[at + size + 1] - image[at + size]);
        value = top + fy * (bottom - top);
      }
      turned[row * size + column] = value;
    },
  }),
};

export const vectorCases = {
  ...divergentLoops,
  ...sharedLoops,
  ...neighbourhoods,
  ...transcendentals,
  ...integerLoops,
  ...lookups,
};
