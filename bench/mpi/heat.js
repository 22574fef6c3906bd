// The heat example's plate. Rank 0 prints the median seconds of a step, and a digest of the result.
// Usage: heat.js WIDTH STEPS BATCHES [DEPTH]. A batch is that many steps and a test of convergence, and two come first to warm up.
import { createHash } from 'node:crypto';

import * as sycl from 'sycl-node';
import * as mpi from 'sycl-node/mpi';

import { Plate } from '../../examples/lib/plate.js';
import { median, seconds } from '../harness.js';

const [width, steps, batches, depth] = process.argv.slice(2).map(Number);
const world = await mpi.init();
// No value is near zero, where floats become slow.
const plate = new Plate(
  world,
  new sycl.Queue(world.localDeviceSelector()),
  width,
  (r, c) => 2 + ((r * c) % 7) / 7,
  depth,
);

async function batch() {
  for (let i = 0; i < steps; i++) plate.step();
  await plate.largestChange();
}

const times = [];
for (let i = -2; i < batches; i++) times.push((await seconds(batch)) / steps);
const whole = await plate.collect();
if (whole) console.log(`${median(times.slice(2))} ${createHash('sha256').update(whole).digest('hex')}`);
