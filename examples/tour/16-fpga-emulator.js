// An FPGA design is usually one long task, tried first on an emulator. Without one, this falls back to any device.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

function chooseDevice() {
  try {
    return sycl.Device.select(sycl.fpgaEmulatorSelector);
  } catch (error) {
    if (error.code !== 'runtime') throw error;
    console.log('There is no FPGA emulator here.');
    return sycl.Device.select();
  }
}

const q = new sycl.Queue(chooseDevice());
const fibonacci = sycl.mallocShared(Uint32Array, 20, q);

// Each turn needs the one before, which a pipeline handles well and parallel work-items cannot.
await q
  .singleTask(() => {
    for (let [i, a, b] = [0, 0, 1]; i < fibonacci.length; [i, a, b] = [i + 1, b, (a + b) >>> 0])
      fibonacci[i] = a;
  })
  .wait();

assert.equal(fibonacci[19], 4181);
console.log(`${q.device.name}: ${fibonacci.join()}`);
