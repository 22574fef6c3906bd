// A host task puts ordinary JavaScript into the graph. It may be async, and its dependants wait for it.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';

import * as sycl from 'sycl-node';

const q = new sycl.Queue();
const buffer = new sycl.Buffer(Int32Array, 4);
let result;

q.submit((h) => {
  const input = buffer.getAccess(h, 'write');
  h.hostTask(async () => input.data.set(await sleep(10, [1, 2, 3, 4])));
});
q.submit((h) => {
  const values = buffer.getAccess(h);
  h.parallelFor(4, (i) => (values[i] *= 10));
});
q.submit((h) => {
  const output = buffer.getAccess(h, 'read');
  h.hostTask(() => (result = [...output.data]));
});

await q.wait();
assert.deepEqual(result, [10, 20, 30, 40]);
console.log(result);
