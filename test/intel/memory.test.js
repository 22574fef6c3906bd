// What Intel's driver does to the host's memory, which capture mode leaves as it is.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import test from 'ava';
import * as sycl from 'sycl-node';

import { temporaryFolder, valueOf } from '../support/child.js';
import { device, queue } from '../support/device.js';
import { isLevelZero, mallocs, testOnDiscrete } from './capture.js';

/** The driver takes a shared allocation's pages from the host while its data is on the device. */
function isOnDevice(array) {
  const address = sycl.getNative(array);
  return readFileSync('/proc/self/maps', 'utf8')
    .split('\n')
    .some((line) => {
      const [, start, end] = /^(\w+)-(\w+) ---/.exec(line) ?? [];
      return start && BigInt(`0x${start}`) <= address && address < BigInt(`0x${end}`);
    });
}

for (const order of [
  ['intel', 'pocl'],
  ['pocl', 'intel'],
]) {
  testOnDiscrete(
    `shared USM comes back, and WebAssembly traps, with the drivers ${order.join(' and ')}`,
    async (t) => {
      const vendors = temporaryFolder(t);
      const libraries = {
        intel: join(process.env.INTEL_CAPTURE_LIBRARIES, 'intel-opencl/libigdrcl.so'),
        pocl: readFileSync('/etc/OpenCL/vendors/pocl.icd'),
      };
      order.forEach((name, i) => writeFileSync(join(vendors, `${i}.icd`), libraries[name]));
      const program = async (sycl, _, backend) => {
        const { trapInWebAssembly } = await import('./test/support/trap.js');
        const hasPocl = sycl.Device.getDevices().some((device) => device.isCpu);
        const queue = new sycl.Queue(sycl.filterSelector(`${backend}:gpu`));
        const values = sycl.mallocShared(Int32Array, 4096, queue).fill(1);
        const seen = [];
        for (const value of [2, 3]) {
          await queue.fill(values, value).wait();
          values[0] = value;
          seen.push(values[0], trapInWebAssembly());
        }
        return [hasPocl, ...seen];
      };
      const options = { input: device.backend, env: { OCL_ICD_VENDORS: vendors } };
      t.deepEqual(await valueOf(t, program, options), [true, 2, 'RuntimeError', 3, 'RuntimeError']);
    },
  );
}

// On OpenCL the library has the driver migrate it, which test/imitation checks by the results.
if (isLevelZero) {
  testOnDiscrete('every kind of copy first moves shared USM to the device', async (t) => {
    const buffer = new sycl.Buffer(Int32Array, [8, 8]);
    const box = { offset: [1, 1], range: [4, 4] };
    const copies = {
      'to a buffer': (h, array) => h.copy(array, buffer.getAccess(h, 'write', { range: [2, 8] })),
      'from a buffer': (h, array) => h.copy(buffer.getAccess(h, 'read', { range: [2, 8] }), array),
      'to a box': (h, array) => h.copy(array, buffer.getAccess(h, 'write', box)),
      'from a box': (h, array) => h.copy(buffer.getAccess(h, 'read', box), array),
      'to an array': (h, array) => h.memcpy(new Int32Array(16), array),
      'from an array': (h, array) => h.memcpy(array, new Int32Array(16)),
    };
    for (const [name, copy] of Object.entries(copies)) {
      const array = sycl.mallocShared(Int32Array, 16, queue).fill(1);
      t.false(isOnDevice(array), name);
      await queue.submit((h) => copy(h, array)).wait();
      t.true(isOnDevice(array), name);
    }
  });

  // No engine runs, so bytes that arrive were copied by the CPU, inside the submit.
  test('a submit downloads nothing by itself', async (t) => {
    for (const malloc of mallocs) {
      for (const size of [16, 2 ** 16, 2 ** 24]) {
        const [memory, result] = [malloc(Uint8Array, size, queue), Buffer.alloc(size, 0xa5)];
        const copy = queue.memcpy(result, memory);
        t.true(result.equals(Buffer.alloc(size, 0xa5)), `${size} bytes of ${malloc.name}`);
        await copy.wait();
        sycl.free(memory);
      }
    }
  });
}
