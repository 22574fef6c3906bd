// Bodies are structs. They pull at each other, and their total momentum must stay as it was.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

const Body = sycl.struct({ position: 'float3', velocity: 'float3', mass: 'float' });

const q = new sycl.Queue({ inOrder: true });
const bodies = sycl.mallocShared(Body, 32, q);
for (let i = 0; i < bodies.length; i++) {
  const [x, y] = [Math.cos(i), Math.sin(i)];
  bodies.set(i, { position: [x, y, i / 32], velocity: [-y, x, 0], mass: 1 + (i % 3) });
}

const dt = 0.001;

function accelerate(i) {
  const { position, velocity } = bodies[i];
  for (const other of bodies) {
    const offset = [0, 1, 2].map((axis) => other.position[axis] - position[axis]);
    const squared = sycl.math.dot(offset, offset) + 0.01;
    const pull = (dt * other.mass) / (squared * Math.sqrt(squared));
    offset.forEach((distance, axis) => (velocity[axis] += distance * pull));
  }
}

function move(i) {
  const { position, velocity } = bodies[i];
  for (let axis = 0; axis < 3; axis++) position[axis] += dt * velocity[axis];
}

const momentum = () =>
  [0, 1, 2].map((axis) => [...bodies].reduce((sum, body) => sum + body.mass * body.velocity[axis], 0));

const before = momentum();
for (let step = 0; step < 5; step++) {
  for (const kernel of [accelerate, move]) q.parallelFor(bodies.length, kernel);
}
await q.wait();

momentum().forEach((after, axis) => assert(Math.abs(after - before[axis]) < 1e-3));
assert(bodies.get(0).velocity[2] > 0, 'The lowest body is pulled upwards.');
console.log(bodies.get(0));
