// Kernels that are named like built-in functions, which PoCL renames.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import test from 'ava';
import * as sycl from 'sycl-node';

import { seal, unseal } from '../../out/program/checksum.js';
import { nameInSource } from '../../out/program/kernel-names.js';
import { isFile } from '../../out/support/files.js';
import { runNode, temporaryFolder } from '../support/child.js';
import { device, queue, refusal, shared, testIf, testOnOpenCl } from '../support/device.js';

const { context } = queue;
const isPocl = device.platform.name === 'Portable Computing Language';
const kernelOf = (name, value) => `kernel void ${name}(global whole* out) { *out = ${value}; }\n`;
const inputOf = (...kernels) =>
  sycl.KernelBundle.fromSource(context, `typedef int whole;\n${kernels.join('')}`);
const input = inputOf(kernelOf('normalize', 1), kernelOf('_cl_dot', 2), kernelOf('_cl_mine', 3));
const names = ['normalize', '_cl_dot', '_cl_mine'];

async function checkNames(t, bundle, expected = names) {
  t.deepEqual(bundle.kernelNames.toSorted(), expected.toSorted());
  const out = shared(Int32Array, [0]);
  for (const [index, name] of expected.entries()) {
    t.is(bundle.getKernel(name).name, name);
    await queue.singleTask(bundle.getKernel(name), [out]).wait();
    t.is(out[0], index + 1);
  }
  if (isPocl) t.is(bundle.getKernel('_cl_normalize'), bundle.getKernel('normalize'));
  t.throws(() => bundle.getKernel('mine'), refusal('invalid', /It has .*'normalize'/));
  t.throws(
    () => queue.singleTask(bundle.getKernel('normalize'), []),
    refusal('kernel_argument', /'normalize'/),
  );
}

test("a kernel has its source's name: built, from the cache, linked and saved", async (t) => {
  for (let round = 0; round < 2; round++) await checkNames(t, await input.build());
  const linked = await sycl.KernelBundle.link([await input.compile()]);
  await checkNames(t, linked);
  const floats = shared(Float32Array, [0]);
  t.throws(() => queue.singleTask(linked.getKernel('normalize'), [floats]), refusal('kernel_argument'));

  const file = join(temporaryFolder(t), 'saved.bin');
  writeFileSync(file, (await input.build()).getBinary(device));
  const saved = sycl.KernelBundle.fromFile(context, file);
  t.deepEqual(saved.kernelNames.toSorted(), names.toSorted());
  await checkNames(t, await saved.build());
  t.regex((await runNode(['dist/cli.js', 'inspect', file])).stdout, /kernel normalize\(/);
});

testOnOpenCl("an adopted kernel has its source's name", async (t) => {
  const before = process.env.SYCL_NODE_CACHE ?? '1';
  process.env.SYCL_NODE_CACHE = '0';
  t.teardown(() => (process.env.SYCL_NODE_CACHE = before));
  const built = await input.build();
  await checkNames(t, sycl.makeKernelBundle('opencl', sycl.getNative(built), context));
  for (const name of names)
    t.is(sycl.makeKernel('opencl', sycl.getNative(built.getKernel(name)), context).name, name);
});

testIf(isPocl, 'a driver that renames kernels')(
  "a binary that has only the driver's names opens",
  async (t) => {
    const built = await inputOf(kernelOf('normalize', 1), kernelOf('_cl_mine', 2)).build();
    const body = Buffer.from(unseal(built.getBinary(device)));
    const header = body.toString('latin1', 16, 16 + body.readUInt32LE(12));
    const older = header.replace(/"name":"\w+","driverName":/g, '"name":');
    t.regex(older, /"name":"_cl_normalize"/);
    body.write(older.padEnd(header.length), 16, 'latin1');
    const bundle = await sycl.KernelBundle.fromBinary(context, seal([body])).build();
    await checkNames(t, bundle, ['normalize', '_cl_mine']);
  },
);

const renamesHeader = '/usr/share/pocl/include/_builtin_renames.h';

testIf(isFile(renamesHeader), "PoCL's headers")('every name that PoCL prefixes is known', (t) => {
  const renames = [...readFileSync(renamesHeader, 'utf8').matchAll(/^#define +(\w+) +(_cl_\1)\b/gm)];
  t.true(renames.length > 500);
  t.deepEqual(
    renames.filter(([, name, renamed]) => nameInSource(renamed, []) !== name).map(([line]) => line),
    [],
  );
});
