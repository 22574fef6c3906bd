import * as sycl from 'sycl-node';
import { reduce } from 'sycl-node/algorithms';

const q = new sycl.Queue();
const values = sycl.mallocShared(Float32Array, 3, q);
const step: number = await reduce(q, values, 'plus', { init: 2 });
await q.parallelFor(3, { values, step }, (i, { values, step }) => (values[i] = step * (i + 1))).wait();
console.log(q.device.backend, values.join());
