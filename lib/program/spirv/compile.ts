// OpenCL C to SPIR-V: with Intel's ocloc, or with the clang and llvm-spirv of one LLVM release.
import { join } from 'node:path';

import type { BackendDevice } from '../../backend/contract.js';
import { SyclError } from '../../support/errors.js';
import { fs, isFile } from '../../support/files.js';
import type { PreparedSource } from '../source/prepare.js';
import { type Steps, step } from '../steps.js';
import { type Tool, findTools, inTemporaryFolder, runForBinary, runTool } from '../tools.js';
import { withoutExports } from './mend/decorations.js';
import { mend } from './mend/index.js';
import { SpirvModule } from './module.js';
import { markTypedPointers } from './typed-pointers.js';
import { refuseBooleansAsBits } from './validation/booleans.js';
import { checkForDriver, makeValid } from './validation/index.js';

export interface Compiled {
  readonly bytes: Uint8Array;
  /** The compiler's warnings. */
  readonly log: string;
}

type Source = Pick<PreparedSource, 'name' | 'text'>;

/** Gives the module that is to be used, or throws a SyclError that says what is wrong with it. */
type Finish = (bytes: Uint8Array) => Steps<Uint8Array>;

export interface CompileTarget {
  /** Without devices, the module is for any. */
  readonly devices?: readonly BackendDevice[];
  readonly validate?: boolean;
}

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

/** What the compiler made of sound source is at fault, so the error names the source. */
function* finished(source: Source, bytes: Uint8Array, finish: Finish): Steps<SpirvModule> {
  try {
    const readable = new SpirvModule(bytes).bytes;
    refuseBooleansAsBits(readable);
    return new SpirvModule(yield* finish(readable));
  } catch (error) {
    if (!(error instanceof SyclError)) throw error;
    throw compileError(source, `The compiler's output is unsound. ${error.message}`);
  }
}

function* withClang(
  { clang, translator, version }: Toolchain,
  source: Source,
  flags: readonly string[],
  finish: Finish,
): Steps<Compiled> {
  const compiling = ['-c', '-x', 'cl', '-target', 'spir64', '-cl-std=CL1.2', '-O2', '-emit-llvm'];
  compiling.push('-fno-discard-value-names', '-Xclang', '-finclude-default-header');
  // These releases default to opaque pointers before their translator could read them.
  if (version === 15 || version === 16) compiling.push('-Xclang', '-no-opaque-pointers');
  // The type names are what tells signed parameters from unsigned ones.
  const translating = ['--spirv-max-version=1.2', '--preserve-ocl-kernel-arg-type-metadata-through-string'];
  const text = new TextEncoder().encode(source.text);

  const markAndFinish: Finish = (bytes) => finish(version <= 16 ? markTypedPointers(bytes) : bytes);

  // The optimizer can make instructions that SPIR-V lacks. Without it, the driver's own has more to do.
  function* compileWith(more: readonly string[]): Steps<{ module: SpirvModule; log: string }> {
    let problem: unknown;
    for (const optimizing of [[], ['-Xclang', '-disable-llvm-passes']]) {
      const args = [...compiling, ...optimizing, ...flags, ...more, '-o', '-', '-'];
      const bitcode = yield* step(runTool(clang, args, text));
      if (!bitcode.succeeded) throw compileError(source, bitcode.messages);
      const translated = yield* runForBinary(translator, [...translating, '-'], bitcode.output);
      try {
        if (!translated.succeeded) throw compileError(source, translated.messages);
        return { module: yield* finished(source, translated.output, markAndFinish), log: bitcode.messages };
      } catch (error) {
        if (!(error instanceof SyclError)) throw error;
        problem = error;
      }
    }
    throw problem;
  }

  const { module, log } = yield* compileWith([]);
  if (module.declaredFunctions.length === 0) return { bytes: module.bytes, log };
  // By C99, a plain `inline` function that was not inlined is another file's to define. Drivers expect no such file.
  try {
    const whole = (yield* compileWith(['-fgnu89-inline'])).module;
    const gained = whole.exports.filter((name) => !module.exports.includes(name));
    const isBetter = module.declaredFunctions.some((name) => gained.includes(name));
    const losesNothing = module.exports.every((name) => whole.exports.includes(name));
    if (isBetter && losesNothing) return { bytes: withoutExports(whole.bytes, gained), log };
  } catch (error) {
    if (!(error instanceof SyclError)) throw error;
  }
  return { bytes: module.bytes, log };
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
  finish: Finish,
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
    return { bytes: (yield* finished(source, fs().readFileSync(result), finish)).bytes, log };
  });
}

/** A module for a driver at hand may use extensions that the validator misjudges. One for any driver may not. */
function finishFor({ devices = [], validate = true }: CompileTarget): Finish {
  return function* (bytes) {
    if (!validate) return mend(bytes);
    return devices.length > 0 ? (yield* checkForDriver(bytes)).bytes : yield* makeValid(bytes);
  };
}

export function* compileToSpirv(
  source: Source,
  flags: readonly string[],
  wanted: CompileTarget = {},
): Steps<Compiled> {
  const { devices = [] } = wanted;
  const finish = finishFor(wanted);
  const [target, ...otherTargets] = new Set(devices.map((device) => device.offlineTarget));
  const ocloc = target === undefined ? undefined : findTools('ocloc').at(-1);
  const toolchain = yield* findToolchain();
  // ocloc defines the macros of one kind of device.
  if (ocloc && target !== undefined && (otherTargets.length === 0 || !toolchain)) {
    try {
      return yield* withOcloc(ocloc, source, flags, ['-device', target, ...emulationFlags(devices)], finish);
    } catch (error) {
      // The compiler may be older than the device.
      const isInSource = error instanceof SyclError && /:\d+:\d+: (fatal )?error/.test(error.buildLog ?? '');
      if (isInSource || !toolchain) throw error;
    }
  }
  if (toolchain) return yield* withClang(toolchain, source, [...extensionFlags(devices), ...flags], finish);
  const llvm = 'clang and llvm-spirv of one version, such as clang-15 and llvm-spirv-15 on Debian 12';
  throw new SyclError(
    'feature_not_supported',
    target === undefined
      ? `Compiling to SPIR-V needs ${llvm}, on the PATH.`
      : `This driver takes only SPIR-V, and nothing on the PATH compiles OpenCL C to it. Install Intel's ocloc (intel-ocloc or intel-opencl-icd), or ${llvm}.`,
  );
}
