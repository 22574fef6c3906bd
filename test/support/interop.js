// What the interop tests of both backends check in the same way.
import * as sycl from 'sycl-node';

import { gate, queue, shared } from './device.js';

/** `add` adds its second argument to its first, and `waitNatively` blocks on a driver's event. */
export async function checkNativeEvents(t, add, waitNatively) {
  const value = shared(Int32Array, [0]);
  const running = queue.singleTask(add, [value, 1]);
  waitNatively(sycl.getNative(running));
  t.is(value[0], 1);

  const { open, opened } = gate();
  const held = queue.singleTask(
    add,
    [value, 1],
    queue.hostTask(() => opened),
  );
  const twin = sycl.makeEvent(queue.backend, sycl.getNative(held), queue.context);
  t.not(twin.status, 'complete');
  open();
  await twin.wait();
  t.deepEqual([value[0], held.status], [2, 'complete']);
  return value;
}
