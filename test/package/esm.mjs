import * as sycl from 'sycl-node';
import { sort } from 'sycl-node/algorithms';

const q = new sycl.Queue();
const data = Int32Array.of(3, 1, 2);
const buffer = new sycl.Buffer(data);
q.submit((h) => h.parallelFor(3, { v: buffer.getAccess(h) }, (i, { v }) => (v[i] *= 2)));
sort(q, buffer);
await buffer.dispose();

// A command keeps an array's bytes through a transfer, by way of a function of V8's that any Node might lose.
const moved = new Int32Array(2 ** 20).fill(1);
const copied = q.memcpy(sycl.mallocDevice(Int32Array, moved.length, q), moved);
structuredClone(moved.buffer, { transfer: [moved.buffer] });
await copied.wait();

console.log(q.device.backend, moved.length === 0 ? data.join() : 'The array could not be transferred.');
