// Structs by value that point at USM.
import test from 'ava';
import * as sycl from 'sycl-node';

import { kernelsOf, queue, refusal, shared, testIf, testOnOpenCl } from '../support/device.js';

const Source = sycl.struct({ first: 'int', values: 'pointer' });
const Captures = sycl.struct({ out: 'pointer', from: Source, count: 'int' });

// Before OpenCL C 2.0, a kernel's struct cannot have a pointer, so the addresses arrive as numbers.
const { gather } = await kernelsOf(`
  typedef struct { ulong out; struct { int first; ulong values; } from; int count; } Captures;
  kernel void gather(Captures c) {
    if (!c.out) return;
    for (int i = 0; i < c.count; i++)
      ((global int*)c.out)[i] = c.from.values ? ((global int*)c.from.values)[c.from.first + i] : -1;
  }`);

function hasAddress(allocate) {
  try {
    return sycl.getNative(allocate(Int32Array, 1, queue)) !== 0n;
  } catch (error) {
    if (error.code !== 'feature_not_supported') throw error;
    return false;
  }
}

const pointing = testIf([sycl.mallocShared, sycl.mallocDevice].every(hasAddress), 'USM with addresses');

pointing('a kernel follows pointers to shared and device USM, subarrays and null', async (t) => {
  const out = shared(Int32Array, [0, 0, 0, 0]);
  const values = sycl.mallocDevice(Int32Array, 4, queue);
  await queue.memcpy(values, Int32Array.of(10, 20, 30, 40)).wait();
  const from = { first: 1, values: values.subarray(1) };
  await queue.singleTask(gather, [Captures.value({ out: out.subarray(1), from, count: 2 })]).wait();
  await queue.singleTask(gather, [Captures.value({ out, from: { values: null }, count: 1 })]).wait();
  t.deepEqual([...out], [-1, 30, 40, 0]);
  sycl.free(out);
  await t.notThrowsAsync(queue.singleTask(gather, [Captures.value({})]).wait());
});

pointing(
  'memory that is freed lasts for the commands that point at it, and is refused afterwards',
  async (t) => {
    const out = shared(Int32Array, [0]);
    const values = sycl.mallocShared(Int32Array, 2 ** 22, queue).fill(5);
    const captures = Captures.value({ out, from: Source.value({ values }), count: 1 });
    let open;
    const gate = new Promise((resolve) => (open = resolve));
    const held = queue.submit((h) => h.hostTask(() => gate));
    const launch = queue.singleTask(gather, [captures], held);
    sycl.free(values);
    t.throws(() => queue.singleTask(gather, [captures]), refusal('invalid', /freed/));
    open();
    await launch.wait();
    t.is(out[0], 5);
  },
);

testOnOpenCl('where USM is emulated, a struct cannot point at it', (t) => {
  process.env.SYCL_NODE_USM = 'buffers';
  const out = sycl.mallocShared(Int32Array, 1, queue);
  delete process.env.SYCL_NODE_USM;
  const launch = () => queue.singleTask(gather, [Captures.value({ out })]);
  t.throws(launch, refusal('feature_not_supported', /no 64-bit address/));
});

test('a pointer takes only USM, and only in a struct that is passed by value', (t) => {
  const out = shared(Int32Array, [0]);
  t.deepEqual(Captures.offsets, { out: 0, from: 8, count: 24 });
  t.regex(Source.declaration('Source'), /global void\* values;/);
  t.is(Captures.value({ out }).out, out);
  t.deepEqual(Captures.value({ count: 2 }), { out: null, from: { first: 0, values: null }, count: 2 });
  t.throws(
    () => Captures.value({ from: { values: new Int32Array(1) } }),
    refusal('invalid', /'from.values'.*USM/),
  );
  t.throws(() => Captures.array(1), refusal('invalid', /element/));
  t.throws(() => sycl.mallocShared(Captures, 1, queue), refusal('invalid', /element/));
  t.throws(() => queue.singleTask(gather, [Source.value({})]), refusal('kernel_argument', /32 bytes/));
  const foreign = sycl.mallocShared(
    Int32Array,
    1,
    new sycl.Queue(queue.device, { context: new sycl.Context(queue.device) }),
  );
  const launch = () => queue.singleTask(gather, [Captures.value({ out: foreign })]);
  t.throws(launch, refusal('kernel_argument', /another context/));
});

test('a TypeScript kernel captures such a struct as an object', async (t) => {
  const c = Source.value({ first: 3, values: shared(Int32Array, [0]) });
  await queue.singleTask({ c }, ({ c }) => void (c.values[0] = c.first)).wait();
  t.is(c.values[0], 3);
});
