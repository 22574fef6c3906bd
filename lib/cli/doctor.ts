import { KernelBundle } from '../api/kernel/kernel-bundle.js';
import { Buffer } from '../api/memory/buffer.js';
import { mallocShared } from '../api/memory/usm.js';
import { Device } from '../api/platform/device.js';
import { filterFor } from '../api/platform/filter-selector.js';
import { Queue } from '../api/queue/queue.js';
import { discoverBackends } from '../backend/index.js';
import type { BackendName } from '../backend/info.js';
import { driverFiles } from '../backend/opencl/driver-files.js';
import { noteOnPlatform } from '../backend/quirks.js';
import { cacheFolder } from '../program/cache.js';
import { spirv } from '../program/lazy-spirv.js';
import { openContext } from '../runtime/devices/context-state.js';
import { deviceState } from '../runtime/devices/device-state.js';
import { explainNoDevice, topology } from '../runtime/devices/topology.js';
import { messageOf } from '../support/errors.js';
import { reportMpi } from './mpi-report.js';
import { UsageError } from './usage.js';

const installAdvice = `What to install (on Debian and Ubuntu):
  the loader    ocl-icd-libopencl1
  any CPU       pocl-opencl-icd
  Intel GPU     intel-opencl-icd; for Level Zero, libze1 too (and libze-intel-gpu1, where there is one)
  AMD GPU       mesa-opencl-icd with RUSTICL_ENABLE=radeonsi, or ROCm's OpenCL runtime
  NVIDIA GPU    NVIDIA's driver, with nvidia-opencl-icd on Debian
On Windows the GPU's own driver brings both the loader and OpenCL.`;

function reportDrivers(): void {
  for (const discovery of discoverBackends()) {
    const { backend, library, problem } = discovery;
    console.log(`${backend} loader: ${library ?? 'not found'}${problem ? ` (${problem})` : ''}`);
    for (const file of backend === 'opencl' ? driverFiles() : [])
      console.log(`  driver file: ${file.path} names ${file.library}`);
    for (const broken of discovery.brokenDrivers()) console.log(`  problem: ${broken}`);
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
      noteOnPlatform(name ?? '', devices.length > 0),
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
    if (deviceState(device).backend.quirks.has('cutsLongLoopsShort')) {
      console.log(
        "  warning: this driver ends a work-item's loops after 65,535 rounds, with no error. Use PoCL for long loops.",
      );
    }
    await runKernel(queue);
    console.log('  test kernel: ok');
    return true;
  } catch (error) {
    console.log(`  test kernel: FAILED: ${messageOf(error)}`);
    return false;
  }
}

/** Whether there is a device, and all of them work. */
export async function doctor(args: readonly string[]): Promise<boolean> {
  if (args.includes('--full')) {
    const { selfTest } = await import('./self-test/report.js');
    return selfTest(args.filter((word) => word !== '--full'));
  }
  if (args.length > 0) throw new UsageError(`doctor takes "${args[0]}" only with --full.`);
  console.log(`Node ${process.versions.node} on ${process.platform}-${process.arch}`);
  reportDrivers();
  for (const name of ['clang', 'llvm-spirv', 'spirv-val', 'ocloc']) {
    console.log(`${name}: ${spirv().findTools(name).at(-1)?.path ?? 'not found (optional, for SPIR-V)'}`);
  }
  reportMpi();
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
