import test from 'ava';
import * as sycl from 'sycl-node';

import { SourceTraits } from '../../out/program/source/traits.js';
import { device, queue, refusal, shared } from '../support/device.js';

const fromSource = (text) => sycl.KernelBundle.fromSource(queue.context, text);
const source = 'kernel void one(global int* v) { *v = 1; } kernel void two(void) {}';

test('a build gives a new bundle with its kernels', async (t) => {
  const input = fromSource(source);
  for (const built of [await input.build(), input.buildSync({ devices: [device] })]) {
    t.deepEqual([input.state, built.state], ['input', 'executable']);
    t.deepEqual(built.kernelNames.sort(), ['one', 'two']);
    t.is(built.getKernel('one').getInfo('num_args'), 1);
    t.throws(() => built.getKernel('three'), refusal('invalid', /no kernel 'three'.*'one'/));
    await queue.singleTask(built.getKernel('two')).wait();
  }
  t.throws(() => input.getKernel('one'), refusal('invalid', /build/));
});

test('the event loop turns during a build', async (t) => {
  let hasTurned = false;
  const building = fromSource(`${source} constant int unique = ${process.pid};`).build();
  setImmediate(() => (hasTurned = true));
  await building;
  t.true(hasTurned);
});

test('a build error shows the log and the offending line', async (t) => {
  const broken = 'kernel void k(global int* v) {\n  *v = get_global_size(0);\n  v[1] = missing + 1;\n}';
  const error = await t.throwsAsync(
    fromSource(broken).build(),
    refusal('build', /:3:10[^]*v\[1\] = missing \+ 1;/),
  );
  t.regex(error.buildLog, /undeclared identifier 'missing'/);
  t.throws(() => fromSource(broken).buildSync(), refusal('build'));
});

test('a disposed bundle lets its pending commands run', async (t) => {
  const bundle = await fromSource(source).build();
  const kernel = bundle.getKernel('one');
  const value = shared(Int32Array, [0]);
  const event = queue.singleTask(
    kernel,
    [value],
    queue.hostTask(() => {}),
  );
  bundle.dispose();
  t.throws(() => queue.singleTask(kernel, [value]), refusal('invalid', /disposed/));
  await event.wait();
  t.is(value[0], 1);
});

const traitsOf = (text) => new SourceTraits(text, true).of('k');
const kernel = (body) => `kernel void k(global float* v) { ${body} }`;

test('a range is split only for kernels that cannot tell', (t) => {
  const cases = {
    free: [
      kernel('v[get_global_id(0)] = 1; // get_group_id'),
      `kernel void other(global int* v) { v[get_local_id(0)] = 1; } ${kernel('')}`,
    ],
    sized: [kernel('v[get_global_id(0)] = get_global_size(0);')],
    fixed: [
      kernel('v[get_global_id(2)] = get_global_size(0);'),
      `int helper(void) { return get_num_groups(0); } ${kernel('*v = helper();')}`,
      `#define LANE get_local_\\\nid(0)\n${kernel('*v = LANE;')}`,
      `int lane_1(void) { return get_local_id(0); }\n#define LANE(n) lane_##n()\n${kernel('*v = LANE(1);')}`,
      `#define DEFINE(name) int name(void) { return get_group_id(0); }\nDEFINE(f)\n${kernel('*v = f();')}`,
      `#include "other.h"\n${kernel('')}`,
    ],
  };
  for (const [geometry, sources] of Object.entries(cases)) {
    for (const text of sources) t.is(traitsOf(text).geometry, geometry, text);
  }
});

test('a buffer is aligned for any pointer that its kernel could make', (t) => {
  const cases = [
    [16, kernel('float16 x = vload16(0, v) + (float16)(1); *(global float4*)v = x.lo.lo;')],
    [32, kernel('*(double3 global*)v = 0;')],
    [64, `typedef float16 wide; ${kernel('*(global wide*)v = 0;')}`],
    [64, `#define AS(T) (global T*)\n${kernel('*AS(int16)v = 0;')}`],
    [128, `struct __attribute__((aligned(64))) S { float x; }; ${kernel('*(global struct S*)v;')}`],
  ];
  for (const [alignment, text] of cases) t.is(traitsOf(text).alignment, alignment, text);
});
