import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

import test from 'ava';
import fc from 'fast-check';
import * as sycl from 'sycl-node';

import { findTools } from '../../out/program/tools.js';
import { runNode, temporaryFolder, valueOf } from '../support/child.js';
import { device, queue, refusal, mechanisms, sequence, shared, testIf } from '../support/device.js';
import { checkPointerTypes, pointerSource } from '../support/pointer-types.js';
import { sampleSource, spirvOf } from '../support/spirv.js';

const sample = spirvOf(sampleSource);
const takesSpirv = mechanisms['SPIR-V'] !== 'no';
const running = testIf(takesSpirv, 'SPIR-V and SPIR');
const fromSpirv = (bytes) => sycl.KernelBundle.fromSpirv(queue.context, bytes);

async function scaled(input) {
  const values = shared(Float32Array, [1, 2, 3]);
  await queue.parallelFor(3, (await input.build()).getKernel('scale'), [values, 2]).wait();
  return [...values];
}

/** A copy in which `change` has seen each instruction as an array of its words. */
function altered(change) {
  const words = new Uint32Array(sample.slice().buffer);
  for (let i = 5; i < words.length; i += words[i] >>> 16) change(words[i] & 0xffff, words.subarray(i));
  return words;
}

running('a module runs from an odd offset, in either byte order, and from a file', async (t) => {
  const file = join(temporaryFolder(t), 'named-like-source.cl');
  writeFileSync(file, sample);
  t.deepEqual(await scaled(fromSpirv(Uint8Array.of(0, ...sample).subarray(1))), [2, 4, 6]);
  t.deepEqual(await scaled(fromSpirv(Buffer.from(sample).swap32())), [2, 4, 6]);
  t.deepEqual(await scaled(sycl.KernelBundle.fromFile(queue.context, file)), [2, 4, 6]);
});

running("arguments are checked against the module's own signatures", async (t) => {
  const mixed = fromSpirv(sample).buildSync().getKernel('mixed');
  const out = sycl.mallocShared(BigInt64Array, 1, queue);
  const good = [out, 4e9, -2, [0, 10], Int32Array.of(100, 0, 0, 0)];
  await queue.singleTask(mixed, good).wait();
  t.is(out[0], 4_000_000_108n);
  const bad = [shared(Float32Array, [0]), -1, 40_000, [0.5, 0], new Int32Array(3)];
  bad.forEach((value, i) => {
    const name = new RegExp(`'${['out', 'a', 'b', 'c', 'item'][i]}'`);
    t.throws(() => queue.singleTask(mixed, good.with(i, value)), refusal('kernel_argument', name));
  });
});

const typedMark = 'sycl_node.typed_pointers';

/** Every pointer of the module points at 16-bit integers, which none of its source's does. */
function withMistypedPointers() {
  const types = ['float*', 'void*', 'int*', 'uchar*', 'float4*', 'Real*', 'Pair*'];
  const names = types.map((_, i) => `Name${i}`.padEnd(8, '_'));
  const bytes = Buffer.from(
    spirvOf(
      `typedef short ${names}; kernel void pointers(${names.map((name, i) => `global ${name}* p${i}`)}) { *p1 = 1; }`,
    ),
  );
  // Another's compiler would not mark the kernel.
  if (bytes.includes(typedMark)) bytes.write('x', bytes.indexOf(typedMark));
  const written = `kernel_arg_type.pointers.${names.map((name) => `${name}*`)},`;
  bytes.write(
    `kernel_arg_type.pointers.${types},`.padEnd(written.length, ','),
    bytes.indexOf(written),
    'latin1',
  );
  return bytes;
}

running('a write through a const that is cast away comes back from copied USM', async (t) => {
  const source = 'kernel void cast(global const int* a) { *(global int*)a = 42; }';
  const kernel = (await fromSpirv(spirvOf(source)).build()).getKernel('cast');
  process.env.SYCL_NODE_USM = 'buffers';
  const value = sycl.mallocShared(Int32Array, 1, queue);
  delete process.env.SYCL_NODE_USM;
  await queue.singleTask(kernel, [value]).wait();
  t.is(value[0], 42);
});

running("a pointer has its source's type, where the module gives it another", async (t) => {
  const kernel = (await fromSpirv(withMistypedPointers()).build()).getKernel('pointers');
  await Promise.all(checkPointerTypes(t, kernel, { knowsTypedefs: false }).map((event) => event.wait()));
});

running('a pointer to a typedef is checked where the compiler has typed pointers', async (t) => {
  const bytes = Buffer.from(spirvOf(pointerSource));
  const translator = findTools('llvm-spirv').at(-1);
  if (translator.version) t.is(bytes.includes(typedMark), translator.version <= 16);
  const kernel = (await fromSpirv(bytes).build()).getKernel('pointers');
  const known = { knowsTypedefs: bytes.includes(typedMark), knowsTheirSigns: false };
  await Promise.all(checkPointerTypes(t, kernel, known).map((event) => event.wait()));
});

running('local memory, barriers and a required work-group size work', async (t) => {
  const reverse = (await fromSpirv(sample).build()).getKernel('reverse');
  const values = shared(Int32Array, sequence(8));
  const launch = (local) =>
    queue.submit((h) =>
      h.parallelFor(new sycl.NdRange(8, local), reverse, [values, new sycl.LocalAccessor(Int32Array, 4, h)]),
    );
  t.throws(() => launch(2), refusal('nd_range', /requires/));
  await launch(4).wait();
  t.deepEqual([...values], [3, 2, 1, 0, 7, 6, 5, 4]);
});

running('a prime range runs each point once', async (t) => {
  const bundle = await fromSpirv(
    spirvOf('kernel void count(global int* v) { v[get_global_id(0)] += 1; }'),
  ).build();
  const values = sycl.mallocShared(Int32Array, 10_007, queue);
  await queue.parallelFor(values.length, bundle.getKernel('count'), [values]).wait();
  t.deepEqual([...new Set(values)], [1]);
});

running('specialization constants count for the builds that start after they are set', async (t) => {
  const input = fromSpirv(sample);
  const before = input.build();
  input.setSpecializationConstant(7, -4);
  input.setSpecializationConstant(8, 2.5);
  input.setSpecializationConstant(9, true);
  const out = sycl.mallocShared(Float32Array, 2, queue);
  for (const [i, bundle] of [await before, await input.build()].entries()) {
    await queue.singleTask(bundle.getKernel('tuned'), [out.subarray(i, i + 1)]).wait();
  }
  t.deepEqual([...out], [1.5, 90]);
  t.throws(() => input.setSpecializationConstant(1, 0), refusal('invalid', /It has: .*7/));
  t.throws(() => input.setSpecializationConstant(7, 0.5), refusal('invalid', /whole number/));
  t.throws(() => input.setSpecializationConstant(9, 1), refusal('invalid', /true or false/));
});

running('a module that the device cannot run says why, and a good one loads afterwards', async (t) => {
  const narrow = altered((opcode, words) => opcode === 14 && (words[1] = 1));
  await t.throwsAsync(fromSpirv(narrow).build(), refusal('kernel_not_supported', /32-bit/));
  const lacking = device.has('fp16') ? [17, /Pipes/] : [9, /Float16.*'fp16'/];
  const demanding = altered((opcode, words) => opcode === 17 && words[1] === 5 && (words[1] = lacking[0]));
  await t.throwsAsync(fromSpirv(demanding).build(), refusal('kernel_not_supported', lacking[1]));
  const floatsAddedAsIntegers = altered((opcode, words) => opcode === 133 && (words[0] -= 1));
  await t.throwsAsync(fromSpirv(floatsAddedAsIntegers).build(), refusal('build', /spirv-val/));
  const incomplete = spirvOf('int elsewhere(void); kernel void k(global int* v) { *v = elsewhere(); }');
  await t.throwsAsync(fromSpirv(incomplete).build(), refusal('build', /'elsewhere'/));
  t.deepEqual(await scaled(fromSpirv(sample)), [2, 4, 6]);
});

running('modules are compiled apart and linked', async (t) => {
  const texts = [
    'float twice(float x); kernel void scale(global float* v, float by) { *v = twice(by); }',
    'float twice(float x) { return 2 * x; }',
  ];
  const linked = await sycl.KernelBundle.link(
    await Promise.all(texts.map((text) => fromSpirv(spirvOf(text)).compile())),
  );
  const value = shared(Float32Array, [0]);
  await queue.singleTask(linked.getKernel('scale'), [value, 4]).wait();
  t.is(value[0], 8);
});

test('without the tools, a build works or says what would help', async (t) => {
  const program = async (sycl, _, bytes) => {
    const input = sycl.KernelBundle.fromSpirv(new sycl.Queue().context, Uint8Array.from(bytes));
    process.env.PATH = '';
    return input.build().then(
      ({ state }) => state,
      ({ code, message }) => `${code}: ${message}`,
    );
  };
  const outcome = await valueOf(t, program, { input: [...sample], env: { SYCL_NODE_CACHE: '0' } });
  const expected = { native: /^executable$/, no: /^feature_not_supported: .*OpenCL C/ }[mechanisms['SPIR-V']];
  t.regex(outcome, expected ?? /^feature_not_supported: .*llvm-spirv/);
});

test('a module that is empty, for Vulkan or cut anywhere is refused', (t) => {
  t.throws(() => fromSpirv(new Uint8Array(0)), refusal('invalid', /empty/));
  t.throws(
    () => fromSpirv(altered((opcode, words) => opcode === 17 && (words[1] = 1))),
    refusal('invalid', /Vulkan/),
  );
  for (let length = 4; length < sample.length; length += 2) {
    t.throws(() => fromSpirv(sample.subarray(0, length)), refusal('invalid', /truncated/));
  }
});

test('a mutated module gives a result or a SyclError', (t) => {
  const word = fc.oneof(
    fc.nat(300),
    fc.nat(2 ** 32 - 1),
    fc.tuple(fc.nat(8), fc.nat(80)).map(([n, op]) => (n << 16) | op),
  );
  const outcomes = new Set();
  const property = fc.property(
    fc.array(fc.tuple(fc.nat(sample.length / 4 - 1), word), { minLength: 1, maxLength: 4 }),
    (changes) => {
      const words = new Uint32Array(sample.slice().buffer);
      for (const [index, value] of changes) words[index] = value;
      try {
        fromSpirv(words).dispose();
        outcomes.add('read');
      } catch (error) {
        if (!(error instanceof sycl.SyclError)) throw error;
        outcomes.add('refused');
      }
    },
  );
  fc.assert(property, { seed: 11, numRuns: 5000 });
  t.is(outcomes.size, 2);
});

test('the command line compiles and inspects', async (t) => {
  const folder = temporaryFolder(t);
  const [source, module] = ['my kernels é.cl', 'out put.spv'].map((name) => join(folder, name));
  writeFileSync(source, `${sampleSource}\nkernel void extra(TYPE x) {}`);
  t.like(await runNode(['dist/cli.js', 'compile', source, '-D', 'TYPE=unsigned int', '-o', module]), {
    code: 0,
  });
  const { stdout } = await runNode(['dist/cli.js', 'inspect', module]);
  for (const line of [
    'kernel scale(global float* values, float by)',
    'kernel extra(uint x)',
    'constant 8: float',
    '[1, 1, 4]',
  ]) {
    t.true(stdout.includes(line), stdout);
  }
  const failed = await runNode(['dist/cli.js', 'compile', source, '-o', module]);
  t.is(failed.code, 1);
  t.regex(failed.stderr, /my kernels é\.cl:\d+:\d+: error/);
});
