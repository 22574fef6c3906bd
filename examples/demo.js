// Draws part of the Mandelbrot set with one function, on the default device and in plain JavaScript, and times both.
import { writeFileSync } from 'node:fs';

import { PNG } from 'pngjs';
import * as sycl from 'sycl-node';

const queue = new sycl.Queue();
// A simulator is many thousand times slower than hardware.
const [width, height] = queue.device.has('emulated') ? [64, 40] : [1600, 1000];
const [left, top, step, limit] = [-0.7481, 0.1152, 0.0052 / width, 800];

/** Stores how many steps a point takes to escape, or 0 if it stays. On a CPU this becomes vector code. */
function escape(times, row, column) {
  const [real, imaginary] = [left + column * step, top - row * step];
  let [x, y, count] = [0, 0, 0];
  while (count < limit && x * x + y * y < 256) {
    [x, y] = [x * x - y * y + real, 2 * x * y + imaginary];
    count++;
  }
  const size = x * x + y * y;
  times[row * width + column] = size < 256 ? 0 : count + 1 - Math.log2(Math.log2(size) / 2);
}

function drawInJavaScript() {
  const times = new Float32Array(width * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) escape(times, row, column);
  }
  return times;
}

async function drawOnDevice() {
  const times = new Float32Array(width * height);
  await queue.parallelFor([height, width], ([row, column]) => escape(times, row, column)).wait();
  return times;
}

function toPng(times) {
  const png = new PNG({ width, height });
  times.forEach((time, pixel) => {
    const channel = (phase) => (time === 0 ? 0 : 128 + 127 * Math.cos(3.1 * Math.log(time) + phase));
    png.data.set([channel(4.3), channel(4.9), channel(5.5), 255], 4 * pixel);
  });
  return PNG.sync.write(png);
}

async function timed(work) {
  const start = performance.now();
  const times = await work();
  return { times, milliseconds: performance.now() - start };
}

// The first launch builds the kernel.
await drawOnDevice();
const device = await timed(drawOnDevice);
const plain = await timed(drawInJavaScript);

// With doubles the orbits are JavaScript's, bit for bit, and only the logarithms may round differently. Without them
// the device computes in singles, and near the set's edge an orbit is chaotic.
const hasDoubles = queue.device.has('fp64');
const tolerance = hasDoubles ? 1e-3 : 1;
const agreeing = device.times.filter((time, i) => Math.abs(time - plain.times[i]) < tolerance).length;
const percent = ((100 * agreeing) / (width * height)).toFixed(1);
if (agreeing < (hasDoubles ? 1 : 0.8) * width * height)
  throw new Error(`The device agrees with JavaScript on only ${agreeing} of ${width * height} pixels.`);
const agreement = hasDoubles
  ? 'all pixels agree'
  : `the device has no doubles, so it drew in single precision, which ${percent}% of the pixels do not show`;

const file = process.argv[2] ?? 'demo.png';
writeFileSync(file, toPng(device.times));
console.log(
  `The Mandelbrot set, ${width} × ${height} pixels, up to ${limit} steps each, on ${queue.device.name}`,
);
console.log(`  sycl-node         ${device.milliseconds.toFixed(1).padStart(8)} ms`);
console.log(`  plain JavaScript  ${plain.milliseconds.toFixed(1).padStart(8)} ms`);
console.log(`  ${(plain.milliseconds / device.milliseconds).toFixed(1)} × as fast; ${agreement}`);
console.log(`Wrote ${file}`);
