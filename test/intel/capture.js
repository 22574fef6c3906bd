// What the tests on Intel's driver share. In capture mode it runs nothing, so they never look at a kernel's results.
import * as sycl from 'sycl-node';

import { device, testIf } from '../support/device.js';

if (device.getInfo('vendor_id') !== 0x8086) throw new Error(`${device.name} is not on Intel's driver.`);

// A cached program would keep its source from the compiler.
process.env.SYCL_NODE_CACHE = '0';

export const isLevelZero = device.backend === 'level_zero';
export const testOnDiscrete = testIf(!device.getInfo('host_unified_memory'), 'memory of its own');

export const mallocs = [sycl.mallocDevice, sycl.mallocHost, sycl.mallocShared];

/** A call that the driver refuses, or a kernel that it cannot build, fails its event. */
export async function assertAccepted(t, events) {
  const outcomes = await Promise.allSettled(events.map((event) => event.wait()));
  t.true(events.length > 0);
  t.deepEqual(
    outcomes.flatMap(({ reason }) => reason?.message ?? []),
    [],
  );
}
