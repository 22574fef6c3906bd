// A native host task lets existing OpenCL code work on a buffer, in its place in the graph.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

import { cl } from '../lib/opencl.js';

const q = new sycl.Queue(sycl.filterSelector('opencl'));
const data = new Int32Array(4);
const buffer = new sycl.Buffer(data);

q.submit((h) => {
  const accessor = buffer.getAccess(h, 'write');
  const fill = (interop) =>
    cl.fillBuffer(
      interop.getNativeQueue(),
      interop.getNativeMem(accessor),
      Int32Array.of(7),
      4,
      0,
      16,
      0,
      null,
      null,
    );
  h.hostTask(fill, { native: true });
});
q.submit((h) => h.parallelFor(4, { v: buffer.getAccess(h) }, (i, { v }) => (v[i] += i)));

await buffer.dispose();
assert.deepEqual([...data], [7, 8, 9, 10]);
console.log(data.join());
