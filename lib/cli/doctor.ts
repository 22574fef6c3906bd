import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

import { KernelBundle } from '../api/kernel/kernel-bundle.js';
import { Buffer } from '../api/memory/buffer.js';
import { mallocShared } from '../api/memory/usm.js';
import { Device } from '../api/platform/device.js';
import { filterFor } from '../api/platform/filter-selector.js';
import { Queue } from '../api/queue/queue.js';
import { discoverBackends } from '../backend/index.js';
import type { BackendName } from '../backend/info.js';
import { remedyForNoDevices } from '../backend/quirks.js';
import { cacheFolder } from '../program/cache.js';
import { spirv } from '../program/lazy-spirv.js';
import { openContext } from '../runtime/devices/context-state.js';
import { deviceState } from '../runtime/devices/device-state.js';
import { explainNoDevice, topology } from '../runtime/devices/topology.js';
import { messageOf } from '../support/errors.js';

const installAdvice = `What to install (on Debian and Ubuntu):
  the loader    ocl-icd-libopencl1
  any CPU       pocl-opencl-icd
  Intel GPU     intel-opencl-icd; for Level Zero, libze1 and libze-intel-gpu1
  AMD GPU       mesa-opencl-icd with RUSTICL_ENABLE=radeonsi, or ROCm's OpenCL runtime
  NVIDIA GPU    NVIDIA's driver, with nvidia-opencl-icd on Debian
On Windows the GPU's own driver brings both the loader and OpenCL.`;

function reportDriverFiles(): void {
  const folder = process.env.OCL_ICD_VENDORS ?? '/etc/OpenCL/vendors';
  if (process.platform !== 'linux' || !existsSync(folder) || folder.endsWith('.icd')) return;
  try {
    for (const file of readdirSync(folder).filter((name) => name.endsWith('.icd'))) {
      console.log(
        `  driver file: ${join(folder, file)} names ${readFileSync(join(folder, file), 'utf8').trim()}`,
      );
    }
  } catch (error) {
    console.log(`  driver files: ${messageOf(error)}`);
  }
}

function reportDrivers(): void {
  for (const { backend, library, problem } of discoverBackends()) {
    console.log(`${backend} loader: ${library ?? 'not found'}${problem ? ` (${problem})` : ''}`);
    if (backend === 'opencl') reportDriverFiles();
    reportPlatforms(backend);
  }
}

function reportPlatforms(ofBackend: BackendName): void {
  for (const { backend, devices, problem } of topology()) {
    if (backend.backend !== ofBackend) continue;
    const name = backend.info('name');
    const hidden = devices.filter(({ isVisible }) => !isVisible).length;
    const notes = [
      problem ?? `${devices.length} device${devices.length === 1 ? '' : 's'}`,
      hidden > 0 && `${hidden} hidden by ONEAPI_DEVICE_SELECTOR`,
      devices.length === 0 && remedyForNoDevices(name ?? ''),
    ];
    console.log(`  platform: ${name}, ${backend.info('version')}: ${notes.filter(Boolean).join('; ')}`);
  }
}

async function runKernel(queue: Queue): Promise<void> {
  const source = `kernel void square(global const int* in, global int* out) {
    size_t i = get_global_id(0);
    out[i] = in[i] * in[i];
  }`;
  const kernel = (await KernelBundle.fromSource(queue.context, source).build()).getKernel('square');
  const input = mallocShared(Int32Array, 64, queue);
  input.forEach((_, i) => (input[i] = i));
  const output = new Int32Array(input.length);
  const buffer = new Buffer(output);
  queue.submit((h) => h.parallelFor(input.length, kernel, [input, buffer.getAccess(h, 'write')]));
  await buffer.dispose();
  const wrong = output.findIndex((value, i) => value !== i * i);
  if (wrong >= 0) throw new Error(`the square of ${wrong} came out as ${output[wrong]}`);
}

async function examine(device: Device): Promise<boolean> {
  console.log(`\n${filterFor(device)} ${device.name}, driver ${device.getInfo('driver_version')}`);
  try {
    const queue = new Queue(device);
    const mechanisms = openContext(queue.context).backend.mechanisms(deviceState(device).backend);
    for (const [feature, mechanism] of Object.entries(mechanisms)) console.log(`  ${feature}: ${mechanism}`);
    console.log(`  double precision: ${device.has('fp64') ? 'yes' : 'no'}`);
    await runKernel(queue);
    console.log('  test kernel: ok');
    return true;
  } catch (error) {
    console.log(`  test kernel: FAILED: ${messageOf(error)}`);
    return false;
  }
}

/** Whether there is a device, and all of them work. */
export async function doctor(): Promise<boolean> {
  console.log(`Node ${process.versions.node} on ${process.platform}-${process.arch}`);
  reportDrivers();
  for (const name of ['clang', 'llvm-spirv', 'spirv-val', 'ocloc']) {
    console.log(`${name}: ${spirv().findTools(name).at(-1)?.path ?? 'not found (optional, for SPIR-V)'}`);
  }
  console.log(`program cache: ${cacheFolder() ?? 'off'}`);
  const devices = Device.getDevices().filter(({ backend }) => backend !== 'host');
  if (devices.length === 0) {
    const isHidden = topology().some((platform) => platform.devices.length > 0);
    console.log(`\n${isHidden ? explainNoDevice() : `No device was found. ${installAdvice}`}`);
    return false;
  }
  let allWork = true;
  for (const device of devices) allWork = (await examine(device)) && allWork;
  return allWork;
}
