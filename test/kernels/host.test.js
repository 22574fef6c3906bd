import test from 'ava';
import * as sycl from 'sycl-node';

import { runNode, runProgram, valueOf } from '../support/child.js';
import { contents, kernelsOf, queue, refusal } from '../support/device.js';
import { testOnDriver } from '../support/run-kernel.js';

const noDrivers = {
  SYCL_NODE_OPENCL_LIBRARY: '/missing/libOpenCL.so',
  SYCL_NODE_LEVEL_ZERO_LIBRARY: '/missing/libze_loader.so',
  ONEAPI_DEVICE_SELECTOR: '',
};

const host = sycl.Device.select(sycl.filterSelector('host'));
const hostQueue = new sycl.Queue(host);

async function wholeProgram(sycl) {
  const [queue, other] = [new sycl.Queue(), new sycl.Queue()];
  const data = Int32Array.of(1, 2, 3, 4, 5, 6, 7, 8);
  const buffer = new sycl.Buffer(data);
  const total = sycl.mallocShared(Int32Array, 1, queue);
  const cleared = queue.fill(total, 0);
  queue.submit((h) => {
    const captures = { x: buffer.getAccess(h), scratch: new sycl.LocalAccessor(Int32Array, 4, h), sycl };
    h.parallelFor(new sycl.NdRange(8, 4), captures, (item, { x, scratch, sycl }) => {
      const [i, own] = [item.getGlobalId(0), item.getLocalId(0)];
      scratch[own] = x[i];
      sycl.groupBarrier(item.group);
      x[i] = sycl.inclusiveScanOverGroup(item.group, scratch[3 - own], 'plus');
    });
  });
  other.submit((h) => {
    const x = buffer.getAccess(h);
    h.hostTask(async () => void (x.data[0] = await 100));
  });
  queue.submit((h) => {
    h.dependsOn(cleared);
    const captures = { x: buffer.getAccess(h, 'read'), sum: sycl.reduction(total, 'plus') };
    h.parallelFor(8, captures, (i, { x, sum }) => sum.combine(x[i]));
  });
  await queue.wait();
  await buffer.dispose();
  return {
    backends: sycl.Device.getDevices().map(({ backend }) => backend),
    data: [...data],
    total: total[0],
  };
}

const wholeProgramResult = { backends: ['host'], data: [100, 7, 9, 10, 8, 15, 21, 26], total: 196 };

test('with no driver a program runs on the host device, and is warned once', async (t) => {
  const { code, stdout, stderr } = await runProgram(wholeProgram, { env: noDrivers });
  t.is(code, 0, stderr);
  t.deepEqual(JSON.parse(stdout), wholeProgramResult);
  t.is(stderr.match(/pocl-opencl-icd/g)?.length, 1, stderr);
});

test('a program that asks for the host device is not warned', async (t) => {
  const { stdout, stderr } = await runProgram(wholeProgram, { env: { ONEAPI_DEVICE_SELECTOR: 'host:*' } });
  t.is(stderr, '');
  t.deepEqual(JSON.parse(stdout), wholeProgramResult);
});

test('cpuSelector does not pick the host device, even when there is no other', async (t) => {
  const program = async (sycl) => {
    try {
      return sycl.Device.select(sycl.cpuSelector).backend;
    } catch (error) {
      return error.code;
    }
  };
  t.is(await valueOf(t, program, { env: noDrivers }), 'runtime');
});

testOnDriver('beside a driver the host device is not listed, but a filter finds it', async (t) => {
  const program = async (sycl) => ({
    isListed: sycl.Device.getDevices().some(({ backend }) => backend === 'host'),
    filtered: sycl.Device.select(sycl.filterSelector('host')).backend,
  });
  t.deepEqual(await valueOf(t, program, { env: { ONEAPI_DEVICE_SELECTOR: '' } }), {
    isListed: false,
    filtered: 'host',
  });
});

test('a breakpoint inside a kernel is hit, and shows its variables', async (t) => {
  const { code, stdout, stderr } = await runNode(['test/kernels/fixtures/breakpoint.js']);
  t.is(code, 0, stderr);
  const { stops, x } = JSON.parse(stdout);
  t.deepEqual(stops.map(String), ['0,20', '1,40', '2,60']);
  t.deepEqual(x, [21, 41, 61]);
});

test('the host device says what it is, and takes no OpenCL C', async (t) => {
  t.is(host.backend, 'host');
  t.true(host.has('host_debuggable'));
  t.is(sycl.Device.select(sycl.filterSelector('host')), host);
  await t.throwsAsync(
    kernelsOf('kernel void nothing() {}', hostQueue.context),
    refusal('feature_not_supported'),
  );
});

test('the host device refuses what a driver could not run, though JavaScript could', (t) => {
  const x = sycl.mallocShared(Int32Array, 1, hostQueue);
  const outside = new Map([[0, 3]]);
  t.throws(() => hostQueue.singleTask(() => (x[0] = outside.get(0))), refusal('build', /outside/));
});

test('a buffer moves between the host device and the default one', async (t) => {
  const buffer = new sycl.Buffer(Int32Array.of(0, 5));
  for (const [digit, on] of [hostQueue, queue, hostQueue, queue].entries()) {
    on.submit((h) => {
      h.parallelFor(2, { x: buffer.getAccess(h), digit }, (i, { x, digit }) => {
        x[i] = 10 * x[i] + digit;
      });
    });
  }
  t.deepEqual(await contents(buffer), [123, 50123]);
});
