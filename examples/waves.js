// Ripples in a tank with a double slit. One time step is recorded, and executed for every step that follows.
// Usage: node examples/waves.js [folder] [frames]. The folder gets a PNG for each frame.
import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { PNG } from 'pngjs';
import * as sycl from 'sycl-node';

const [folder = join(tmpdir(), 'waves'), frames = 30] = process.argv.slice(2);
const [rows, columns, stepsPerFrame] = [192, 256, 20];
const grid = [rows, columns];

const q = new sycl.Queue({ inOrder: true });
const field = () => sycl.mallocShared(Float32Array, rows * columns, q);
const [height, speed, force, damping] = [field(), field(), field(), field()];
const pixels = sycl.mallocShared(Uint8ClampedArray, 4 * rows * columns, q);

// The wall stops the water, and the shores soak up the waves.
for (let r = 0; r < rows; r++) {
  for (let c = 0; c < columns; c++) {
    const isSlit = Math.abs(Math.abs(r - rows / 2 + 0.5) - 20) < 4;
    const isWall = Math.abs(c - 90) < 2 && !isSlit;
    const toShore = Math.min(r, c, rows - 1 - r, columns - 1 - c);
    damping[r * columns + c] = isWall || toShore === 0 ? 0 : 1 - 0.1 * Math.max(0, 1 - toShore / 20) ** 2;
  }
}

const push = sycl.dynamicParameter(0.5);

function submitStep() {
  q.parallelFor(grid, function findForce([r, c]) {
    const at = r * columns + c;
    const isInside = r > 0 && c > 0 && r < rows - 1 && c < columns - 1;
    const around = isInside
      ? height[at - 1] + height[at + 1] + height[at - columns] + height[at + columns]
      : 0;
    force[at] = 0.25 * (around - 4 * height[at]) + (c === 30 ? push.value : 0);
  });
  q.parallelFor(grid, function accelerate([r, c]) {
    const at = r * columns + c;
    speed[at] = (speed[at] + force[at]) * damping[at];
  });
  q.parallelFor(grid, function move([r, c]) {
    height[r * columns + c] += speed[r * columns + c];
  });
}

const stepping = new sycl.CommandGraph(q);
stepping.record(submitStep);
// The first two kernels become one, so `force` never reaches memory. `move` must wait for the neighbours' reads.
const step = await stepping.finalize({ temporaries: [force] });

let frame = 0;
const drawing = new sycl.CommandGraph(q);
drawing.record(() => {
  q.parallelFor(rows * columns, function shade(at) {
    const light = damping[at] === 0 ? -200 : 90 * height[at];
    pixels.set([60 + light, 120 + light, 180 + light, 255], 4 * at);
  });
  q.hostTask(function writeFrame() {
    const file = join(folder, `${String(frame++).padStart(3, '0')}.png`);
    writeFileSync(file, PNG.sync.write({ width: columns, height: rows, data: pixels }));
  });
});
const draw = await drawing.finalize();

mkdirSync(folder, { recursive: true });
for (let time = 1; time <= frames * stepsPerFrame; time++) {
  push.value = 0.2 * Math.cos(time / 4);
  q.executeGraph(step);
  if (time % stepsPerFrame === 0) q.executeGraph(draw);
}
await q.wait();
console.log(`${frame} frames in ${folder}. Each step's 3 kernels took ${step.launches} launches.`);

// One more step gives the same bits, whether it is executed or submitted.
const before = [height.slice(), speed.slice()];
await q.executeGraph(step).wait();
const executed = height.slice();
height.set(before[0]);
speed.set(before[1]);
submitStep();
await q.wait();
assert.deepEqual(height.slice(), executed);
assert.ok(executed.some((value) => Math.abs(value) > 0.1));
