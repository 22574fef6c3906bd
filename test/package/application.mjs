// Has no top-level await, so that it can be bundled as CommonJS too.
import { Queue, mallocShared } from 'sycl-node';
import { inclusiveScan } from 'sycl-node/algorithms';

const q = new Queue({ inOrder: true });
const values = mallocShared(Int32Array, 3, q);
const step = 2;
q.parallelFor(3, { values, step }, (i, { values, step }) => (values[i] = step));
inclusiveScan(q, values, values).waitSync();
console.log(q.device.backend, values.join());
