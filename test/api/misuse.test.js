// Every public function and method, in every state of its object, with values of every wrong type. The members
// are found by reflection, so a new one is covered without a new test.
import test from 'ava';
import fc from 'fast-check';
import * as sycl from 'sycl-node';

import { device, gate, refusal, shared } from '../support/device.js';
import { commonSource } from '../support/kernels.js';

const input = (context) => sycl.KernelBundle.fromSource(context, commonSource);

/** One of each kind of object. `state` is 'live', 'pending' or 'disposed'. */
async function sceneIn(state) {
  const context = new sycl.Context(device);
  const queue = new sycl.Queue({ context, enableProfiling: device.has('queue_profiling') });
  const bundle = await input(context).build();
  const kernel = bundle.getKernel('add');
  const buffer = new sycl.Buffer(new Int32Array(4));
  const view = buffer.subBuffer(1, 2);
  const hostAccessor = await new sycl.Buffer(Int32Array, 1).getHostAccess();
  const [array, pointer] = [shared(Int32Array, [0, 0], queue), sycl.mallocDevice(Int32Array, 2, queue)];
  const { open, opened } = gate();
  const grouped = {};
  const task = queue.hostTask(() => opened);
  queue.memcpy(pointer, array, task);
  const event = queue.submit((h) => {
    Object.assign(grouped, {
      handler: h,
      accessor: buffer.getAccess(h),
      local: new sycl.LocalAccessor(Int32Array, 1, h),
    });
    h.dependsOn(task);
    h.singleTask(kernel, [grouped.accessor, 1]);
  });
  const image = new sycl.UnsampledImage(null, 'r8g8b8a8_unorm', [1, 1]);
  const owners = {
    image,
    queue,
    view,
    buffer,
    hostAccessor,
    pointer,
    kernel,
    bundle,
    input: input(context),
    context,
  };
  if (state !== 'pending') await Promise.all([open(), queue.wait()]);
  if (state === 'disposed') {
    for (const owner of Object.values(owners)) await owner.dispose();
    sycl.free(array);
  }
  const values = {
    range: new sycl.Range(1),
    id: new sycl.Id(0),
    sampler: new sycl.Sampler(),
    structs: sycl.struct({ a: 'int' }).array(2),
    ndRange: new sycl.NdRange(1, 1),
    trace: sycl.startTrace().stop(),
  };
  return {
    open,
    owners,
    objects: { ...owners, ...grouped, ...values, array, event, device, platform: device.platform },
  };
}

const isDisposer = (key) => typeof key === 'symbol' || /^(dispose|release|free)/.test(key);

function membersOf(object) {
  const members = [];
  for (
    let level = Object.getPrototypeOf(object);
    level !== Object.prototype;
    level = Object.getPrototypeOf(level)
  ) {
    for (const key of Object.getOwnPropertyNames(level).filter((name) => name !== 'constructor')) {
      const { get, value } = Object.getOwnPropertyDescriptor(level, key);
      members.push([key, (...args) => (get ?? value).apply(object, args)]);
    }
  }
  return members;
}

function exportedCalls() {
  return Object.entries(sycl).flatMap(([name, value]) => {
    // A selector is called by the library alone, and SyclError takes anything.
    if (name === 'SyclError' || (/Selector$/.test(name) && !/^(aspect|filter)/.test(name))) return [];
    // Its functions are arithmetic, which treats other types as Math does.
    if (name === 'math') return [];
    if (!/^[A-Z]/.test(name)) return [[name, value]];
    const statics = Object.getOwnPropertyNames(value).filter((key) => typeof value[key] === 'function');
    return [
      [name, (...args) => new value(...args)],
      ...statics.map((key) => [key, (...args) => value[key](...args)]),
    ];
  });
}

// prettier-ignore
const junk = [
  undefined, null, true, -1, 0, 1, 1.5, NaN, 2 ** 53, 1n, '', 'read', 'name', Symbol('junk'), [], [null], [1, 1], {},
  { range: 'x' }, Object.create(null), () => {}, Int32Array, Array, new Int32Array(2), new DataView(new ArrayBuffer(4)),
];

/** Makes a call that may succeed or throw a SyclError, and nothing else. */
function attempt(name, call, args, later) {
  const check = (error) => {
    // A class that is passed as a callback throws by itself, and a callback's own error passes through.
    if (error.message === "Constructor Int32Array requires 'new'") return;
    if (!(error instanceof sycl.SyclError)) throw new Error(`${name} threw ${error.stack}`);
  };
  const tidy = (result) => (result instanceof sycl.HostAccessor ? result.release() : result?.stop?.());
  try {
    const result = call(...args);
    if (result instanceof Promise) later.push(result.then(tidy, check));
    else tidy(result);
    return 'accepted';
  } catch (error) {
    check(error);
    return 'refused';
  }
}

for (const state of ['live', 'pending', 'disposed']) {
  test(`any call on ${state} objects succeeds or throws a SyclError`, async (t) => {
    const { objects, owners, open } = await sceneIn(state);
    const values = [...junk, ...Object.values(objects)];
    const samples = fc.sample(fc.array(fc.constantFrom(...values), { minLength: 2, maxLength: 4 }), {
      seed: 7,
      numRuns: 300,
    });
    const argumentLists = [[], ...values.map((value) => [value]), ...samples];
    const later = [];
    const outcomes = { accepted: 0, refused: 0 };
    const calls = [
      ...exportedCalls(),
      ...Object.values(objects)
        .filter((each) => each !== objects.array)
        .flatMap(membersOf),
    ];
    // Disposers come last, so that the others meet the state under test. A build that is accepted is slow.
    for (const [name, call] of calls.sort(([a], [b]) => isDisposer(a) - isDisposer(b))) {
      const lists = /^(build|compile)/.test(name) ? argumentLists.slice(2, values.length) : argumentLists;
      for (const args of lists) outcomes[attempt(name, call, args, later)]++;
    }
    open();
    await Promise.all(later);
    for (const owner of Object.values(owners)) await owner.dispose();
    t.true(outcomes.accepted > 1000 && outcomes.refused > 1000);
  });
}

test('a live handler takes any values in the same way', async (t) => {
  const { objects } = await sceneIn('live');
  const { queue, buffer, handler } = objects;
  const picks = fc.sample(fc.array(fc.nat(), { maxLength: 3 }), { seed: 8, numRuns: 500 });
  let accepted = 0;
  for (const [name] of membersOf(handler)) {
    for (const indices of picks) {
      const describe = (h) => {
        const values = [
          ...junk,
          ...Object.values(objects),
          buffer.getAccess(h),
          new sycl.LocalAccessor(Int32Array, 1, h),
        ];
        h[name](...indices.map((index) => values[index % values.length]));
      };
      if (attempt(name, () => queue.submit(describe), [], []) === 'accepted') accepted++;
    }
  }
  await queue.wait().catch((error) => t.regex(error.message, /Int32Array|Array/));
  t.true(accepted > 20);
});

test('what is disposed refuses work, and may be disposed again', async (t) => {
  const { objects, owners } = await sceneIn('disposed');
  const { queue, buffer, view, pointer, kernel, bundle, context, array } = objects;
  const live = new sycl.Queue();
  const uses = [
    () => queue.submit(() => {}),
    () => sycl.mallocShared(Int32Array, 1, queue),
    () => buffer.getHostAccessSync(),
    () => view.reinterpret(Uint8Array),
    () => pointer.subarray(0),
    () => live.prefetch(array),
    () => new sycl.Buffer(array),
    () => kernel.getInfo('num_args'),
    () => bundle.getKernel('add'),
    () => objects.input.buildSync(),
    () => input(context),
  ];
  for (const use of uses) t.throws(use, { code: 'invalid', message: /disposed|freed/ });
  for (const owner of Object.values(owners)) owner[Symbol.dispose]();
});

test("arguments in SYCL's places are refused with the spelling that works", (t) => {
  const queue = new sycl.Queue(device);
  const x = sycl.mallocShared(Int32Array, 4, queue);
  for (const call of [
    () => queue.copy(x, new Int32Array(4), 2),
    () => queue.memcpy(x, new Int32Array(4), 8n),
    () => queue.fill(x, 1, 2),
    () => queue.memset(x, 0, 8),
    () => queue.prefetch(x, 8),
    () => queue.memAdvise(x, 8, 0),
  ])
    t.throws(call, refusal('invalid', /takes no count.*subarray/));
  for (const offset of [1, [1], new sycl.Id(1)])
    t.throws(() => new sycl.NdRange(4, 2, offset), refusal('invalid', /local, \{ offset \}/));
  t.throws(() => new sycl.NdRange(4, { offset: 1 }), refusal('nd_range', /null, \{ offset \}/));

  const [buffer, image] = [new sycl.Buffer(x.slice()), new sycl.UnsampledImage(null, 'r32_sint', 2)];
  for (const call of [
    () => new sycl.Accessor(buffer),
    () => buffer.getAccess('read'),
    () => buffer.getAccess({ range: 1 }),
  ])
    t.throws(call, refusal('invalid', /or null for a placeholder/));
  t.throws(() => buffer.getAccess(null).subarray(1), refusal('invalid', /Only a kernel/));
  t.throws(() => image.getAccess(null), refusal('invalid', /no placeholder/));
  t.throws(() => new sycl.Accessor(image, null), refusal('invalid', /an UnsampledImage/));
  t.throws(
    () => new sycl.UnsampledImage(new Uint8Array(2), 'r32_sint', 2),
    refusal('invalid', /an Int32Array, but is a Uint8Array/),
  );
});
