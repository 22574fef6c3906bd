// Objects pass between what import gives and what require gives.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';

import * as imported from 'sycl-node';
import { init } from 'sycl-node/mpi';

const require = createRequire(import.meta.url);
assert.deepEqual({ ...imported }, { ...require('sycl-node') });

const q = new imported.Queue();
const values = require('sycl-node').mallocShared(Int32Array, 3, q).fill(2);
await require('sycl-node/algorithms').inclusiveScan(q, values, values).wait();
assert.equal(await init(), await require('sycl-node/mpi').init());
console.log(q.device.backend, values.join());
