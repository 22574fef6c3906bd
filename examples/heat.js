// Heat spreads over a plate whose rows are split among the ranks, until it hardly changes. lib/plate.js has the steps.
// Usage: mpirun -n 4 node examples/heat.js [picture.png] [width], or plain node for one rank.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { PNG } from 'pngjs';
import * as sycl from 'sycl-node';
import * as mpi from 'sycl-node/mpi';

import { Plate } from './lib/plate.js';

const [file = join(tmpdir(), 'heat.png'), givenWidth = 128] = process.argv.slice(2);
const width = Number(givenWidth);
const [stepsBetweenTests, tolerance] = [100, 1e-4];

const world = await mpi.init();
const q = new sycl.Queue(world.localDeviceSelector());

// The middle of the left edge is hot, and the bottom is warm.
const start = (r, c) => (c === 0 && Math.abs(r - width / 2) < width / 4 ? 1 : r === width ? 0.5 : 0);
const plate = new Plate(world, q, width, start);

let steps = 0;
do {
  for (let i = 0; i < stepsBetweenTests; i++, steps++) plate.step();
} while ((await plate.largestChange()) > tolerance);

const temperatures = await plate.collect();
if (world.rank === 0) {
  const data = new Uint8ClampedArray(4 * temperatures.length);
  temperatures.forEach((heat, i) => data.set([765 * heat, 765 * heat - 255, 765 * heat - 510, 255], 4 * i));
  writeFileSync(file, PNG.sync.write({ width, height: width, data }));
  console.log(`${world.size} rank(s) took ${steps} steps. The picture is in ${file}.`);

  // Each point is now the mean of its neighbours, also across the ranks' borders.
  const at = (r, c) => temperatures[r * width + c];
  for (let r = 1; r < width - 1; r++) {
    for (let c = 1; c < width - 1; c++) {
      const mean = (at(r - 1, c) + at(r + 1, c) + at(r, c - 1) + at(r, c + 1)) / 4;
      assert.ok(Math.abs(at(r, c) - mean) < 2 * tolerance);
    }
  }
  assert.ok(at(width >> 1, 1) > 0.5);
}
