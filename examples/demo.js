// Draws part of the Mandelbrot set on the default device, and times the same job in plain JavaScript.
import { writeFileSync } from 'node:fs';

import { PNG } from 'pngjs';
import * as sycl from 'sycl-node';

const queue = new sycl.Queue();
// A simulator is many thousand times slower than hardware.
const [width, height] = queue.device.has('emulated') ? [64, 40] : [1600, 1000];
const view = { left: -0.7481, top: 0.1152, step: 0.0052 / width };
const limit = 800;

// Each work-item follows 16 neighbouring points at once, which suits a CPU's vector units.
const source = `
kernel void escape(global float* times, float left, float top, float step, int limit) {
  const size_t column = get_global_id(0), row = get_global_id(1);
  const float16 lanes = (float16)(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const float16 real = left + (column * 16 + lanes) * step;
  const float imaginary = top - row * step;
  float16 x = 0, y = 0, size = 0, count = 0;
  for (int i = 0; i < limit; i += 8) {
    for (int j = 0; j < 8; j++) {
      const int16 inside = size < 256;
      const float16 next = x * x - y * y + real;
      y = 2 * x * y + imaginary;
      x = next;
      size = select(size, x * x + y * y, inside);
      count = select(count, count + 1, inside);
    }
    if (all(size >= 256)) break;
  }
  const float16 smooth = count + 1 - log2(log2(max(size, 256.0f)) / 2);
  vstore16(select(smooth, (float16)0, size < 256), row * get_global_size(0) + column, times);
}`;

function escapeTime(real, imaginary) {
  let x = 0;
  let y = 0;
  for (let count = 1; count <= limit; count++) {
    const next = x * x - y * y + real;
    y = 2 * x * y + imaginary;
    x = next;
    const size = x * x + y * y;
    if (size >= 256) return count + 1 - Math.log2(Math.log2(size) / 2);
  }
  return 0;
}

function drawInJavaScript() {
  const times = new Float32Array(width * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      times[row * width + column] = escapeTime(view.left + column * view.step, view.top - row * view.step);
    }
  }
  return times;
}

async function drawOnDevice(kernel) {
  const times = new Float32Array(width * height);
  const buffer = new sycl.Buffer(times, [height, width]);
  queue.submit((h) => {
    const output = buffer.getAccess(h, 'write', { noInit: true });
    h.parallelFor([height, width / 16], kernel, [output, view.left, view.top, view.step, limit]);
  });
  await buffer.dispose();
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

const kernel = (await sycl.KernelBundle.fromSource(queue.context, source).build()).getKernel('escape');
// Some drivers finish compiling at the first launch.
await drawOnDevice(kernel);
const device = await timed(() => drawOnDevice(kernel));
const plain = await timed(drawInJavaScript);

// Near the set's edge the orbit is chaotic, so single and double precision cannot agree everywhere.
const agreeing =
  device.times.filter((time, i) => Math.abs(time - plain.times[i]) < 1).length / (width * height);
if (agreeing < 0.8)
  throw new Error(`The device agrees with JavaScript on only ${agreeing * 100}% of the pixels.`);

const file = process.argv[2] ?? 'demo.png';
writeFileSync(file, toPng(device.times));
console.log(
  `The Mandelbrot set, ${width} × ${height} pixels, up to ${limit} steps each, on ${queue.device.name}`,
);
console.log(`  sycl-node         ${device.milliseconds.toFixed(1).padStart(8)} ms`);
console.log(`  plain JavaScript  ${plain.milliseconds.toFixed(1).padStart(8)} ms`);
console.log(
  `  ${(plain.milliseconds / device.milliseconds).toFixed(1)} × as fast; ${(agreeing * 100).toFixed(1)}% of the pixels agree`,
);
console.log(`Wrote ${file}`);
