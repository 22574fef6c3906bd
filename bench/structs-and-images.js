// TypeScript kernels on structs and images, beside the same in OpenCL C.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

import { milliseconds, race, report, seconds } from './harness.js';

const Body = sycl.struct({ position: 'float3', force: 'float3', mass: 'float' });
const source = `${Body.declaration('Body')}
kernel void attract(global Body* bodies, int count) {
  const float3 own = bodies[get_global_id(0)].position;
  float fx = 0, fy = 0, fz = 0;
  for (int j = 0; j < count; j++) {
    const float dx = bodies[j].position.x - own.x, dy = bodies[j].position.y - own.y, dz = bodies[j].position.z - own.z;
    const float squared = dx * dx + dy * dy + dz * dz + 0.01f;
    const float pull = bodies[j].mass / (squared * sqrt(squared));
    fx += dx * pull;
    fy += dy * pull;
    fz += dz * pull;
  }
  bodies[get_global_id(0)].force = (float3)(fx, fy, fz);
}

kernel void blur(read_only image2d_t from, sampler_t sampler, write_only image2d_t to) {
  const int x = get_global_id(0), y = get_global_id(1);
  float4 sum = 0;
  for (int dy = -1; dy <= 1; dy++) {
    for (int dx = -1; dx <= 1; dx++) sum += read_imagef(from, sampler, (float2)(x + dx, y + dy));
  }
  write_imagef(to, (int2)(x, y), sum / 9);
}`;

function attract(i, { bodies, count }) {
  const [x, y, z] = bodies[i].position;
  let [fx, fy, fz] = [0, 0, 0];
  for (let j = 0; j < count; j++) {
    const { position, mass } = bodies[j];
    const [dx, dy, dz] = [position[0] - x, position[1] - y, position[2] - z];
    const squared = dx * dx + dy * dy + dz * dz + 0.01;
    const pull = mass / (squared * Math.sqrt(squared));
    fx += dx * pull;
    fy += dy * pull;
    fz += dz * pull;
  }
  bodies[i].force = [fx, fy, fz];
}

function blur([y, x], { from, to }) {
  let [r, g, b, a] = [0, 0, 0, 0];
  for (let dy = -1; dy <= 1; dy++) {
    for (let dx = -1; dx <= 1; dx++) {
      const colour = from.read([x + dx, y + dy]);
      [r, g, b, a] = [r + colour[0], g + colour[1], b + colour[2], a + colour[3]];
    }
  }
  to.write([x, y], [r / 9, g / 9, b / 9, a / 9]);
}

const queue = new sycl.Queue();
const twins = await sycl.KernelBundle.fromSource(queue.context, source).build();
const noise = (i) => (Math.imul(i, 2654435761) >>> 8) / 2 ** 24;

/** Each contender has an output of its own, and `read` gives its numbers. */
async function compare(work, outputs, read, ours, theirs) {
  const timed = (describe, output) => () =>
    seconds(() => queue.submit((h) => describe(h, output)).waitSync());
  const times = await race({ ours: timed(ours, outputs[0]), theirs: timed(theirs, outputs[1]) }, 31);
  const [actual, expected] = outputs.map(read);
  const scale = expected.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  assert.ok(scale > 0 && actual.every((value, i) => Math.abs(value - expected[i]) <= scale / 200));
  report(
    work,
    milliseconds(times.ours),
    `OpenCL C ${milliseconds(times.theirs)}`,
    times.theirs / times.ours,
    { atLeast: 0.95, table: 'kernels' },
  );
}

const count = 4096;
const swarms = [0, 1].map(() => sycl.mallocShared(Body, count, queue));
for (let i = 0; i < count; i++) {
  for (const bodies of swarms)
    bodies.set(i, { position: [0, 1, 2].map((axis) => noise(3 * i + axis)), mass: 1 });
}
await compare(
  'N-body on structs',
  swarms,
  (bodies) => [...bodies].flatMap(({ force }) => force),
  (h, bodies) => h.parallelFor(count, { bodies, count }, attract),
  (h, bodies) => h.parallelFor(count, twins.getKernel('attract'), [bodies, count]),
);

const size = [512, 512];
const pixels = Uint8Array.from({ length: 4 * 512 ** 2 }, (_, i) => 256 * noise(i));
const from = new sycl.SampledImage(pixels, 'r8g8b8a8_unorm', size, new sycl.Sampler());
await compare(
  '3 × 3 blur of an image',
  [0, 1].map(() => new sycl.UnsampledImage(null, 'r8g8b8a8_unorm', size)),
  (image) => image.getHostAccessSync().data,
  (h, to) => h.parallelFor(size, { from: from.getAccess(h), to: to.getAccess(h, 'write') }, blur),
  (h, to) =>
    h.parallelFor(size, twins.getKernel('blur'), [from.getAccess(h), from.sampler, to.getAccess(h, 'write')]),
);
