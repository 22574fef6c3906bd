import { inspect } from 'node:util';
import test from 'ava';
import fc from 'fast-check';
import * as sycl from 'sycl-node';

import { seal, unseal } from '../../out/program/checksum.js';
import {
  device,
  isSimulated,
  kernelsOf,
  mechanisms,
  queue,
  refusal,
  sequence,
  testIf,
} from '../support/device.js';
import { countOf, launchesOf, ndRangeOf } from '../support/offsets.js';
import { indicesOf } from '../support/run-kernel.js';
import { spirvOf } from '../support/spirv.js';

const source = `kernel void report(global ulong* out) {
  size_t at = 0;
  for (int d = 2; d >= 0; d--) at = at * get_global_size(d) + get_global_id(d) - get_global_offset(d);
  for (int d = 0; d < 3; d++) {
    global ulong* row = out + 4 * (3 * at + 2 - d);
    row[0] = get_global_id(d);
    row[1] = get_global_offset(d);
    row[2] = get_group_id(d) * get_local_size(d) + get_local_id(d);
    row[3] = get_global_id(d) / 1000;
  }
}`;

function reportOf({ global, offset }) {
  const padded = (values) => [0, 0, ...values].slice(-3);
  return indicesOf(global).flatMap((index) =>
    padded(index).flatMap((place, axis) => {
      const start = padded(offset)[axis];
      const id = start + place;
      return [id, start, place, Math.floor(id / 1000)];
    }),
  );
}

async function reported(kernel, launch) {
  const out = sycl.mallocShared(BigUint64Array, 12 * countOf(launch.global), queue);
  await queue.parallelFor(ndRangeOf(launch), kernel, [out]).wait();
  return Array.from(out, Number);
}

const { context } = queue;
const built = await sycl.KernelBundle.fromSource(context, source).build();
const report = built.getKernel('report');

const splitSource = `
  kernel void unaware(global int* v, int row, int column, int width) {
    v[(get_global_id(1) - row) * width + get_global_id(0) - column] += 1;
  }
  kernel void sized(global int* v, int row, int column, int width) {
    v[(get_global_id(1) - row) * width + get_global_id(0) - column] += get_global_size(0) == width;
  }
  kernel void grouped(global int* v) { v[get_group_id(2)] = get_global_size(0); }`;
const splitBundle = await sycl.KernelBundle.fromSource(context, splitSource).build({ devices: [device] });

const forms = {
  'An OpenCL C kernel': [test, () => report],
  'A SPIR-V kernel': [
    testIf(mechanisms['SPIR-V'] !== 'no', 'SPIR-V'),
    async () => (await sycl.KernelBundle.fromSpirv(context, spirvOf(source)).build()).getKernel('report'),
  ],
  'An adopted kernel': [
    test,
    () => sycl.makeKernel(device.backend, sycl.getNative(report), context, { device }),
  ],
};

for (const [form, [testForm, make]] of Object.entries(forms)) {
  testForm(`${form} sees the offset in its global id alone`, async (t) => {
    const kernel = await make();
    const launches = fc.oneof(...[[4], [2, 4], [1, 2, 4]].map((local) => launchesOf(local, 2 ** 31 - 100)));
    const property = fc.asyncProperty(launches, async (launch) => {
      t.deepEqual(await reported(kernel, launch), reportOf(launch));
    });
    await fc.assert(property, { seed: 3, numRuns: 12 });
  });
}

test('an offset beyond 31 bits is right, or is refused as too large for the device', async (t) => {
  for (const start of [2 ** 31 - 2, 2 ** 32 - 8, 2 ** 32 - 2, 2 ** 40]) {
    const launch = { global: [4], local: [4], offset: [start] };
    try {
      t.deepEqual(await reported(report, launch), reportOf(launch));
    } catch (error) {
      if (!(error instanceof sycl.SyclError) || start + 4 < 2 ** 32) throw error;
      t.regex(error.message, /offset \[\d+\] is too large for the range \[4\], as their sum can be at most/);
    }
  }
});

test('a narrow range has all the bits of its offset', async (t) => {
  const { high } = await kernelsOf('kernel void high(global int* v) { *v = get_global_offset(0) >> 20; }');
  const out = sycl.mallocShared(Int32Array, 1, queue);
  await queue.parallelFor(new sycl.NdRange(1, 1, { offset: 5 * 2 ** 20 }), high, [out]).wait();
  t.is(out[0], 5);
});

test('a prime range with an offset runs each point once, and no kernel sees it in parts', async (t) => {
  const [global, offset] = [
    [2, isSimulated ? 2053 : 100_003],
    [7, 1_000_001],
  ];
  const { aware } = await kernelsOf(`kernel void aware(global int* v, int row, int column, int width) {
    v[(get_global_id(1) - row) * width + get_global_id(0) - column] +=
      get_global_offset(0) == column && get_global_offset(1) == row && get_global_offset(2) == 0;
  }`);
  for (const kernel of [splitBundle.getKernel('unaware'), splitBundle.getKernel('sized'), aware]) {
    const out = sycl.mallocShared(Int32Array, countOf(global), queue);
    await queue
      .parallelFor(new sycl.NdRange(global, null, { offset }), kernel, [out, ...offset, global[1]])
      .wait();
    t.deepEqual([...new Set(out)], [1]);
  }
});

async function widthsSeenBy(bundle, offset) {
  const out = sycl.mallocShared(Int32Array, 2, queue);
  const range = new sycl.NdRange([2, 1, 3], [1, 1, 1], { offset });
  await queue.parallelFor(range, bundle.getKernel('grouped'), [out]).wait();
  return [...out];
}

/** The same file, as it was written before launches had offsets. */
function asOlderFile(bytes) {
  const text = Buffer.from(unseal(bytes)).toString('latin1');
  return seal([Buffer.from(text.replaceAll('"thirdOffset"', '"unknownName"'), 'latin1')]);
}

test('an offset in the slowest of three dimensions is not taken for a size', async (t) => {
  const binary = await splitBundle.getBinary(device);
  const [saved, older] = await Promise.all(
    [binary, asOlderFile(binary)].map((bytes) =>
      sycl.KernelBundle.fromBinary(context, bytes).build({ devices: [device] }),
    ),
  );
  t.deepEqual(await widthsSeenBy(splitBundle, [9, 0, 0]), [3, 3]);
  t.deepEqual(await widthsSeenBy(saved, [9, 0, 0]), [3, 3]);
  t.deepEqual(await widthsSeenBy(older, [0, 9, 9]), [3, 3]);
  await t.throwsAsync(widthsSeenBy(older, [9, 0, 0]), refusal('kernel_not_supported', /Build it again/));
  const adopted = sycl.makeKernelBundle(device.backend, sycl.getNative(splitBundle), context, { device });
  t.deepEqual(await widthsSeenBy(adopted, [0, 9, 9]), [3, 3]);
  await t.throwsAsync(widthsSeenBy(adopted, [9, 0, 0]), refusal('kernel_not_supported', /adopted again/));
  // On Level Zero its kernels must go before the module that it borrows.
  adopted.dispose();
});

test('launches with and without an offset can be in flight together', async (t) => {
  const { mark } = await kernelsOf(`kernel void mark(global int* v) {
    v[get_global_id(0) - get_global_offset(0)] = get_global_id(0);
  }`);
  const outs = sequence(isSimulated ? 8 : 200, () => sycl.mallocShared(Int32Array, 64, queue));
  const startOf = (turn) => (turn % 2) * turn;
  outs.forEach((out, turn) =>
    queue.parallelFor(new sycl.NdRange(64, 8, { offset: startOf(turn) }), mark, [out]),
  );
  await queue.wait();
  t.deepEqual(
    outs.map((out) => out[63]),
    outs.map((_, turn) => startOf(turn) + 63),
  );
});

test('groups that are left open can be required by the kernel, and have local memory', async (t) => {
  const { reverse } = await kernelsOf(`__attribute__((reqd_work_group_size(4, 1, 1)))
  kernel void reverse(global int* v, local int* tile) {
    tile[get_local_id(0)] = get_global_id(0);
    barrier(CLK_LOCAL_MEM_FENCE);
    v[get_global_id(0)] = tile[3 - get_local_id(0)];
  }`);
  const out = sycl.mallocShared(Int32Array, 9, queue);
  const range = new sycl.NdRange(8, null, { offset: 1 });
  await queue
    .submit((h) => h.parallelFor(range, reverse, [out, new sycl.LocalAccessor(Int32Array, 4, h)]))
    .wait();
  t.deepEqual([...out], [0, 4, 3, 2, 1, 8, 7, 6, 5]);
});

test('an NdRange tells its offset, and refuses a bad one', (t) => {
  const open = new sycl.NdRange([4, 6], null, { offset: new sycl.Id(2 ** 30, 2 ** 30) });
  t.deepEqual([...open.offset], [2 ** 30, 2 ** 30]);
  t.deepEqual([...new sycl.NdRange([4, 6], [2, 2]).offset], [0, 0]);
  t.is(
    inspect(new sycl.NdRange(8, null, { offset: 3 })),
    'NdRange { global: [ 8 ], local: null, offset: [ 3 ] }',
  );
  t.throws(() => open.localRange, refusal('nd_range', /no local range/));
  t.throws(() => open.groupRange, refusal('nd_range', /no local range/));
  t.throws(() => new sycl.NdRange(8, null), refusal('nd_range', /only with an offset/));
  t.throws(() => new sycl.NdRange([8, 8], null, { offset: 1 }), refusal('nd_range', /offset.*dimensions/));
  t.throws(() => new sycl.NdRange(8, 4, { offset: 2 ** 53 - 4 }), refusal('nd_range', /below 2\^53/));
  for (const offset of [-1, 0.5, NaN, 1n, '1', null, [], [-1]])
    t.throws(() => new sycl.NdRange(8, 4, { offset }), refusal('nd_range', /The offset/));
});
