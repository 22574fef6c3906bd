import * as sycl from 'sycl-node';
import { sort } from 'sycl-node/algorithms';

const q = new sycl.Queue();
const data = Int32Array.of(3, 1, 2);
const buffer = new sycl.Buffer(data);
q.submit((h) => h.parallelFor(3, { v: buffer.getAccess(h) }, (i, { v }) => (v[i] *= 2)));
sort(q, buffer);
await buffer.dispose();

console.log(q.device.backend, data.join());
if (data.join() !== '2,4,6') process.exitCode = 1;
