// Where work-items update the same element, counts[k]++ would lose some updates. An atomic loses none.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

const q = new sycl.Queue();
const counts = sycl.mallocShared(Uint32Array, 4, q);

await q.parallelFor(4000, (i) => sycl.atomicRef(counts, i % 4).fetchAdd(1)).wait();

assert.deepEqual([...counts], [1000, 1000, 1000, 1000]);
console.log(counts.join());
