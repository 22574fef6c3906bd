// The device under test, and what most tests need. With no driver, importing this fails the run.
import test from 'ava';
import * as sycl from 'sycl-node';

import { openContext } from '../../out/runtime/devices/context-state.js';
import { deviceState } from '../../out/runtime/devices/device-state.js';
import * as internals from '../../out/index.js';

export const device = sycl.Device.select();
export const queue = new sycl.Queue(device);

/** A simulator is so slow that tests use smaller sizes on it. */
export const isSimulated = device.has('emulated');

// The bundle hides its internals, so these come from the library's separate modules.
const inner = internals.Device.select();

/** The fallbacks in use, as `sycl-node doctor` words them. */
export const mechanisms = openContext(new internals.Context(inner)).backend.mechanisms(
  deviceState(inner).backend,
);

/** Whether kernels get their form for a CPU. */
export const { prefersContiguousChunks } = deviceState(inner);

/** `test`, or a skip that names what the device lacks. */
export function testIf(hasCapability, capability) {
  return hasCapability ? test : (title, body) => test.skip(`${title} [the device lacks ${capability}]`, body);
}

/** The ways to split the device that give two or more parts, as arguments of `createSubDevices`. */
export const splits = Object.entries({
  partition_by_counts: { counts: [1, 1] },
  partition_by_affinity_domain: { affinityDomain: 'next_partitionable' },
}).flatMap(([property, how]) =>
  device.getInfo('max_compute_units') > 1 && device.getInfo('partition_properties').includes(property)
    ? [how]
    : [],
);

/**
 * The Level Zero test driver and the imitations hand a GPU's form of a kernel to PoCL, which miscompiles a loop whose test is a group
 * function. It gets such loops right once `checkBounds` has put all their barriers on one path.
 */
export const needsConvergedBarriers =
  (device.backend === 'level_zero' && /test/i.test(device.name)) || device.name.endsWith('(imitation)');

export const testOnOpenCl = testIf(device.backend === 'opencl', 'an OpenCL driver');

export async function kernelsOf(source, context = queue.context, options = undefined) {
  const bundle = await sycl.KernelBundle.fromSource(context, source).build(options);
  return Object.fromEntries(bundle.kernelNames.map((name) => [name, bundle.getKernel(name)]));
}

export function shared(Type, values, on = queue) {
  const array = sycl.mallocShared(Type, values.length, on);
  array.set(values);
  return array;
}

export async function contents(buffer) {
  const accessor = await buffer.getHostAccess('read');
  const values = [...accessor.data];
  accessor.release();
  return values;
}

/** What `t.throws` expects of a SyclError. */
export function refusal(code, message = /./) {
  return { instanceOf: sycl.SyclError, code, message };
}

export const sequence = (length, valueAt = (i) => i) => Array.from({ length }, (_, i) => valueAt(i));

export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}
