// Intel's driver accepts every kind of call that the library makes.
import test from 'ava';
import * as sycl from 'sycl-node';

import { imageFormats } from '../../out/support/image-formats.js';
import { device, kernelsOf, queue, refusal, testIf } from '../support/device.js';
import { commonSource } from '../support/kernels.js';
import { allModes } from '../support/sampling.js';
import { sampleSource, spirvOf } from '../support/spirv.js';
import { assertAccepted, mallocs } from './capture.js';

const { context } = queue;
const { backend } = device;
const bundle = await sycl.KernelBundle.fromSource(context, commonSource).build();
const [add, assign] = ['add', 'assign'].map((name) => bundle.getKernel(name));
const testWithImages = testIf(device.has('image'), 'images');

test('the device describes itself as a GPU', (t) => {
  t.true(device.isGpu);
  for (const kind of ['device', 'host', 'shared']) t.true(device.has(`usm_${kind}_allocations`), kind);
  t.true(device.getInfo('sub_group_sizes').includes(16));
  t.true(device.getInfo('local_mem_size') >= 2 ** 16);
  t.true(device.getInfo('max_mem_alloc_size') <= device.getInfo('global_mem_size'));
  const groupSize = add.getInfo('work_group_size', device);
  t.true(groupSize >= 256 && groupSize <= device.getInfo('max_work_group_size'), `${groupSize}`);
});

test("a build is the driver's own, and fails where the source is wrong", async (t) => {
  await t.throwsAsync(
    kernelsOf('\nkernel void k(void) { missing = 1; }'),
    refusal('build', /:2:\d+: .*missing/),
  );
});

for (const inOrder of [false, true]) {
  test(`copies between all kinds of memory, ${inOrder ? 'in' : 'out of'} order`, async (t) => {
    const on = new sycl.Queue({ inOrder });
    const events = [];
    for (const size of [1, 4099, 2 ** 20]) {
      const [sources, targets] = [0, 1].map(() => [
        new Uint8Array(size + 1),
        ...mallocs.map((malloc) => malloc(Uint8Array, size + 1, on)),
      ]);
      for (const from of sources) {
        for (const to of targets) {
          const first = on.memcpy(to, from);
          events.push(first, on.memcpy(to.subarray(1), from.subarray(0, size), first));
        }
      }
    }
    await assertAccepted(t, events);
  });
}

test('fills of every width, and hints', async (t) => {
  const Triple = sycl.struct({ a: 'int', b: 'int', c: 'int' });
  const Wide = sycl.struct({ a: 'long16', b: 'long16' });
  const lanes = Array.from({ length: 16 }, (_, i) => BigInt(i));
  const fills = [
    [Uint8Array, 1],
    [Int16Array, 258],
    [Float32Array, 1.5],
    [BigInt64Array, 3n],
    [Triple, { a: 1, b: 2, c: 3 }],
    [Wide, { a: lanes, b: lanes.toReversed() }],
  ];
  const events = mallocs.flatMap((malloc) => {
    const hinted = malloc(Int32Array, 1001, queue);
    return [
      ...fills.map(([Type, value]) => queue.fill(malloc(Type, 1001, queue).subarray(1), value)),
      queue.memAdvise(hinted, 0, queue.prefetch(hinted, queue.memset(hinted, 7))),
    ];
  });
  await assertAccepted(t, events);
});

test('launches on each kind of USM, over prime ranges, groups and three dimensions', async (t) => {
  const ranges = [1, 10_007, [3, 5], [2, 3, 7], new sycl.NdRange(512, 256), new sycl.NdRange([4, 6], [2, 3])];
  const events = mallocs.flatMap((malloc) => {
    const values = malloc(Int32Array, 10_008, queue).subarray(1);
    return ranges.map((range) => queue.parallelFor(range, add, [values, 1]));
  });
  await assertAccepted(t, [...events, queue.singleTask(assign, [null, null])]);
});

test('buffers, whole and in boxes, with a host task between their commands', async (t) => {
  const [a, b] = [new sycl.Buffer(new Int32Array(210), [5, 6, 7]), new sycl.Buffer(Int32Array, [5, 6, 7])];
  const box = { offset: [1, 2, 3], range: [2, 3, 4] };
  const actions = [
    (h) => h.parallelFor(210, assign, [b.getAccess(h, 'write', { noInit: true }), a.getAccess(h, 'read')]),
    (h) => h.fill(a.getAccess(h, 'write', box), 1000),
    (h) => h.copy(a.getAccess(h, 'read', box), b.getAccess(h, 'write', box)),
    (h) => {
      const onHost = b.getAccess(h, 'read_write', box);
      h.hostTask(() => t.truthy(onHost.data));
    },
    (h) => h.copy(new Int32Array(24), b.getAccess(h, 'write', box)),
    (h) => h.copy(b.getAccess(h, 'read', box), new Int32Array(24)),
    ...mallocs.flatMap((malloc) => [
      (h) => h.copy(malloc(Int32Array, 24, queue), b.getAccess(h, 'write', box)),
      (h) => h.copy(b.getAccess(h, 'read'), malloc(Int32Array, 210, queue)),
    ]),
  ];
  await assertAccepted(
    t,
    actions.map((action) => queue.submit(action)),
  );
  await Promise.all([a.dispose(), b.dispose()]);
});

test('launches with a global offset', async (t) => {
  const values = sycl.mallocShared(Int32Array, 5000, queue);
  const ranges = [new sycl.NdRange(64, 16, { offset: 3 }), new sycl.NdRange(4099, null, { offset: 7 })];
  await assertAccepted(
    t,
    ranges.flatMap((range) => [
      queue.parallelFor(range, add, [values, 1]),
      queue.parallelFor(range, (item) => (values[item.globalId[0]] = 1)),
    ]),
  );
});

const imageSource = [1, 2, 3]
  .map((n) => {
    const [int, float] = ['int', 'float'].map((type) => type + ['', '', 2, 4][n]);
    return `kernel void move${n}(read_only image${n}d_t from, sampler_t how, write_only image${n}d_t to) {
      write_imagef(to, (${int})(0), read_imagef(from, how, (${float})(0.5f)));
    }`;
  })
  .join('\n');

testWithImages('images of every format and dimension, and samplers of every mode', async (t) => {
  const kernels = await kernelsOf(`#pragma OPENCL EXTENSION cl_khr_3d_image_writes : enable\n${imageSource}`);
  const images = [];
  const move = (format, size, modes) => {
    const [from, to] = [0, 1].map(() => new sycl.UnsampledImage(null, format, size));
    images.push(to);
    from.getHostAccessSync('write').release();
    return queue.submit((h) => {
      const args = [from.getAccess(h), new sycl.Sampler(modes), to.getAccess(h, 'write')];
      h.singleTask(kernels[`move${size.length}`], args);
    });
  };
  await assertAccepted(t, [
    ...Object.keys(imageFormats).flatMap((format) =>
      [[5], [4, 3], [4, 3, 2]].map((size) => move(format, size)),
    ),
    ...allModes.map((modes) => move('r32g32b32a32_sfloat', [4, 3], modes)),
  ]);
  for (const image of images) (await image.getHostAccess('read')).release();
});

testWithImages('arrays of images', async (t) => {
  const kernels = await kernelsOf(`
    kernel void move1(read_only image1d_array_t from, write_only image1d_array_t to) {
      write_imagef(to, (int2)(0, 2), read_imagef(from, (int2)(1, 1)));
    }
    kernel void move2(read_only image2d_array_t from, write_only image2d_array_t to) {
      write_imagef(to, (int4)(0, 0, 2, 0), read_imagef(from, (int4)(1)));
    }`);
  for (const size of [[5], [4, 3]]) {
    const [from, to] = [0, 1].map(() => new sycl.UnsampledImage(null, 'r32_sfloat', size, { arraySize: 3 }));
    from.getHostAccessSync('write').release();
    const event = queue.submit((h) =>
      h.singleTask(kernels[`move${size.length}`], [from.getAccess(h), to.getAccess(h, 'write')]),
    );
    await assertAccepted(t, [event]);
    (await to.getHostAccess('read')).release();
  }
});

test('every kind of command has its times', async (t) => {
  const timed = new sycl.Queue({ enableProfiling: true });
  const values = sycl.mallocDevice(Int32Array, 64, timed);
  const events = [
    timed.parallelFor(64, add, [values, 1]),
    timed.fill(values, 1000),
    timed.memcpy(new Int32Array(64), values),
  ];
  await assertAccepted(t, events);
  for (const event of events) {
    const [submit, start, end] = ['submit', 'start', 'end'].map((at) =>
      event.getProfilingInfo(`command_${at}`),
    );
    t.true(submit <= start && start <= end, `${submit}, ${start}, ${end}`);
  }
});

test('a saved binary, specialized SPIR-V and linked objects give kernels that launch', async (t) => {
  const saved = await sycl.KernelBundle.fromBinary(context, await bundle.getBinary(device)).build();
  t.deepEqual(saved.kernelNames.toSorted(), bundle.kernelNames.toSorted());
  const module = sycl.KernelBundle.fromSpirv(context, spirvOf(sampleSource));
  module.setSpecializationConstant(7, -4);
  const texts = [
    'int two(void); kernel void k(global int* v) { *v = two(); }',
    'int two(void) { return 2; }',
  ];
  const objects = await Promise.all(
    texts.map((text) => sycl.KernelBundle.fromSource(context, text).compile()),
  );
  const values = sycl.mallocDevice(Int32Array, 1, queue);
  await assertAccepted(t, [
    queue.singleTask(saved.getKernel('add'), [values, 1]),
    queue.singleTask((await module.build()).getKernel('tuned'), [sycl.mallocDevice(Float32Array, 1, queue)]),
    queue.singleTask((await sycl.KernelBundle.link(objects)).getKernel('k'), [values]),
  ]);
});

test('native handles make a round trip', async (t) => {
  t.is(sycl.makePlatform(backend, sycl.getNative(device.platform)), device.platform);
  t.is(sycl.makeDevice(backend, sycl.getNative(device)), device);
  t.deepEqual(sycl.makeContext(backend, sycl.getNative(context)).devices, [device]);
  const adopted = sycl.makeQueue(backend, sycl.getNative(queue), context);
  const kernel = sycl.makeKernel(backend, sycl.getNative(add), context);
  const values = sycl.mallocShared(Int32Array, 1, queue);
  const launch = adopted.singleTask(kernel, [values, Int32Array.of(1)]);
  const event = sycl.makeEvent(backend, sycl.getNative(launch), context);
  const again = sycl.makeKernelBundle(backend, sycl.getNative(bundle), context);
  await assertAccepted(t, [queue.singleTask(again.getKernel('multiply'), [values, Int32Array.of(2)], event)]);
  await adopted.dispose();
});

test('a command graph with an open step, executed several times', async (t) => {
  const [a, b] = [0, 1].map(() => sycl.mallocDevice(Int32Array, 64, queue));
  const by = sycl.dynamicParameter(1);
  const on = new sycl.Queue({ inOrder: true });
  const graph = new sycl.CommandGraph(on);
  graph.record(() => {
    for (let i = 0; i < 7; i++) {
      on.fill(a, 1000 + i);
      on.parallelFor(64, add, [a, i === 3 ? by : 1]);
      on.memcpy(b, a);
    }
  });
  const executable = await graph.finalize();
  for (const each of [on, queue, on]) await assertAccepted(t, [each.executeGraph(executable)]);
});
