// Every algorithm builds with Intel's compiler, and launches.
import * as sycl from 'sycl-node';
import * as algorithms from 'sycl-node/algorithms';

import { allTypes, isBig, isFloat } from '../support/algorithms.js';
import { device, queue, testIf } from '../support/device.js';
import { assertAccepted } from './capture.js';

// Enough for several tiles, so that every pass takes part.
const length = 10_007;

for (const Type of allTypes) {
  testIf(Type !== Float64Array || device.has('fp64'), 'fp64')(
    `every algorithm on a ${Type.name}`,
    async (t) => {
      const array = (Of = Type) => sycl.mallocShared(Of, length, queue);
      const bounds = isBig(Type) ? { min: 0n, max: 100n } : { min: 0, max: 100 };
      const events = [
        algorithms.inclusiveScan(queue, array(), array()),
        algorithms.exclusiveScan(queue, array(), array()),
        algorithms.sort(queue, array()),
        algorithms.sortByKey(queue, array(), array()),
        algorithms.histogram(queue, array(), array(Uint32Array).subarray(0, 10), bounds),
      ];
      if (isFloat(Type))
        events.push(
          algorithms.gemm(queue, {
            m: 70,
            n: 80,
            k: 90,
            a: array().subarray(0, 6300),
            b: array().subarray(0, 7200),
            c: array().subarray(0, 5600),
          }),
        );
      await assertAccepted(t, events);
      await t.notThrowsAsync(algorithms.reduce(queue, array()));
      await t.notThrowsAsync(algorithms.copyIf(queue, array(), array(), (x) => x > 1));
    },
  );
}
