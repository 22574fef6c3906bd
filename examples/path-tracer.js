// Renders glass, metal and matte balls. The tracer is ordinary JavaScript, with classes and Math.random.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';

import { PNG } from 'pngjs';
import * as sycl from 'sycl-node';

import { meanBrightness, painterOf } from './lib/path-tracing.js';

const queue = new sycl.Queue({ seed: 1 });
// A simulator is many thousand times slower than hardware.
const [width, height, samples] = queue.device.has('emulated')
  ? [32, 18, 2]
  : [960, 540, Number(process.argv[3] ?? 64)];
const pixels = new Uint8ClampedArray(4 * width * height);

const start = performance.now();
await queue.parallelFor([height, width], painterOf({ pixels, width, height, samples })).wait();
const seconds = (performance.now() - start) / 1000;

// The same function paints a small picture in plain JavaScript, which must be as bright.
const small = { pixels: new Uint8ClampedArray(4 * 64 * 36), width: 64, height: 36, samples };
const paint = painterOf(small);
for (let k = 0; k < 64 * 36; k++) paint([Math.floor(k / 64), k % 64]);
assert.ok(Math.abs(meanBrightness(pixels) - meanBrightness(small.pixels)) < 6);

const file = process.argv[2] ?? 'path-tracer.png';
writeFileSync(file, PNG.sync.write({ width, height, data: pixels }));
console.log(
  `Traced ${width * height * samples} paths in ${seconds.toFixed(1)} s on ${queue.device.name}, and wrote ${file}`,
);
