// Repeating any kind of call leaves Intel's driver holding no more memory.
import test from 'ava';

import { valueOf } from '../support/child.js';
import './capture.js';

// The process grows in steps of 128 KiB, so less than this cannot be told from noise. A driver's allocation is a page.
const mostBytes = 1024;

/** For each kind of work, the bytes that the process grows by in each round of it. */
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
  // The collector's own heap comes and goes.
  const held = () => {
    globalThis.gc();
    const { rss, heapTotal } = process.memoryUsage();
    return rss - heapTotal;
  };
  const rounds = 500;
  const result = {};
  for (const [name, work] of Object.entries(works)) {
    const sizes = [];
    for (let batch = 0; batch < 5; batch++) {
      for (let i = 0; i < rounds; i++) {
        await work(i);
        if (i % 100 === 99) await Promise.all([queue.wait(), timed.wait()]);
      }
      sizes.push(held());
    }
    // A leak shows in every batch, and a pool that fills up only in some.
    result[name] = Math.min(...sizes.slice(1).map((size, i) => size - sizes[i])) / rounds;
  }
  return result;
}

test('launches, fills, copies, allocations and buffers leave nothing behind', async (t) => {
  // OpenCL takes a timestamp for each command, and uses it again only once a GPU has written it.
  const bytesByWork = await valueOf(t, growths, { env: { EnableTimestampPacket: '0' } });
  t.log(bytesByWork);
  t.deepEqual(
    Object.entries(bytesByWork).filter(([, bytes]) => bytes > mostBytes),
    [],
  );
});
