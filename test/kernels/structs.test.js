import test from 'ava';
import fc from 'fast-check';
import * as sycl from 'sycl-node';
import { sort } from 'sycl-node/algorithms';

import {
  contents,
  device,
  kernelsOf,
  queue,
  refusal,
  mechanisms,
  sequence,
  testIf,
} from '../support/device.js';
import { hasDoubles, testOnDriver } from '../support/run-kernel.js';
import { spirvOf } from '../support/spirv.js';

const Tag = sycl.struct({ kind: 'uchar', serial: 'long' });
const Body = sycl.struct({ mass: 'float', position: 'float3', tag: Tag, id: 'ushort' });
const bodyAt = (i) => ({ mass: i + 0.5, position: [i, -i, 2], tag: { kind: i, serial: -BigInt(i) }, id: 7 });

function sharedBodies(length) {
  const bodies = sycl.mallocShared(Body, length, queue);
  for (let i = 0; i < length; i++) bodies.set(i, bodyAt(i));
  return bodies;
}

testOnDriver("the layout is the device compiler's own", async (t) => {
  const scalars = [
    'char',
    'uchar',
    'short',
    'int',
    'uint',
    'long',
    'float',
    ...(hasDoubles ? ['double'] : []),
  ];
  const number = fc
    .tuple(fc.constantFrom(...scalars), fc.constantFrom('', '', 2, 3, 3, 4, 8, 16))
    .map((parts) => parts.join(''));
  const { anyStruct } = fc.letrec((tie) => ({
    field: fc.oneof(
      { maxDepth: 3 },
      { arbitrary: number, weight: 4 },
      { arbitrary: tie('anyStruct'), weight: 1 },
    ),
    anyStruct: fc
      .array(tie('field'), { minLength: 1, maxLength: 6 })
      .map((types) => sycl.struct(Object.fromEntries(types.map((type, i) => [`f${i}`, type])))),
  }));
  // All share one build.
  const types = fc.sample(anyStruct, { seed: 8, numRuns: 150 });
  const facts = types.flatMap((Type, n) => [
    [`sizeof(S${n})`, Type.byteSize],
    ...Object.entries(Type.offsets).map(([name, offset]) => [`__builtin_offsetof(S${n}, ${name})`, offset]),
  ]);
  const { measure } = await kernelsOf(`${types.map((Type, n) => Type.declaration(`S${n}`)).join('')}
    kernel void measure(global uint* out) { ${facts.map(([fact], i) => `out[${i}] = ${fact};`).join('\n')} }`);
  const out = sycl.mallocShared(Uint32Array, facts.length, queue);
  await queue.singleTask(measure, [out]).wait();
  t.deepEqual(
    facts.map(([fact], i) => [fact, out[i]]),
    facts,
  );
});

test('an array gives back what was set, and a wrong value changes nothing', (t) => {
  const bodies = Body.array(sequence(3, bodyAt));
  t.deepEqual([...bodies.subarray(1)], [bodyAt(1), bodyAt(2)]);
  t.is(bodies.bytes.length, 3 * Body.byteSize);
  bodies.set(0, { tag: { kind: 9 } });
  t.deepEqual(bodies.get(0).tag, { kind: 9, serial: 0n });
  for (const [value, message] of [
    [{ mass: 5, id: -1 }, /'id' must be a whole number from 0 to 65535/],
    [{ mass: 5, position: [1, 2] }, /'position' must be an array of 3/],
    [{ mass: 5, tag: { knid: 1 } }, /'tag' has no field 'knid'/],
    [5, /must be an object/],
  ]) {
    t.throws(() => bodies.set(1, value), refusal('invalid', message));
  }
  t.deepEqual(bodies.get(1), bodyAt(1));
  t.throws(() => bodies.get(3), refusal('invalid', /below the length, 3/));
  const halves = [0.333251953125, -65504, 2 ** -24, Infinity];
  t.deepEqual(
    sycl
      .struct({ h: 'half4' })
      .array([{ h: halves }])
      .get(0).h,
    halves,
  );
});

test('names that are not identifiers never reach source code', (t) => {
  for (const name of ['a; int b', '1', '', '__proto__', 'é', 'x\n#define y']) {
    t.throws(() => sycl.struct({ [name]: 'int' }), refusal('invalid', /identifier/));
    t.throws(() => Body.declaration(name), refusal('invalid', /identifier/));
  }
  t.throws(() => sycl.struct({ float4: 'int' }).declaration('S'), refusal('invalid', /'float4' is a word/));
  for (const fields of [{}, { a: 'float5' }, { a: Float32Array }])
    t.throws(() => sycl.struct(fields), refusal('invalid'));
  const nested = (depth, width) =>
    sequence(depth).reduce(
      (inner) => sycl.struct(Object.fromEntries(sequence(width, (i) => [`f${i}`, inner]))),
      'int',
    );
  for (const width of [1, 2]) t.throws(() => nested(40, width), refusal('invalid', /at most 4096 fields/));
});

test('a TypeScript kernel reads and writes fields, whole structs and values', async (t) => {
  const bodies = sharedBodies(5);
  const copies = new sycl.Buffer(Body, [2, 2]);
  const step = sycl.struct({ by: 'float3', tag: Tag }).value({ by: [1, 2, 3], tag: { serial: 2n ** 60n } });
  await queue
    .submit((h) => {
      const captures = { bodies: bodies.subarray(1), copies: copies.getAccess(h, 'write'), step };
      h.parallelFor(4, captures, (i, { bodies, copies, step }) => {
        copies[i >> 1][i & 1] = bodies[i];
        const body = bodies[i];
        const { mass, position } = body;
        for (let axis = 0; axis < position.length; axis++) position[axis] += mass * step.by[axis];
        if (i === 0) body.position = [position[2], position[1], position[0]];
        (i & 1 ? body.tag : copies[i >> 1][0].tag).serial += step.tag.serial;
        body.id -= 8;
      });
    })
    .wait();
  const moved = (i) => ({
    ...bodyAt(i),
    id: 65535,
    position: bodyAt(i).position.map((x, axis) => x + (i + 0.5) * (axis + 1)),
  });
  const tagged = (body) => ({ ...body, tag: { ...body.tag, serial: body.tag.serial + 2n ** 60n } });
  t.deepEqual(
    [...bodies],
    [
      bodyAt(0),
      { ...moved(1), position: moved(1).position.reverse() },
      tagged(moved(2)),
      moved(3),
      tagged(moved(4)),
    ],
  );
  t.deepEqual(await contents(copies), [tagged(bodyAt(1)), bodyAt(2), tagged(bodyAt(3)), bodyAt(4)]);
});

test('structs pass through local memory, whatever their fields are called', async (t) => {
  const Odd = sycl.struct({ length: 'char', kernel: 'long' });
  const odds = sycl.mallocShared(Odd, 4, queue);
  await queue
    .submit((h) => {
      h.parallelFor(
        new sycl.NdRange(4, 4),
        { odds, tile: new sycl.LocalAccessor(Odd, 4, h), sycl },
        (item, { odds, tile, sycl }) => {
          const i = item.getLocalId(0);
          [tile[i].length, tile[i].kernel] = [i, BigInt(-i)];
          sycl.groupBarrier(item.group);
          odds[i] = tile[3 - i];
        },
      );
    })
    .wait();
  t.deepEqual(
    [...odds],
    [3, 2, 1, 0].map((i) => ({ length: i, kernel: BigInt(-i) })),
  );
});

test('mistakes with structs are refused', async (t) => {
  const bodies = sharedBodies(2);
  const run = (kernel, on = queue) => on.parallelFor(2, { bodies }, kernel);
  t.throws(() => run((i, { bodies }) => (bodies[i].mas = 1)), refusal('build', /no field 'mas'.*'mass'/s));
  t.throws(() => run((i, { bodies }) => (bodies[i] = 1)), refusal('build', /a struct with the field/));
  t.throws(() => run((i, { bodies }) => (bodies[i].mass = bodies[i])), refusal('build', /gets a struct/));
  t.throws(() => run((i, { bodies }) => (bodies[i + 1].mass = 1)), refusal('accessor'));
  t.throws(
    () => queue.copy(bodies, sycl.mallocShared(Tag, 99, queue)),
    refusal('invalid', /does not convert/),
  );
  t.throws(() => sort(queue, bodies), refusal('invalid', /holds structs/));
  t.throws(
    () => queue.singleTask({ sum: sycl.reduction(bodies, 'plus') }, () => {}),
    refusal('kernel_argument'),
  );

  const checking = new sycl.Queue(device, { checkBounds: true });
  await t.throwsAsync(
    run((i, { bodies }) => (bodies[i * 5].tag.kind = 0), checking).wait(),
    refusal('accessor', /'bodies'/),
  );
  await t.throwsAsync(
    run((i, { bodies }) => (bodies[i].position[3 * i] = 0), checking).wait(),
    refusal('accessor', /'position'/),
  );
  t.deepEqual([...bodies], sequence(2, bodyAt));
});

test('device memory and buffers of structs are filled, copied and written back', async (t) => {
  const onDevice = sycl.mallocDevice(Body, 5, queue);
  const data = Body.array(4);
  const buffer = new sycl.Buffer(data);
  const filled = queue.fill(onDevice, bodyAt(3));
  queue.submit(
    (h) => (h.dependsOn(filled), h.copy(onDevice.subarray(3), buffer.subBuffer(1, 2).getAccess(h))),
  );
  await buffer.dispose();
  const zero = Body.array(1).get(0);
  t.deepEqual([...data], [zero, bodyAt(3), bodyAt(3), zero]);
  t.is(onDevice.arrayType, Body);

  const freed = sharedBodies(1);
  sycl.free(freed);
  t.is(freed.length, 0);
  t.throws(() => queue.fill(freed, {}), refusal('invalid'));
});

const source = `${Body.declaration('Body')}
kernel void add(global Body* bodies, Body more) {
  global Body* own = bodies + get_global_id(0);
  own->position += more.position;
  own->tag.serial += more.tag.serial + more.id;
}
kernel void clear(global float* values) { *values = 0; }`;

const takesSpirv = mechanisms['SPIR-V'] !== 'no';

for (const [form, testInForm, input] of [
  ['OpenCL C', testOnDriver, () => sycl.KernelBundle.fromSource(queue.context, source)],
  ['SPIR-V', testIf(takesSpirv, 'SPIR-V'), () => sycl.KernelBundle.fromSpirv(queue.context, spirvOf(source))],
]) {
  testInForm(`${form} takes structs by pointer and by value`, async (t) => {
    const bundle = await input().build();
    const [add, bodies] = [bundle.getKernel('add'), sharedBodies(2)];
    await queue.parallelFor(2, add, [bodies, Body.value(bodyAt(2))]).wait();
    t.deepEqual(bodies.get(1), { ...bodyAt(1), position: [3, -3, 4], tag: { kind: 1, serial: 4n } });
    t.throws(
      () => queue.singleTask(add, [bodies, Tag.value({})]),
      refusal('kernel_argument', /exactly 64 bytes/),
    );
    t.throws(() => queue.singleTask(bundle.getKernel('clear'), [bodies]), refusal('kernel_argument'));
  });
}

test("a captured struct's vectors are checked, and cannot be changed", async (t) => {
  const captures = { body: Body.value(bodyAt(3)), bodies: sharedBodies(1) };
  t.throws(
    () => queue.singleTask(captures, ({ body }) => (body.position[0] = 1)),
    refusal('build', /by value/),
  );
  const checking = new sycl.Queue(device, { checkBounds: true });
  const stray = checking.singleTask(
    captures,
    ({ body, bodies }) => (bodies[0].mass = body.position[body.id]),
  );
  await t.throwsAsync(stray.wait(), refusal('accessor', /'position'/));
});

test('a struct type is not a constructor for users', (t) => {
  for (const args of [[2], [[{ mass: 1 }]], [null], [new ArrayBuffer(64)], [new ArrayBuffer(64), 0, 2]]) {
    t.throws(() => new Body(...args), refusal('invalid', /array\(length\)/));
  }
});
