// OpenCL C to SPIR-V: with Intel's ocloc, or with the clang and llvm-spirv of one LLVM release.
import { join } from 'node:path';

import type { BackendDevice } from '../../backend/contract.js';
import { SyclError } from '../../support/errors.js';
import { fs, isFile } from '../../support/files.js';
import type { PreparedSource } from '../source/prepare.js';
import { type Steps, step } from '../steps.js';
import { type Tool, findTools, inTemporaryFolder, runTool } from '../tools.js';

export interface Compiled {
  readonly bytes: Uint8Array;
  /** The compiler's warnings. */
  readonly log: string;
}

type Source = Pick<PreparedSource, 'name' | 'text'>;

interface Toolchain {
  readonly clang: Tool;
  readonly translator: Tool;
  readonly version: number;
}

function* versionOf(tool: Tool): Steps<number> {
  if (tool.version !== undefined) return tool.version;
  const { output } = yield* step(runTool(tool, ['--version'], new Uint8Array(0)));
  return Number(/version (\d+)/.exec(new TextDecoder().decode(output))?.[1]);
}

function* findToolchain(): Steps<Toolchain | undefined> {
  for (const translator of findTools('llvm-spirv').reverse()) {
    const version = yield* versionOf(translator);
    for (const clang of findTools('clang')) {
      if ((yield* versionOf(clang)) === version) return { clang, translator, version };
    }
  }
  return undefined;
}

function compileError({ name }: Source, buildLog: string): SyclError {
  return new SyclError('build', `${name} did not compile:\n${buildLog}`, { buildLog });
}

/** Left alone, clang claims every extension, and source that asks for fp64 would be told that it is there. */
function extensionFlags(devices: readonly BackendDevice[]): string[] {
  const optional = ['fp16', 'fp64', 'int64_base_atomics', 'int64_extended_atomics', 'subgroups'];
  const lacking = optional
    .map((name) => `cl_khr_${name}`)
    .filter((name) => devices.some((device) => !device.info('extensions')?.includes(name)));
  if (lacking.includes('cl_khr_fp64')) lacking.push('__opencl_c_fp64');
  if (lacking.includes('cl_khr_subgroups')) lacking.push('__opencl_c_subgroups', 'cl_intel_subgroups');
  return lacking.length > 0 ? ['-Xclang', `-cl-ext=${lacking.map((name) => `-${name}`).join()}`] : [];
}

function* withClang(
  { clang, translator, version }: Toolchain,
  source: Source,
  flags: readonly string[],
): Steps<Compiled> {
  const compiling = ['-c', '-x', 'cl', '-target', 'spir64', '-cl-std=CL1.2', '-O2', '-emit-llvm'];
  compiling.push('-fno-discard-value-names', '-Xclang', '-finclude-default-header');
  // These releases default to opaque pointers before their translator could read them.
  if (version === 15 || version === 16) compiling.push('-Xclang', '-no-opaque-pointers');
  // The type names are what tells signed parameters from unsigned ones.
  const translating = ['--spirv-max-version=1.2', '--preserve-ocl-kernel-arg-type-metadata-through-string'];
  const piped = ['-o', '-', '-'];
  const text = new TextEncoder().encode(source.text);

  let problem = '';
  // The optimizer can make instructions that SPIR-V lacks. Without it, the driver's own has more to do.
  for (const optimizing of [[], ['-Xclang', '-disable-llvm-passes']]) {
    const bitcode = yield* step(runTool(clang, [...compiling, ...optimizing, ...flags, ...piped], text));
    if (!bitcode.succeeded) throw compileError(source, bitcode.messages);
    const module = yield* step(runTool(translator, [...translating, ...piped], bitcode.output));
    if (module.succeeded) return { bytes: module.output, log: bitcode.messages };
    problem = module.messages;
  }
  throw compileError(source, problem);
}

/** ocloc knows only the hardware, and a driver may emulate doubles where that has none. */
function emulationFlags(devices: readonly BackendDevice[]): string[] {
  const hasDoubles = devices.every((device) => device.has('fp64'));
  return hasDoubles ? ['-internal_options', '-cl-ext=+cl_khr_fp64,+__opencl_c_fp64'] : [];
}

function withOcloc(
  ocloc: Tool,
  source: Source,
  flags: readonly string[],
  targetFlags: readonly string[],
): Steps<Compiled> {
  return inTemporaryFolder(ocloc, function* (folder) {
    const [input, result] = [join(folder, 'source.cl'), join(folder, 'module.spv')];
    fs().writeFileSync(input, source.text);
    const args = ['compile', '-spv_only', ...targetFlags, '-file', input, '-out_dir', folder];
    args.push(
      '-output',
      'module',
      '-output_no_suffix',
      '-options',
      ['-cl-kernel-arg-info', ...flags].join(' '),
    );
    const { succeeded, output, messages } = yield* step(runTool(ocloc, args, new Uint8Array(0)));
    const log = new TextDecoder()
      .decode(output)
      .replace(/^(Auto-detected|Build succeeded|Build failed with|Command was).*/gm, '')
      .trim();
    if (!succeeded || !isFile(result)) throw compileError(source, log || messages);
    return { bytes: fs().readFileSync(result), log };
  });
}

/** Without devices, the module is for any. */
export function* compileToSpirv(
  source: Source,
  flags: readonly string[],
  devices: readonly BackendDevice[] = [],
): Steps<Compiled> {
  const [target, ...otherTargets] = new Set(devices.map((device) => device.offlineTarget));
  const ocloc = target === undefined ? undefined : findTools('ocloc').at(-1);
  const toolchain = yield* findToolchain();
  // ocloc defines the macros of one kind of device.
  if (ocloc && target !== undefined && (otherTargets.length === 0 || !toolchain)) {
    try {
      return yield* withOcloc(ocloc, source, flags, ['-device', target, ...emulationFlags(devices)]);
    } catch (error) {
      // The compiler may be older than the device.
      const isInSource = error instanceof SyclError && /:\d+:\d+: (fatal )?error/.test(error.buildLog ?? '');
      if (isInSource || !toolchain) throw error;
    }
  }
  if (toolchain) return yield* withClang(toolchain, source, [...extensionFlags(devices), ...flags]);
  const llvm = 'clang and llvm-spirv of one version, such as clang-15 and llvm-spirv-15 on Debian 12';
  throw new SyclError(
    'feature_not_supported',
    target === undefined
      ? `Compiling to SPIR-V needs ${llvm}, on the PATH.`
      : `This driver takes only SPIR-V, and nothing on the PATH compiles OpenCL C to it. Install Intel's ocloc (intel-ocloc or intel-opencl-icd), or ${llvm}.`,
  );
}
