const sycl = require('sycl-node');
const { inclusiveScan } = require('sycl-node/algorithms');

const q = new sycl.Queue({ inOrder: true });
const values = sycl.mallocShared(Int32Array, 3, q);
q.parallelFor(3, { values }, (i, { values }) => (values[i] = 2));
inclusiveScan(q, values, values).waitSync();
console.log(q.device.backend, values.join());
