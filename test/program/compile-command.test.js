// What "sycl-node compile" writes is valid and runs, and "inspect" takes the same options.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';

import test from 'ava';
import * as sycl from 'sycl-node';

import { findTools } from '../../out/program/tools.js';
import { checkout, temporaryFolder } from '../support/child.js';
import { kernelsOf, mechanisms, queue, shared, testIf } from '../support/device.js';
import { spirvOf } from '../support/spirv.js';

const running = testIf(mechanisms['SPIR-V'] !== 'no', 'SPIR-V and SPIR');

function command(cwd, args, env = {}) {
  const settings = { cwd, encoding: 'utf8', env: { ...process.env, ...env } };
  return spawnSync(process.execPath, [join(checkout, 'dist/cli.js'), ...args], settings);
}

/** A PATH with the compilers and no validator. */
function compilersAlone(folder) {
  const bin = join(folder, 'bin');
  mkdirSync(bin);
  for (const { path } of [...findTools('clang'), ...findTools('llvm-spirv')])
    if (!existsSync(join(bin, basename(path)))) symlinkSync(path, join(bin, basename(path)));
  return bin;
}

/** Each leads the optimizer to something that SPIR-V lacks or forbids. `v` starts as 3, 1, 4, 1, 5, 9, 2, 6. */
const troubles = {
  'a plain inline function and a switch on two bits': {
    source: `inline int twice(int x) { return 2 * x; }
      kernel void k(global int* v) {
        switch (v[1] & 3) { case 0: v[1] = 7; break; case 1: v[0] = twice(v[2]); break; case 2: v[3] = 9; break; case 3: v[4] = 1; }
      }`,
    first: 8,
  },
  'a plain inline function that is not inlined': {
    source: `__attribute__((noinline)) inline int twice(int x) { return 2 * x; }
      kernel void k(global int* v) { v[0] = twice(v[2]); }`,
    first: 8,
  },
  'loops and a choice between vectors': {
    source: `kernel void k(global int* v) {
        int4 sum = 0, low = vload4(0, v), high = vload4(1, v);
        for (int i = 0; i < v[0]; i++)
          for (int j = 0; j < v[2]; j++) sum += v[j] > i ? low : high;
        v[0] = sum.x + sum.w;
      }`,
    first: 76,
  },
  'a test of all lanes': {
    source: `kernel void k(global int* v) {
        int8 same = vload8(0, v) == (int8)(3, 1, 4, 1, 5, 9, 2, 6);
        v[0] = same.s0 && same.s1 && same.s2 && same.s3 && same.s4 && same.s5 && same.s6 && same.s7;
      }`,
    first: 1,
  },
};

async function firstAfter(kernel) {
  const v = shared(Int32Array, [3, 1, 4, 1, 5, 9, 2, 6]);
  await queue.singleTask(kernel, [v]).wait();
  return v[0];
}

for (const [name, { source, first }] of Object.entries(troubles)) {
  running(`${name}: the module is valid and runs, though no validator saw it made`, async (t) => {
    const folder = temporaryFolder(t);
    writeFileSync(join(folder, 'k.cl'), source);
    t.like(command(folder, ['compile', 'k.cl'], { PATH: compilersAlone(folder) }), { status: 0, stderr: '' });
    t.like(spawnSync('spirv-val', ['k.spv'], { cwd: folder, encoding: 'utf8' }), { status: 0, stderr: '' });
    const bundle = await sycl.KernelBundle.fromFile(queue.context, join(folder, 'k.spv')).build();
    t.is(await firstAfter(bundle.getKernel('k')), first);
    if (queue.device.backend === 'level_zero') t.is(await firstAfter((await kernelsOf(source)).k), first);
  });
}

running('two modules that have the same plain inline function link', async (t) => {
  const header = '__attribute__((noinline)) inline int twice(int x) { return 2 * x; }';
  const sources = [
    'int more(int x); kernel void k(global int* v) { v[0] = more(twice(v[0])); }',
    'int more(int x) { return twice(x) + 1; }',
  ];
  const compile = (source) => sycl.KernelBundle.fromSpirv(queue.context, spirvOf(header + source)).compile();
  const linked = await sycl.KernelBundle.link(await Promise.all(sources.map(compile)));
  t.is(await firstAfter(linked.getKernel('k')), 13);
});

test('where the validator refuses every attempt, compile says why and writes nothing', (t) => {
  const folder = temporaryFolder(t);
  const PATH = compilersAlone(folder);
  writeFileSync(join(PATH, 'spirv-val'), '#!/bin/sh\necho "error: it is all wrong" >&2\nexit 1\n', {
    mode: 0o755,
  });
  writeFileSync(join(folder, 'k.cl'), 'kernel void k(global int* v) { *v = 1; }');
  const { status, stderr } = command(folder, ['compile', 'k.cl'], { PATH });
  t.is(status, 1);
  t.regex(stderr, /k\.cl did not compile:\n.*it is all wrong/);
  t.false(existsSync(join(folder, 'k.spv')));
  t.is(command(folder, ['compile', 'k.cl', '--no-validate'], { PATH }).status, 0);
  t.deepEqual(sycl.KernelBundle.fromSpirv(queue.context, readFileSync(join(folder, 'k.spv'))).kernelNames, [
    'k',
  ]);
});

test('inspect takes defines, include folders and flags', (t) => {
  const folder = temporaryFolder(t);
  mkdirSync(join(folder, 'my headers'));
  writeFileSync(
    join(folder, 'my headers/name.h'),
    '#if __OPENCL_C_VERSION__ == 110\n#define NAME early\n#endif',
  );
  writeFileSync(join(folder, 'k.cl'), '#include <name.h>\nkernel void NAME(global REAL* v) {}');
  const args = ['inspect', '-DREAL=unsigned int', 'k.cl', '-I', 'my headers', '-cl-std=CL1.1'];
  const { stdout, stderr } = command(folder, args);
  t.regex(stdout, /kernel early\(global u(nsigned )?int\* v\)/, stderr);
  t.is(command(folder, ['inspect', 'k.cl', '-o', 'k.spv']).status, 2);
  t.is(command(folder, ['inspect', 'k.cl', '-D']).status, 2);
});

test('compile and inspect take each kind of include folder as a word of its own', (t) => {
  const folder = temporaryFolder(t);
  const headers = { 'quoted/a.h': 'kernel', 'system/a.h': 'void', 'late/a.h': 'oops', 'late/b.h': 'k' };
  for (const name of ['quoted', 'system', 'late']) mkdirSync(join(folder, name));
  for (const [name, text] of Object.entries(headers)) writeFileSync(join(folder, name), text);
  writeFileSync(join(folder, 'k.cl'), '#include "a.h"\n#include <a.h>\n#include "b.h"\n(global int* v) {}');
  const flags = ['-idirafter', 'late', '-isystem', 'system', '-iquote', 'quoted'];
  t.like(command(folder, ['compile', '-x', 'cl', ...flags, 'k.cl']), { status: 0, stderr: '' });
  t.regex(command(folder, ['inspect', 'k.cl', ...flags]).stdout, /kernel k\(global int\* v\)/);
});

test('compile warns of recursion, and says what to do about unsound debug information', (t) => {
  const folder = temporaryFolder(t);
  writeFileSync(
    join(folder, 'k.cl'),
    'int f(int x) { return x > 0 ? 2 * f(x - 1) + f(x - 2) : 1; } kernel void k(global int* v) { *v = f(*v); }',
  );
  const { status, stderr } = command(folder, ['compile', 'k.cl']);
  t.is(status, 0);
  t.regex(stderr, /warning: .*k\.cl has a recursive function/);
  const PATH = compilersAlone(folder);
  const validator = '#!/bin/sh\necho "error: OpenCL.DebugInfo.100 DebugSource: wrong" >&2\nexit 1\n';
  writeFileSync(join(PATH, 'spirv-val'), validator, { mode: 0o755 });
  t.regex(command(folder, ['compile', 'k.cl', '-g'], { PATH }).stderr, /Leave out -g/);
});

test("inspect lists a module's imports, its structs' sizes, and the exports of one with no kernel", (t) => {
  const folder = temporaryFolder(t);
  const listing = (source) => {
    writeFileSync(join(folder, 'k.spv'), spirvOf(source));
    return command(folder, ['inspect', 'k.spv']).stdout;
  };
  t.regex(listing('constant int table[2] = {1, 2};'), /^exports table$/m);
  const user = listing(`extern constant int table[2]; typedef struct { char c; long n; } S;
    kernel void k(global int* v, S s) { *v = table[s.n]; }`);
  t.regex(user, /^imports table\nkernel k\(.*\)\n {2}\S+ has 16 bytes$/m);
});
