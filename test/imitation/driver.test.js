// Each imitation has its vendor's traits, and no other's.
import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import test from 'ava';
import koffi from 'koffi';

import { temporaryFolder } from '../support/child.js';
import { countsOf, imitatedVendor, withOldLoader } from '../support/imitation.js';
import { spirvOf } from '../support/spirv.js';
import * as cl from './opencl.js';

const { call, make, list, context, device, queue, noEvents, memoryFlags } = cl;

const isAmong = (...vendors) => vendors.includes(imitatedVendor);
/** A trait of other vendors has no test here, so it is not listed as skipped. */
const testOn = (...vendors) => (isAmong(...vendors) ? test : () => {});

const queries = {
  type: 0x1000,
  vendorId: 0x1001,
  groupSize: 0x1004,
  allocationBytes: 0x1010,
  parameterBytes: 0x1017,
  alignmentBits: 0x1019,
  singleConfig: 0x101b,
  localBytes: 0x1023,
  queueProperties: 0x102a,
  name: 0x102b,
  version: 0x102f,
  extensions: 0x1030,
  unifiedMemory: 0x1035,
  svm: 0x1053,
  ilVersion: 0x105b,
};
const number = (query) => cl.askNumber('clGetDeviceInfo', device, queries[query]);
const text = (query) => cl.askText('clGetDeviceInfo', device, queries[query]);
const platformName = (platform) => cl.askText('clGetPlatformInfo', platform, 0x902);
const failure = (name) => ({ message: new RegExp(`: ${name}$`) });

const incrementSource = 'kernel void k(global int* a) { a[get_global_id(0)] += 1; }';
const increment = cl.kernelOf(incrementSource);
const [mapToRead, mapToWrite] = [1, 2];

const mapOf = (buffer, flags, bytes) =>
  make('clEnqueueMapBuffer', queue, buffer, 1, flags, 0, bytes, ...noEvents);

/** What one work-item stores in `*a`. */
function resultOf(source, options) {
  const out = cl.emptyBuffer(4);
  cl.run(cl.kernelOf(source, options), [out], [1]);
  return cl.read(out, new Int32Array(1))[0];
}

test('it has the names of its vendor, and says that it is an imitation', (t) => {
  const [gpu, accelerator] = [4, 8];
  const expected = {
    nvidia: ['NVIDIA CUDA', 0x10de, '3.0', gpu, 1],
    amd: ['AMD Accelerated Parallel Processing', 0x1002, '2.0', gpu, 2],
    apple: ['Apple', 0x1027f00, '1.2', gpu, 1],
    intel: ['Intel(R) OpenCL Graphics', 0x8086, '3.0', gpu, 1],
    mobile: ['QUALCOMM Snapdragon(TM)', 0x5143, '2.0', gpu, 1],
    'fpga-emulator': ['Intel(R) FPGA Emulation Platform for OpenCL(TM)', 0x1172, '1.2', accelerator, 1],
    clover: ['Clover', 0x1002, '1.1', gpu, 1],
  };
  t.deepEqual(
    [
      platformName(cl.platform),
      number('vendorId'),
      text('version').split(' ')[1],
      number('type'),
      cl.devices.length,
    ],
    expected[imitatedVendor],
  );
  t.regex(text('name'), /\(imitation\)$/);
});

test('new memory holds junk', (t) => {
  for (const bytes of [64, 9 << 20]) {
    const contents = new Uint8Array(bytes);
    call('clEnqueueReadBuffer', queue, cl.emptyBuffer(bytes), 1, 0, bytes, contents, ...noEvents);
    t.false(contents.includes(0));
  }
});

test("a discrete device brings a kernel's results to the host's own array only for a map", (t) => {
  const values = Int32Array.of(1, 2);
  const buffer = cl.bufferOf(values, memoryFlags.useHost);
  cl.run(increment, [buffer], [2]);
  const isDiscrete = isAmong('nvidia', 'amd', 'intel', 'clover');
  t.is(number('unifiedMemory'), isDiscrete ? 0 : 1);
  t.deepEqual([...values], isDiscrete ? [1, 2] : [2, 3]);

  const address = mapOf(buffer, mapToRead | mapToWrite, 8);
  t.deepEqual([...values], [2, 3]);
  values[0] = 10;
  call('clEnqueueUnmapMemObject', queue, buffer, address, ...noEvents);
  t.deepEqual(cl.read(buffer, new Int32Array(2)), [10, 3]);
});

test('copies are counted each way, and those within the device are not', async (t) => {
  const [a, b, host] = [cl.emptyBuffer(64), cl.emptyBuffer(64), new Uint8Array(64)];
  const rows = [list(0, 0, 0), list(0, 0, 0), list(3, 2, 1), 8, 0, 8, 0];
  const counts = await countsOf(() => {
    call('clEnqueueWriteBuffer', queue, a, 0, 0, 40, host, ...noEvents);
    call('clEnqueueWriteBufferRect', queue, a, 0, ...rows, host, ...noEvents);
    call('clEnqueueCopyBuffer', queue, a, b, 0, 0, 64, ...noEvents);
    cl.read(b, new Int32Array(5));
  });
  t.like(counts, { uploads: 2, uploadedBytes: 46, downloads: 1, downloadedBytes: 20 });
  t.true(counts.blockedMainThreadMilliseconds > 0);
});

/** Whether a command that follows a user event keeps its caller until that event is set. */
async function holdsCaller(name, args, { behindEarlier = false } = {}) {
  const gate = make('clCreateUserEvent', context);
  if (behindEarlier) call('clEnqueueMarkerWithWaitList', queue, 1, list(gate), null);
  const events = behindEarlier ? noEvents : [1, list(gate), null];
  const enqueued = cl.callOffThread(name, queue, ...args, ...events);
  const isHeld = await Promise.race([
    enqueued.then(() => false),
    sleep(isAmong('nvidia') ? 250 : 10_000, true, { ref: false }),
  ]);
  call('clSetUserEventStatus', gate, 0);
  await enqueued;
  call('clFinish', queue);
  return isHeld;
}

test("only NVIDIA's holds the caller of a copy that was not to block", async (t) => {
  const [buffer, host] = [cl.emptyBuffer(64), new Uint8Array(64)];
  const counts = await countsOf(async () => {
    t.is(await holdsCaller('clEnqueueWriteBuffer', [buffer, 0, 0, 64, host]), isAmong('nvidia'));
  });
  t.is(counts.blockedMilliseconds > 0, isAmong('nvidia'));
  t.is(counts.blockedMainThreadMilliseconds, 0);
});

testOn('nvidia')('every kind of copy holds its caller, also behind an earlier command', async (t) => {
  const [buffer, host, origin] = [cl.emptyBuffer(64), new Uint8Array(64), list(0, 0, 0)];
  const [rgbaBytes, flat] = [Uint32Array.of(0x10b5, 0x10d2), list(0x10f1, 2, 2, 0, 0, 0, 0, 0, 0)];
  const image = make('clCreateImage', context, memoryFlags.readWrite, rgbaBytes, flat, null);
  const rows = [buffer, 0, origin, origin, list(3, 2, 1), 8, 0, 8, 0, host];
  const pixels = [image, 0, origin, list(2, 2, 1), 0, 0, host];
  const svm = cl.get('clSVMAlloc', context, memoryFlags.readWrite, 64, 0);
  const copies = {
    clEnqueueReadBuffer: [buffer, 0, 0, 64, host],
    clEnqueueReadBufferRect: rows,
    clEnqueueWriteBufferRect: rows,
    clEnqueueReadImage: pixels,
    clEnqueueWriteImage: pixels,
    clEnqueueSVMMemcpy: [0, svm, host, 64],
  };
  for (const [name, args] of Object.entries(copies)) {
    t.true(await holdsCaller(name, args, { behindEarlier: true }), name);
  }
});

testOn('nvidia')('a copy of pinned memory does not, for as long as it is mapped', async (t) => {
  const [buffer, pinned] = [cl.emptyBuffer(64), cl.emptyBuffer(128, memoryFlags.allocateHost)];
  const address = mapOf(pinned, mapToWrite, 128);
  cl.viewOf(Int32Array, address, 32).fill(7);
  const gate = make('clCreateUserEvent', context);
  const write = (...events) =>
    call('clEnqueueWriteBuffer', queue, buffer, 0, 0, 64, address + 64n, ...events);
  t.like(await countsOf(() => write(1, list(gate), null)), { uploadedBytes: 64, blockedMilliseconds: 0 });
  call('clSetUserEventStatus', gate, 0);
  t.deepEqual(cl.read(buffer, new Int32Array(2)), [7, 7]);

  call('clEnqueueUnmapMemObject', queue, pinned, address, ...noEvents);
  t.true((await countsOf(() => write(...noEvents))).blockedMilliseconds > 0);
});

test('it has the SVM of its vendor', (t) => {
  const capabilities = { nvidia: 1, intel: 1, amd: 3, mobile: 3 }[imitatedVendor];
  const allocates = (flags) => cl.get('clSVMAlloc', context, flags, 64, 0) !== 0n;
  t.is(allocates(memoryFlags.readWrite), capabilities !== undefined);
  t.is(allocates(memoryFlags.fineGrain), capabilities === 3);
  if (capabilities) t.is(number('svm'), capabilities);
  else t.throws(() => number('svm'), failure('INVALID_VALUE'));
});

testOn('amd')('SVM in a context of two devices is in host memory', async (t) => {
  const allocateIn = (some) => countsOf(() => cl.get('clSVMAlloc', cl.contextOf(some), 1, 4096, 0));
  t.like(await allocateIn(cl.devices), { deviceBytesInHostMemory: 4096 });
  t.like(await allocateIn(cl.devices.slice(1)), { deviceBytesInHostMemory: 0 });
});

test('division is by a reciprocal where the vendor has it so, unless a flag is given', (t) => {
  const source = `kernel void k(global float* a) {
    float x = 41 * get_global_id(0), by = a[0];
    a[1 + get_global_id(0)] = (x / by + (((float2)x) / 41).y) / 2 == get_global_id(0) && a[0] * 0x1p-140f / 0x1p-140f == by;
  }`;
  const wrongCount = (options) => {
    const buffer = cl.bufferOf(new Float32Array(1001).fill(41));
    cl.run(cl.kernelOf(source, options), [buffer], [1000]);
    return cl.read(buffer, new Float32Array(1001)).filter((isRight) => !isRight).length;
  };
  t.is(wrongCount(''), isAmong('amd', 'intel', 'mobile') ? 390 : 0);
  const [flag, canRound] = ['-cl-fp32-correctly-rounded-divide-sqrt', !isAmong('mobile', 'clover')];
  t.is((number('singleConfig') & 128) !== 0, canRound);
  if (canRound) t.is(wrongCount(flag), 0);
  else t.throws(() => wrongCount(flag), failure('INVALID_BUILD_OPTIONS'));
});

test('doubles build only where they are claimed', (t) => {
  const source = `#pragma OPENCL EXTENSION cl_khr_fp64 : enable
    kernel void k(global int* a) { double big = 0x1p40; *a = big + 1 - big; }`;
  const hasDoubles = !isAmong('intel', 'apple', 'mobile');
  t.is(text('extensions').includes('cl_khr_fp64'), hasDoubles);
  if (hasDoubles) t.is(resultOf(source), 1);
  else t.throws(() => resultOf(source), failure('BUILD_PROGRAM_FAILURE'));
});

test("only NVIDIA's takes fences in PTX, and no other assembly", (t) => {
  const withAssembly = (code) => `kernel void k(global int* a) { ${code}; *a = 5; }`;
  const refused = failure('BUILD_PROGRAM_FAILURE');
  t.throws(() => resultOf(withAssembly('__asm__ volatile("membar.all;")')), refused);
  if (isAmong('nvidia')) {
    t.is(resultOf(withAssembly('asm volatile("membar.gl;" ::: "memory")')), 5);
    t.is(resultOf('kernel void k(global int* a) { *a = __NV_CL_C_VERSION; }'), 120);
  } else {
    t.throws(() => resultOf(withAssembly('__asm__ volatile("membar.gl;" ::: "memory")')), refused);
  }
});

test('it compiles the versions of OpenCL C that its vendor does', (t) => {
  const later = { nvidia: [120, 300], intel: [120, 300], amd: [120, 200], mobile: [120, 200], clover: [] };
  for (const version of [120, 200, 300]) {
    const flag = `-cl-std=CL${(version / 100).toFixed(1)}`;
    const compile = () => resultOf('kernel void k(global int* a) { *a = __OPENCL_C_VERSION__; }', flag);
    if ((later[imitatedVendor] ?? [120]).includes(version)) t.is(compile(), version);
    else t.throws(compile, failure('INVALID_BUILD_OPTIONS'));
  }
});

test("a launch keeps to the kernel's limit, which on a mobile GPU is below the device's", (t) => {
  const limit = cl.askNumber('clGetKernelWorkGroupInfo', increment, device, 0x11b0);
  t.is(
    limit,
    isAmong('mobile') ? Number(process.env.IMITATED_KERNEL_GROUP_LIMIT ?? 64) : number('groupSize'),
  );
  const buffer = cl.bufferOf(new Int32Array(2 * limit));
  t.throws(() => cl.run(increment, [buffer], [2 * limit], [2 * limit]), failure('INVALID_WORK_GROUP_SIZE'));
  cl.run(increment, [buffer], [2 * limit], [limit]);
  cl.run(increment, [buffer], [2 * limit]);
  t.deepEqual(new Set(cl.read(buffer, new Int32Array(2 * limit))), new Set([2]));
});

testOn('nvidia')('a work-group is at most 64 deep', (t) => {
  const deep = [1, 1, 128];
  t.throws(() => cl.run(increment, [cl.emptyBuffer(4)], deep, deep), failure('INVALID_WORK_ITEM_SIZE'));
});

test('local memory, declared and passed, and the size of parameters are limited', (t) => {
  const kernel = cl.kernelOf(`kernel void k(global int* a, local int* passed) {
    volatile local int declared[256];
    declared[*a & 1] = passed[0] = 1;
    *a = declared[0];
  }`);
  const runWith = (bytes) => {
    call('clSetKernelArg', kernel, 1, bytes, null);
    cl.run(kernel, [cl.emptyBuffer(4)], [1]);
  };
  runWith(number('localBytes') - 1024);
  t.throws(() => runWith(number('localBytes') - 1020), failure('OUT_OF_RESOURCES'));

  const bytes = number('parameterBytes');
  const greedy = cl.kernelOf(`typedef struct { char bytes[${bytes}]; } Big;
    kernel void k(global int* a, Big big) { *a = big.bytes[0]; }`);
  call('clSetKernelArg', greedy, 1, bytes, new Uint8Array(bytes));
  t.throws(() => cl.run(greedy, [cl.emptyBuffer(4)], [1]), failure('OUT_OF_RESOURCES'));
});

test('allocations, sub-buffers and queues keep to what the device states', (t) => {
  t.throws(() => cl.emptyBuffer(number('allocationBytes') + 1), failure('INVALID_BUFFER_SIZE'));
  const alignment = number('alignmentBits') / 8;
  const partAt = (offset) =>
    make('clCreateSubBuffer', cl.emptyBuffer(2 * alignment), 0, 0x1220, list(offset, 4));
  t.notThrows(() => partAt(alignment));
  t.throws(() => partAt(alignment / 2), failure('MISALIGNED_SUB_BUFFER_OFFSET'));

  const makeOutOfOrder = () => make('clCreateCommandQueue', context, device, 1);
  if (number('queueProperties') & 1) t.notThrows(makeOutOfOrder);
  else t.throws(makeOutOfOrder, failure('INVALID_QUEUE_PROPERTIES'));
});

function sharedInts(values) {
  const address = make('clSharedMemAllocINTEL', context, device, null, 4 * values.length, 0);
  const view = cl.viewOf(Int32Array, address, values.length);
  view.set(values);
  return [address, view];
}

function incrementAt(address, count) {
  call('clSetKernelArgMemPointerINTEL', increment, 0, address);
  cl.run(increment, [], [count]);
}

testOn('intel')('shared USM moves for a kernel, a fill or a copy, and back for a touch', async (t) => {
  const [address, view] = sharedInts([1, 2, 3, 4]);
  const uses = [
    [() => [incrementAt(address, 4), incrementAt(address + 8n, 2)], [2, 3, 5, 6]],
    [() => call('clEnqueueMemFillINTEL', queue, address, Int32Array.of(9), 4, 8, ...noEvents), [9, 9, 5, 6]],
    [() => call('clEnqueueMemcpyINTEL', queue, 0, address, address + 8n, 4, ...noEvents), [5, 9, 5, 6]],
  ];
  for (const [use, expected] of uses) {
    t.like(await countsOf(use), { uploads: 1, uploadedBytes: 16, downloads: 0 });
    call('clFinish', queue);
    t.like(await countsOf(() => t.deepEqual([...view], expected)), { uploads: 0, downloads: 1 });
  }
});

testOn('intel')("a buffer's read or write, and a system call, do not move shared USM", (t) => {
  const [address, view] = sharedInts([1, 2]);
  const buffer = cl.emptyBuffer(8);
  incrementAt(address, 2);
  call('clEnqueueWriteBuffer', queue, buffer, 1, 0, 8, address, ...noEvents);
  t.deepEqual(cl.read(buffer, new Int32Array(2)), [1, 2]);
  call('clEnqueueReadBuffer', queue, cl.bufferOf(Int32Array.of(8, 9)), 1, 0, 8, address, ...noEvents);

  const file = openSync(join(temporaryFolder(t), 'file'), 'w');
  t.throws(() => writeSync(file, view), { code: 'EFAULT' });
  closeSync(file);
  t.deepEqual([...view], [2, 3]);
});

testOn('fpga-emulator', 'intel')('it takes SPIR-V through cl_khr_il_program', (t) => {
  t.regex(text('ilVersion'), /^SPIR-V/);
  const spirv = spirvOf(incrementSource);
  const buffer = cl.bufferOf(Int32Array.of(1, 2));
  cl.run(cl.kernelIn(make('clCreateProgramWithILKHR', context, spirv, spirv.length)), [buffer], [2]);
  t.deepEqual(cl.read(buffer, new Int32Array(2)), [2, 3]);

  const byCoreFunction = () => make('clCreateProgramWithIL', context, spirv, spirv.length);
  if (isAmong('intel')) t.notThrows(byCoreFunction);
  else t.throws(byCoreFunction, failure('INVALID_OPERATION'));
});

test('as a loader it has only the functions of OpenCL 1.2', (t) => {
  const loader = koffi.load(withOldLoader.SYCL_NODE_OPENCL_LIBRARY);
  t.notThrows(() => loader.func('void clEnqueueFillBuffer()'));
  for (const name of ['clSVMAlloc', 'clSetKernelArgSVMPointer', 'clCreateProgramWithIL']) {
    t.throws(() => loader.func(`void ${name}()`), { message: /Cannot find function/ });
  }
  t.is(process.env.SYCL_NODE_OPENCL_LIBRARY !== undefined, isAmong('apple'));
});

testOn('clover')('Clover comes before a working driver, and has only OpenCL C 1.1', (t) => {
  t.deepEqual(cl.platforms.map(platformName), ['Clover', 'Portable Computing Language']);
  const withHelper = (storage) =>
    `${storage} int five(void) { return 5; } kernel void k(global int* a) { *a = five(); }`;
  t.is(resultOf(withHelper('')), 5);
  t.throws(() => resultOf(withHelper('static')), failure('BUILD_PROGRAM_FAILURE'));
});
