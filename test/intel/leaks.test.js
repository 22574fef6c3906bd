// Repeating any kind of call leaves Intel's driver holding no more memory.
import test from 'ava';

import { valueOf } from '../support/child.js';
import './capture.js';

// V8 allocates too, as it compiles.
const mostBytes = 512;

/** For each kind of work, the bytes that each round of it leaves allocated. */
async function growths(sycl, { commonKernels }) {
  const queue = new sycl.Queue({ inOrder: true });
  const timed = new sycl.Queue({ inOrder: true, enableProfiling: true });
  const { add } = await commonKernels(queue);
  const values = sycl.mallocDevice(BigInt64Array, 256, queue);
  const integers = sycl.mallocDevice(Int32Array, 256, queue);
  const array = new Int32Array(256);
  const mallocs = [sycl.mallocDevice, sycl.mallocHost, sycl.mallocShared];
  const works = {
    launch: () => queue.parallelFor(256, add, [integers, 1]),
    'timed launch': () => timed.parallelFor(256, add, [integers, 1]),
    'fill of bytes': () => queue.memset(values, 1),
    'fill of 4 bytes': (i) => queue.fill(integers, 1000 + i),
    'fill of 8 bytes': (i) => queue.fill(values, BigInt(1000 + i)),
    copies: () => [queue.memcpy(integers, array), queue.memcpy(array, integers)],
    allocation: (i) => sycl.free(mallocs[i % 3](Int32Array, 4096, queue)),
    buffer: () => {
      const buffer = new sycl.Buffer(new Int32Array(256));
      queue.submit((h) => h.parallelFor(256, add, [buffer.getAccess(h), 1]));
      return buffer.dispose();
    },
  };
  // In capture mode even the GPU's memory comes from malloc.
  const { default: koffi } = await import('koffi');
  const fields = 'arena ordblks smblks hblks hblkhd usmblks fsmblks uordblks fordblks keepcost'.split(' ');
  const Usage = koffi.struct(Object.fromEntries(fields.map((field) => [field, 'size_t'])));
  const mallinfo = koffi.load('libc.so.6').func('mallinfo2', Usage, []);
  const held = async () => {
    // Finalizers run in a later turn.
    globalThis.gc();
    await new Promise((resolve) => setTimeout(resolve, 5));
    globalThis.gc();
    const { uordblks, hblkhd } = mallinfo();
    return uordblks + hblkhd;
  };
  // Newer releases set more up for each of the first few lists, which wide fills go through.
  for (let i = 0; i < 4000; i++) queue.fill(integers, 1000 + i);
  await queue.wait();

  const rounds = 300;
  const result = {};
  for (const [name, work] of Object.entries(works)) {
    const sizes = [];
    for (let batch = 0; batch < 6; batch++) {
      for (let i = 0; i < rounds; i++) {
        await work(i);
        if (i % 100 === 99) await Promise.all([queue.wait(), timed.wait()]);
      }
      sizes.push(await held());
    }
    // A leak shows in every batch, and a pool that fills up or empties only in some, so the median counts.
    const steps = sizes.slice(1).map((size, i) => size - sizes[i]);
    result[name] = steps.sort((a, b) => a - b)[2] / rounds;
  }
  return result;
}

test('launches, fills, copies, allocations and buffers leave nothing behind', async (t) => {
  // OpenCL takes a timestamp for each command, and uses it again only once a GPU has written it.
  const env = { EnableTimestampPacket: '0' };
  const bytesByWork = await valueOf(t, growths, { env });
  t.log(bytesByWork);
  t.deepEqual(
    Object.entries(bytesByWork).filter(([, bytes]) => bytes > mostBytes),
    [],
  );
});
