// A kernel in OpenCL C is compiled to SPIR-V ahead of time, and loaded from its bytes. It needs clang and llvm-spirv.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

import * as sycl from 'sycl-node';

// A build script would do this part: npx sycl-node compile cube.cl -o cube.spv
const folder = mkdtempSync(join(tmpdir(), 'tour-'));
const [source, module] = [join(folder, 'cube.cl'), join(folder, 'cube.spv')];
writeFileSync(source, 'kernel void cube(global int* v) { int i = get_global_id(0); v[i] = i * i * i; }');
const cli = fileURLToPath(new URL('cli.js', import.meta.resolve('sycl-node')));
execFileSync(process.execPath, [cli, 'compile', source, '-o', module]);
const bytes = readFileSync(module);
rmSync(folder, { recursive: true });

const q = new sycl.Queue();
const cube = (await sycl.KernelBundle.fromSpirv(q.context, bytes).build()).getKernel('cube');
const cubes = sycl.mallocShared(Int32Array, 4, q);
await q.parallelFor(4, cube, [cubes]).wait();

assert.deepEqual([...cubes], [0, 1, 8, 27]);
console.log(cube.parameters);
