// Three ways to map work-items to data.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

const q = new sycl.Queue({ inOrder: true });
const n = 256;
const [basic, grouped, strided] = [0, 1, 2].map(() => sycl.mallocShared(Int32Array, n, q));

// Basic: one work-item for each element. The library picks the work-groups.
q.parallelFor(n, (i) => (basic[i] = i));

// ND-range: you pick the groups. The work-items of one share local memory, and can wait for each other.
q.submit((h) => {
  const tile = new sycl.LocalAccessor(Int32Array, 16, h);
  h.parallelFor(new sycl.NdRange(n, 16), (item) => {
    tile[item.getLocalId(0)] = basic[item.getGlobalId(0)];
    sycl.groupBarrier(item.group);
    grouped[item.getGlobalId(0)] = tile[15 - item.getLocalId(0)];
  });
});

// Many to one: a few work-items each take many elements, so the launch need not grow with the data.
const workers = 8;
q.parallelFor(workers, (worker) => {
  for (let i = worker; i < strided.length; i += workers) strided[i] = worker;
});

await q.wait();
assert(basic.every((value, i) => value === i && grouped[i] === (i ^ 15) && strided[i] === i % 8));
console.log(grouped.subarray(0, 20).join());
