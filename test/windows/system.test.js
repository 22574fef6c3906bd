// What differs on Windows: paths, the cache's folder, and tools. These need `scripts/with-driver wine`.
import { copyFileSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

import test from 'ava';
import * as sycl from 'sycl-node';

import { runNode, temporaryFolder, valueOf } from '../support/child.js';
import { queue, refusal, shared } from '../support/device.js';

/** Its path has a drive, spaces, letters outside the code page, and what C would read as escapes. */
function awkwardFolder(t) {
  const folder = join(temporaryFolder(t), 'new', 'tab and Zoë 核');
  mkdirSync(folder, { recursive: true });
  return folder;
}

test('sources and headers are found by paths of each form', async (t) => {
  const folder = awkwardFolder(t);
  mkdirSync(join(folder, 'inner'));
  writeFileSync(join(folder, 'inner', 'Value.h'), '#pragma once\r\nconstant int value = 42;\r\n');
  const includes = '#include <inner\\value.h>\r\n#include "INNER/Value.h"\r\n';
  const file = join(folder, 'main.cl');
  writeFileSync(file, `${includes}kernel void k(global int* out) { *out = value; }\r\n`);
  for (const [path, options] of [
    [file, { includeDirs: [folder] }],
    [pathToFileURL(file), { flags: `-I "${folder}"` }],
    [file.replaceAll('\\', '/'), { flags: [`-I${folder}\\`] }],
  ]) {
    const bundle = await sycl.KernelBundle.fromFile(queue.context, path).build(options);
    const out = shared(Int32Array, [0]);
    await queue.singleTask(bundle.getKernel('k'), [out]).wait();
    t.is(out[0], 42);
  }
});

test("a build's error names the file and shows its line", async (t) => {
  const file = join(awkwardFolder(t), 'broken.cl');
  writeFileSync(file, '\r\nkernel void k(void) { absent = 1; }\r\n');
  const error = await t.throwsAsync(
    sycl.KernelBundle.fromFile(queue.context, file).build(),
    refusal('build'),
  );
  t.true(error.message.includes(`${file}:2:`), error.message);
  t.regex(error.message, /absent = 1;/);
});

test("a TypeScript kernel's error names its file", (t) => {
  const error = t.throws(() => queue.parallelFor(1, () => void Symbol('x')));
  t.regex(error.message, /system\.test\.js:\d+/);
  t.notRegex(error.message, /file:|%/);
});

test('the cache is in the local application data, and is used again', async (t) => {
  const env = { LOCALAPPDATA: awkwardFolder(t), SYCL_NODE_CACHE_DIR: '' };
  const program = async (sycl, { commonKernels }) =>
    Object.keys(await commonKernels(new sycl.Queue())).length;
  const entries = () => readdirSync(join(env.LOCALAPPDATA, 'sycl-node'));
  t.is(await valueOf(t, program, { env }), 5);
  const first = entries();
  t.regex(first.join(), /^[0-9a-f]{64}\.entry$/);
  t.is(await valueOf(t, program, { env }), 5);
  t.deepEqual(entries(), first);
});

test('a loader is opened from a path that is outside the code page', async (t) => {
  const library = join(awkwardFolder(t), 'OpenCL.dll');
  copyFileSync(join(process.env.SystemRoot, 'system32', 'OpenCL.dll'), library);
  const { stdout } = await runNode(['dist/cli.js', 'doctor'], { env: { SYCL_NODE_OPENCL_LIBRARY: library } });
  t.true(stdout.includes(`opencl loader: ${library}\n`), stdout);
});

test('tools are found by their .exe, also in a quoted folder, and their output stays binary', async (t) => {
  const [tools, work] = [awkwardFolder(t), temporaryFolder(t)];
  for (const name of ['clang.EXE', 'llvm-spirv.exe'])
    copyFileSync(process.env.STAND_IN_TOOL, join(tools, name));
  writeFileSync(join(tools, 'llvm-spirv'), '#!/bin/sh\n');
  const instructions = [
    [17, 4], // OpCapability Addresses
    [17, 6], // OpCapability Kernel
    [14, 2, 2], // OpMemoryModel Physical64 OpenCL
    [15, 6, 10, 0x6b], // OpEntryPoint Kernel %10 "k"
    [19, 1], // %1 = OpTypeVoid
    [33, 2, 1], // %2 = OpTypeFunction %1
    [54, 1, 10, 0, 2], // %10 = OpFunction %1 None %2
    [248, 3], // %3 = OpLabel
    [253], // OpReturn
    [56], // OpFunctionEnd
  ];
  const words = instructions.flatMap(([opcode, ...rest]) => [((rest.length + 1) << 16) | opcode, ...rest]);
  const module = Buffer.from(Uint32Array.of(0x07230203, 0x10000, 0, 11, 0, ...words).buffer);
  const [source, made, output] = ['k.cl', 'made.spv', 'k.spv'].map((name) => join(work, name));
  writeFileSync(source, 'kernel void k(void) {}');
  writeFileSync(made, module);

  const env = { PATH: `"${tools}";${process.env.PATH}`, STAND_IN_OUTPUT: made };
  const { code, stderr } = await runNode(['dist/cli.js', 'compile', source, '-o', output], { env });
  t.is(code, 0, stderr);
  t.deepEqual(readFileSync(output), module);
});

test('an exit beside a kernel that never ends has its code and its output', async (t) => {
  const program = `import * as sycl from 'sycl-node';
    const q = new sycl.Queue();
    const source = 'kernel void k(volatile global int* flag) { while (*flag == 0); }';
    const bundle = await sycl.KernelBundle.fromSource(q.context, source).build();
    const event = q.singleTask(bundle.getKernel('k'), [sycl.mallocShared(Int32Array, 1, q)]);
    setTimeout(() => (console.log(event.status), process.exit(7)), 2000);`;
  const { code, stdout } = await runNode(['--input-type=module', '--eval', program]);
  t.is(code, 7);
  t.regex(stdout, /^(submitted|running)$/);
});
