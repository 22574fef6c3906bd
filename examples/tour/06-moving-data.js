// Data reaches a device by your own copies, or by itself.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

const q = new sycl.Queue({ inOrder: true });
const negate = (i, { v }) => (v[i] = -v[i]);
const data = Float32Array.of(1, 2, 3);

// Explicit: the host cannot touch device memory, so you copy, and decide when.
const onDevice = sycl.mallocDevice(Float32Array, 3, q);
q.copy(data, onDevice);
q.parallelFor(3, { v: onDevice }, negate);
await q.copy(onDevice, data).wait();
sycl.free(onDevice);
assert.deepEqual([...data], [-1, -2, -3]);

// Implicit: the driver moves shared memory to whoever touches it.
const shared = sycl.mallocShared(Float32Array, 3, q);
shared.set(data);
await q.parallelFor(3, { v: shared }, negate).wait();
assert.deepEqual([...shared], [1, 2, 3]);

// Implicit: a buffer moves what each accessor needs, and writes back when it is disposed.
const buffer = new sycl.Buffer(data);
q.submit((h) => h.parallelFor(3, { v: buffer.getAccess(h) }, negate));
await buffer.dispose();
assert.deepEqual([...data], [1, 2, 3]);
console.log('All three agree.');
