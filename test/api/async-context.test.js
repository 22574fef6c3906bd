// One request must never see another's AsyncLocalStorage store.
import { AsyncLocalStorage } from 'node:async_hooks';

import test from 'ava';
import * as sycl from 'sycl-node';

import { device, queue } from '../support/device.js';

const request = new AsyncLocalStorage();

test('a host task runs in the context of its submit, whatever starts it', async (t) => {
  const seen = {};
  let previous = [];
  for (const id of ['A', 'B', undefined, 'C']) {
    const task = async () => {
      const first = request.getStore();
      await null;
      seen[id] = [first, request.getStore()];
    };
    previous = request.run(id, () => queue.hostTask(task, id === 'B' ? [] : previous));
  }
  await request.run('waiter', () => queue.wait());
  t.deepEqual(seen, { A: ['A', 'A'], B: ['B', 'B'], undefined: [undefined, undefined], C: ['C', 'C'] });
});

test('a handler gets each error in the context of its submit', async (t) => {
  const calls = [];
  const asyncHandler = (errors) => calls.push([request.getStore(), ...errors.map(({ message }) => message)]);
  const own = new sycl.Queue(device, { asyncHandler });
  for (const [id, message] of ['A1', 'A2', 'B3'])
    request.run(id, () => own.hostTask(() => Promise.reject(new Error(message))));
  await request.run('waiter', () => own.waitAndThrow());
  t.deepEqual(calls, [
    ['A', '1', '2'],
    ['B', '3'],
  ]);
});
