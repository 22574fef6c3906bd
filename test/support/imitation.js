// The imitation driver that `scripts/with-driver like-…` has put in place, if any. The benchmarks use this too.
import koffi from 'koffi';

/** 'nvidia', 'amd', 'apple', 'intel', 'mobile', 'fpga-emulator', 'clover' or undefined. */
export const imitatedVendor = process.env.IMITATED_VENDOR || undefined;

/** The environment for a child whose loader has only the functions of OpenCL 1.2, whatever the driver claims. */
export const withOldLoader = { SYCL_NODE_OPENCL_LIBRARY: process.env.IMITATION_DRIVER };

let countAt;

/**
 * The driver's totals since the process began. A copy counts when it is enqueued. Blocked time is what copies and
 * migrations held their callers for, and leaves out `clWaitForEvents` and `clFinish`.
 */
export function readCounts() {
  if (!imitatedVendor)
    throw new Error('Only an imitation counts. Use scripts/with-driver like-nvidia, for example.');
  countAt ??= koffi.load(process.env.IMITATION_DRIVER).func('double imitationCount(unsigned int)');
  return {
    uploads: countAt(0),
    uploadedBytes: countAt(1),
    downloads: countAt(2),
    downloadedBytes: countAt(3),
    blockedMilliseconds: countAt(4) / 1e6,
    blockedMainThreadMilliseconds: countAt(5) / 1e6,
    deviceBytesInHostMemory: countAt(6),
  };
}

/** What `work` adds to each count. */
export async function countsOf(work) {
  const before = readCounts();
  await work();
  return Object.fromEntries(
    Object.entries(readCounts()).map(([name, total]) => [name, total - before[name]]),
  );
}
