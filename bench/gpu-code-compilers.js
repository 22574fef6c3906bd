// Two GPUs, as their drivers describe them, and the machine code that their compilers make. Neither GPU is needed.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

import { findTools } from '../out/program/tools.js';
import { DeviceState } from '../out/runtime/devices/device-state.js';
import { here } from './harness.js';

function deviceWith(aspects, answers) {
  const all = {
    single_fp_config: ['correctly_rounded_divide_sqrt'],
    native_vector_width_float: 1,
    ...answers,
  };
  const backend = { has: (aspect) => aspects.includes(aspect), info: (name) => all[name], quirks: new Set() };
  return new DeviceState(backend, { backend: 'opencl' });
}

/** Each compilation has a folder under build/bench, which keeps its source and its assembly. */
function folderWith(name, source) {
  const folder = here(`../build/bench/gpu-code/${name}`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'source.cl'), source);
  return folder;
}

const countOf = (pattern, text) => text.match(pattern)?.length ?? 0;

function compileForArc(name, source, flags) {
  const cwd = folderWith(`${name}-dg2`, source);
  const env = { ...process.env, IGC_ShaderDumpEnable: '1', IGC_DumpToCustomDir: cwd };
  execFileSync('ocloc', ['compile', '-device', 'dg2', '-file', 'source.cl', '-options', flags.join(' ')], {
    cwd,
    env,
  });
  const listings = readdirSync(cwd).filter((file) => file.endsWith('.asm'));
  const kernels = listings.map((file) => {
    const text = readFileSync(join(cwd, file), 'utf8');
    const code = text.replace(/\/\/.*/g, '');
    return [
      /^\/\/\.kernel (\w+)/m.exec(text)[1],
      {
        instructions: Number(/^\/\/\.instCount (\d+)/m.exec(text)[1]),
        spilledBytes: Number(/^\/\/\.spill size (\d+)/m.exec(text)?.[1] ?? 0),
        doubles: countOf(/^.*:df\b.*/gm, code),
        lanes: Number(/_simd(\d+)_/.exec(file)[1]),
      },
    ];
  });
  assert.equal(new Map(kernels).size, kernels.length, 'A kernel was compiled at several widths.');
  return new Map(kernels);
}

let radeonTools;

/** AMD's built-ins are bitcode, which only a clang at least as new as their own can read. */
function findRadeonTools() {
  const scripts = `. "$0/packages.sh"; . "$0/spirv-tools.sh"; need_spirv_tools
    need_packages "AMD's built-in functions" rocm-device-libs; dpkg -L rocm-device-libs`;
  const files = execFileSync('bash', ['-ec', scripts, here('../scripts/lib')], { encoding: 'utf8' }).split(
    '\n',
  );
  return {
    clang: findTools('clang').at(-1).path,
    library: dirname(files.find((file) => file.endsWith('/ockl.bc'))),
  };
}

function compileForRadeon(name, source, flags) {
  const { clang, library } = (radeonTools ??= findRadeonTools());
  const cwd = folderWith(`${name}-gfx1030`, source);
  const target = ['-target', 'amdgcn-amd-amdhsa', '-mcpu=gfx1030', `--rocm-device-lib-path=${library}`];
  execFileSync(clang, ['-O3', '-S', '-cl-std=CL1.2', ...target, ...flags, 'source.cl'], { cwd });
  const text = readFileSync(join(cwd, 'source.s'), 'utf8');
  const kernels = text.matchAll(/^(\w+):\s+; @\1$(.*?)\.amdhsa_kernel \1$.*?^; ScratchSize: (\d+)/gms);
  return new Map(
    Array.from(kernels, ([, kernel, code, scratch]) => {
      assert.doesNotMatch(code, /s_swappc/, `${kernel} calls a function, which would not be counted.`);
      const instructions = countOf(/^\t[a-z]\w+/gm, code);
      return [
        kernel,
        { instructions, spilledBytes: Number(scratch), doubles: countOf(/^\t\w+_f64/gm, code), lanes: 32 },
      ];
    }),
  );
}

/** `compile` gives the counts of each kernel in a program, by its name. */
export const gpus = {
  Arc: {
    compile: compileForArc,
    device: deviceWith(['gpu', 'atomic64'], {
      backend_version: '3.0',
      extensions: ['cl_intel_subgroups', 'cl_khr_subgroup_shuffle'],
      sub_group_sizes: [8, 16, 32],
    }),
  },
  gfx1030: {
    compile: compileForRadeon,
    device: deviceWith(['gpu', 'atomic64', 'fp64'], {
      backend_version: '2.0',
      extensions: ['cl_khr_subgroups'],
      sub_group_sizes: [],
    }),
  },
};
