import * as sycl from 'sycl-node';
import { reduce } from 'sycl-node/algorithms';
import { init } from 'sycl-node/mpi';

const q = new sycl.Queue();
const values = sycl.mallocShared(Float32Array, 3, q);
const step: number = await reduce(q, values, 'plus', { init: 2 });
await q.parallelFor(3, { values, step }, (i, { values, step }) => (values[i] = step * (i + 1))).wait();
const world = await init();
const grid = new sycl.Buffer(Float32Array, [2, 3]);
world.sendReceive(q, values, 0, { buffer: grid, offset: [1, 0], range: [1, 3] }, 0, { tag: 1 });
await world.allReduce(q, { buffer: grid, offset: [1, 0] }, values, 'plus').wait();
console.log(q.device.backend, values.join());
