// What is particular to Level Zero. The rest of the suite runs on it too.
import { chmodSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

import * as sycl from 'sycl-node';

import { findTools } from '../../out/program/tools.js';
import { temporaryFolder, valueOf } from '../support/child.js';
import { contents, device, kernelsOf, queue, refusal, sequence, shared, testIf } from '../support/device.js';
import { commonKernels } from '../support/kernels.js';
import { spirvOf } from '../support/spirv.js';
import { driver } from './native.js';

const isLevelZero = device.backend === 'level_zero';
const test = testIf(isLevelZero, 'a Level Zero driver');
const testCounted = testIf(isLevelZero && process.env.ZE_TEST_DRIVER, 'the Level Zero test driver');
const { add, multiply } = isLevelZero ? await commonKernels(queue) : {};

/** How often each function is called during some work. */
async function callsDuring(names, work) {
  const before = names.map((name) => driver.calls(name));
  await work();
  return names.map((name, i) => driver.calls(name) - before[i]);
}

testCounted('a kernel is one append, and creates nothing', async (t) => {
  const inOrder = new sycl.Queue({ inOrder: true });
  const value = shared(Int32Array, [0]);
  const batch = () =>
    sequence(100, () => inOrder.singleTask(add, [value, 1]))
      .at(-1)
      .wait();
  await batch();
  const appends = ['LaunchKernel', 'Barrier', 'WaitOnEvents', 'SignalEvent'].map(
    (name) => `zeCommandListAppend${name}`,
  );
  const creations = ['zeEventCreate', 'zeEventPoolCreate', 'zeCommandListCreateImmediate', 'zeKernelCreate'];
  const counts = await callsDuring([...appends, ...creations], async () => {
    for (let i = 0; i < 10; i++) await batch();
  });
  t.deepEqual(counts, [1000, 0, 0, 0, 0, 0, 0, 0]);
  t.is(value[0], 1100);
});

testCounted(
  'over a million commands with no wait, event pools level off and an early event stays complete',
  (t) => {
    const inOrder = new sycl.Queue({ inOrder: true, context: new sycl.Context(device) });
    const memory = sycl.mallocDevice(Int32Array, 1, inOrder);
    const early = inOrder.fill(memory, 1);
    const handle = sycl.getNative(early);
    const pools = sequence(10, () => {
      for (let i = 0; i < 100_000; i++) inOrder.fill(memory, i);
      return driver.live('pool');
    });
    t.true(pools[9] < 40, `pools: ${pools}`);
    t.is(early.status, 'complete');
    t.is(sycl.makeEvent('level_zero', handle, inOrder.context).status, 'complete');
    inOrder.waitSync();
  },
);

test('dependent work on two queues, and on their copy engines, is ordered', async (t) => {
  const queues = [new sycl.Queue({ inOrder: true }), new sycl.Queue()];
  const value = sycl.mallocDevice(Int32Array, 1, queue);
  const results = sequence(200, () => new Int32Array(1));
  let last = queue.fill(value, 0);
  results.forEach((result, i) => {
    last = queues[0].memcpy(value, Int32Array.of(i), last);
    last = queues[1].singleTask(add, [value, 1], last);
    last = queues[0].singleTask(multiply, [value, 2], last);
    last = queues[1].memcpy(result, value, last);
  });
  await last.wait();
  t.deepEqual(
    results.map(([result]) => result),
    sequence(200, (i) => 2 * i + 2),
  );
});

testCounted("each kernel's own event is waited for, which is what writes its printf", async (t) => {
  const program = async (sycl, { commonKernels }) => {
    const { driver } = await import('./test/level-zero/native.js');
    const queue = new sycl.Queue({ inOrder: true });
    const { add } = await commonKernels(queue);
    const value = sycl.mallocShared(Int32Array, 1, queue);
    for (let i = 0; i < 50; i++) queue.singleTask(add, [value, 1]);
    await queue.wait();
    return Number(driver.calls('zeEventHostSynchronize'));
  };
  t.true((await valueOf(t, program)) >= 50);
});

testCounted('a small copy behind pending work is a region, whose append never blocks', async (t) => {
  const program = async (sycl) => {
    const { driver } = await import('./test/level-zero/native.js');
    const queue = new sycl.Queue({ inOrder: true });
    const memory = sycl.mallocDevice(Uint8Array, 2 ** 26, queue);
    const result = new Uint8Array(3);
    queue.fill(memory, 7);
    await queue.memcpy(result, memory.subarray(1, 4)).wait();
    const appends = ['Copy', 'CopyRegion'].map((name) => driver.calls(`zeCommandListAppendMemory${name}`));
    return [...result, ...appends.map(Number)];
  };
  t.deepEqual(await valueOf(t, program), [7, 7, 7, 0, 1]);
});

testCounted(
  "no copy to or from an ordinary array is one that Intel's driver makes inside the append",
  async (t) => {
    const before = driver.blockingCopies();
    for (const malloc of [sycl.mallocDevice, sycl.mallocShared, sycl.mallocHost]) {
      for (const size of [1, 2 ** 16, 2 ** 16 + 1, 10 * 2 ** 20, 10 * 2 ** 20 + 1]) {
        const memory = malloc(Uint8Array, size, queue);
        const [given, alone, behind] = [1, 2, 3].map((byte) => Buffer.alloc(size, `${byte}abcdef`));
        await queue.memcpy(memory, given).wait();
        await queue.memcpy(alone, memory).wait();
        await queue.memcpy(behind, memory, queue.memcpy(memory, given, queue.fill(memory, 9))).wait();
        t.true(given.equals(alone) && given.equals(behind), `${malloc.name} of ${size}`);
        t.is(driver.blockingCopies(), before, `${malloc.name} of ${size}`);
        sycl.free(memory);
      }
    }
  },
);

testCounted('wide fills move on to new lists, in order, and the used lists are destroyed', async (t) => {
  const inOrder = new sycl.Queue({ inOrder: true });
  const values = sycl.mallocShared(Int32Array, 2000, inOrder);
  const listsBefore = driver.live('list');
  const [created] = await callsDuring(['zeCommandListCreateImmediate'], async () => {
    for (let i = 0; i < values.length; i++) inOrder.fill(values.subarray(i), 1000 + i);
    await inOrder.wait();
  });
  t.deepEqual(
    [...values],
    sequence(2000, (i) => 1000 + i),
  );
  t.is(created, 7);
  for (let turn = 0; turn < 500 && driver.live('list') > listsBefore + 1; turn++) await setTimeout(10);
  t.true(driver.live('list') <= listsBefore + 1);
});

for (const build of [22192, 22286]) {
  testCounted(`the clamping modes are right on build ${build} of Intel's driver`, async (t) => {
    const program = async (sycl) => {
      const queue = new sycl.Queue();
      const source = `kernel void outside(global float* out, read_only image2d_t image, sampler_t sampler) {
        *out = read_imagef(image, sampler, (float2)(-3.0f, 0.5f)).x;
      }`;
      const kernel = (await sycl.KernelBundle.fromSource(queue.context, source).build()).getKernel('outside');
      const image = new sycl.UnsampledImage(Float32Array.of(5, 5, 5, 5), 'r32g32b32a32_sfloat', [1, 1]);
      const out = sycl.mallocShared(Float32Array, 2, queue);
      ['clamp_to_edge', 'clamp'].forEach((addressing, i) => {
        const sampler = new sycl.Sampler({ addressing });
        queue.submit((h) => h.singleTask(kernel, [out.subarray(i), image.getAccess(h, 'read'), sampler]));
      });
      await queue.wait();
      return [...out];
    };
    t.deepEqual(await valueOf(t, program, { env: { ZE_TEST_INTEL_BUILD: `${build}` } }), [5, 0]);
  });
}

test('a kernel follows pointers that are stored in USM', async (t) => {
  const { gather } = await kernelsOf(`kernel void gather(global int* out, global const ulong* addresses) {
    out[get_global_id(0)] = *(global const int*)addresses[get_global_id(0)];
  }`);
  const targets = [sycl.mallocDevice, sycl.mallocHost, sycl.mallocShared].map((malloc) =>
    malloc(Int32Array, 1, queue),
  );
  const filled = targets.map((target, i) => queue.fill(target, 7 + i));
  const out = shared(Int32Array, [0, 0, 0]);
  await queue
    .parallelFor(3, gather, [out, shared(BigUint64Array, targets.map(sycl.getNative))], filled)
    .wait();
  t.deepEqual([...out], [7, 8, 9]);
  targets.forEach(sycl.free);
});

test('an allocation over 4 GiB is refused', (t) => {
  t.throws(() => sycl.mallocDevice(Float64Array, 2 ** 29 + 1, queue), refusal('memory_allocation', /limit/));
});

test('fills wider than the driver takes are right at any length, and in boxes', async (t) => {
  for (const length of [1, 3, 8192, 8193, 40_001]) {
    const array = shared(Float64Array, new Float64Array(length + 2));
    await queue.fill(array.subarray(1, -1), Math.PI).wait();
    t.deepEqual([array[0], array.filter((x) => x === Math.PI).length, array.at(-1)], [0, length, 0]);
  }
  const matrix = new sycl.Buffer(BigInt64Array, [3, 3]);
  queue.submit((h) => h.fill(matrix.getAccess(h, 'write', { offset: [1, 1] }), -2n));
  t.deepEqual((await contents(matrix)).map(Number), [0, 0, 0, 0, -2, -2, 0, -2, -2]);
});

testCounted('prefetch and advice reach the driver for shared memory alone', async (t) => {
  const memories = [shared(Int32Array, [1]), sycl.mallocDevice(Int32Array, 1, queue)];
  const counts = await callsDuring(
    ['zeCommandListAppendMemoryPrefetch', 'zeCommandListAppendMemAdvise'],
    async () => {
      for (const memory of memories) await queue.memAdvise(memory, 2, queue.prefetch(memory)).wait();
    },
  );
  t.deepEqual(counts, [1, 1]);
  t.throws(() => queue.memAdvise(memories[0], 99), refusal('invalid', /from 0 to 7/));
});

test("times are nanoseconds, also when the device's counter wraps", async (t) => {
  const timed = new sycl.Queue({ enableProfiling: true, inOrder: true });
  const value = shared(Int32Array, [0]);
  const moments = [];
  await timed.singleTask(add, [value, 1]).wait();
  const start = process.hrtime.bigint();
  for (let i = 0; i < 6; i++) {
    const event = timed.singleTask(add, [value, 1]);
    moments.push(...['submit', 'start', 'end'].map((moment) => event.getProfilingInfo(`command_${moment}`)));
    if (i < 5) await setTimeout(250);
  }
  const [span, onHost] = [moments.at(-1) - moments[0], process.hrtime.bigint() - start];
  t.true(moments.every((moment, i) => i === 0 || moment >= moments[i - 1]));
  t.true(span > 1_240_000_000n && span <= onHost, `${span} of ${onHost}`);
});

testIf(isLevelZero && device.getInfo('partition_max_sub_devices') > 1, 'Level Zero sub-devices')(
  'sub-devices are the same objects each time',
  (t) => {
    const parts = device.createSubDevices({ affinityDomain: 'numa' });
    t.is(parts.length, device.getInfo('partition_max_sub_devices'));
    t.is(device.createSubDevices({ affinityDomain: 'next_partitionable' })[1], parts[1]);
    t.is(sycl.makeDevice('level_zero', sycl.getNative(parts[1])), parts[1]);
    t.is(parts[0].getInfo('parent_device'), device);
  },
);

testCounted('running out of memory throws at the call, and the queue goes on', async (t) => {
  const value = shared(Int32Array, [0]);
  const lack = refusal('memory_allocation', /OUT_OF_DEVICE_MEMORY/);
  driver.inject('out-of-memory', 2);
  t.throws(() => sycl.mallocDevice(Int32Array, 1, queue), lack);
  driver.inject('out-of-memory-append', 1);
  t.throws(() => queue.singleTask(add, [value, 1]), lack);
  await queue.singleTask(add, [value, 2]).wait();
  t.is(value[0], 2);
});

for (const wait of ['wait', 'waitSync']) {
  testCounted(`a lost device is an asynchronous error of ${wait}, and another device goes on`, async (t) => {
    const program = async (sycl, { commonKernels }, wait) => {
      const { driver } = await import('./test/level-zero/native.js');
      const [lost, other] = sycl.Device.getDevices().map(
        (device) => new sycl.Queue(device, { inOrder: true, enableProfiling: wait === 'waitSync' }),
      );
      const { add } = await commonKernels(lost);
      const [mine, theirs] = [lost, other].map((queue) => sycl.mallocShared(Int32Array, 1, queue));
      const outcome = (queue) => (async () => queue[wait]())().catch((error) => error.nativeCode);
      driver.inject('device-lost', 3);
      for (let i = 0; i < 10; i++) lost.singleTask(add, [mine, 1]);
      const first = await outcome(lost);
      lost.singleTask(add, [mine, 1]);
      const later = await outcome(lost);
      await other.singleTask(add, [theirs, 5]).wait();
      return [first, later, mine[0] <= 3, theirs[0]];
    };
    const lost = 'ZE_RESULT_ERROR_DEVICE_LOST';
    const env = { ONEAPI_DEVICE_SELECTOR: 'level_zero:*' };
    t.deepEqual(await valueOf(t, program, { input: wait, env }), [lost, lost, true, 5]);
  });
}

testCounted('a prime range runs on a driver without global offsets', async (t) => {
  const program = async (sycl, { commonKernels }) => {
    const queue = new sycl.Queue();
    const values = sycl.mallocShared(Int32Array, 4099, queue);
    await queue.parallelFor(4099, (await commonKernels(queue)).add, [values, 1]).wait();
    return values.every((value) => value === 1);
  };
  t.true(await valueOf(t, program, { env: { ZE_TEST_NO_EXTENSIONS: '1' } }));
});

testCounted('without global offsets in the driver, only a TypeScript kernel takes one', async (t) => {
  const program = async (sycl, { commonKernels }) => {
    const queue = new sycl.Queue();
    const values = sycl.mallocShared(Int32Array, 3, queue);
    const { add } = await commonKernels(queue);
    const from = (offset) => new sycl.NdRange(2, null, { offset });
    await queue.parallelFor(from(0), add, [values, 1]).wait();
    await queue
      .parallelFor(from(1), { values }, (item, { values }) => (values[item.globalId[0]] += 2))
      .wait();
    try {
      queue.parallelFor(from(1), add, [values, 1]);
    } catch ({ code }) {
      return [code, ...values];
    }
  };
  const env = { ZE_TEST_NO_EXTENSIONS: '1' };
  t.deepEqual(await valueOf(t, program, { env }), ['feature_not_supported', 1, 3, 2]);
});

async function buildWithPath(t, PATH, more = {}) {
  const program = async (sycl) => {
    const queue = new sycl.Queue();
    const out = sycl.mallocShared(Int32Array, 1, queue);
    try {
      const input = sycl.KernelBundle.fromSource(queue.context, 'kernel void k(global int* v) { *v = 1; }');
      await queue.singleTask((await input.build({ devices: [queue.device] })).getKernel('k'), [out]).wait();
      return out[0];
    } catch ({ code, message }) {
      return `${code}: ${message}`;
    }
  };
  return valueOf(t, program, { env: { PATH, SYCL_NODE_CACHE: '0', ...more } });
}

test('OpenCL C with no compiler says what to install, unless it is in the cache', async (t) => {
  const empty = temporaryFolder(t);
  t.regex(await buildWithPath(t, empty), /^feature_not_supported: .*ocloc.*clang and llvm-spirv/);
  const cache = { SYCL_NODE_CACHE: '1', SYCL_NODE_CACHE_DIR: temporaryFolder(t) };
  t.is(await buildWithPath(t, process.env.PATH, cache), 1);
  t.is(await buildWithPath(t, empty, cache), 1);
});

test('ocloc comes first, and clang serves where it does not know the device', async (t) => {
  const folder = temporaryFolder(t);
  // PoCL, under the test driver, runs ld for a kernel that it has not cached.
  for (const { path } of ['clang', 'llvm-spirv', 'ld'].flatMap((name) => findTools(name))) {
    try {
      symlinkSync(path, join(folder, path.split('/').at(-1)));
    } catch ({ code }) {
      t.is(code, 'EEXIST');
    }
  }
  const standIn = (body) => {
    writeFileSync(join(folder, 'ocloc'), `#!${process.execPath}\n${body}`);
    chmodSync(join(folder, 'ocloc'), 0o755);
  };
  // Its module writes 2, which tells it from the source's.
  writeFileSync(join(folder, 'two.spv'), spirvOf('kernel void k(global int* v) { *v = 2; }'));
  standIn(`const after = (flag) => process.argv[process.argv.indexOf(flag) + 1];
    require('fs').copyFileSync(__dirname + '/two.spv', after('-out_dir') + '/' + after('-output') + '.spv');`);
  t.is(await buildWithPath(t, folder), 2);
  standIn('console.log("Could not determine device target"); process.exit(1);');
  t.is(await buildWithPath(t, folder), 1);
});
