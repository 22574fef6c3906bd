// OpenCL C to SPIR-V, with the clang and llvm-spirv of one LLVM release.
import { SyclError } from '../../support/errors.js';
import type { PreparedSource } from '../source/prepare.js';
import { type Steps, step } from '../steps.js';
import { type Tool, findTools, runTool } from '../tools.js';

function* versionOf(tool: Tool): Steps<number> {
  if (tool.version !== undefined) return tool.version;
  const { output } = yield* step(runTool(tool, ['--version'], new Uint8Array(0)));
  return Number(/version (\d+)/.exec(new TextDecoder().decode(output))?.[1]);
}

function* findToolchain(): Steps<{ clang: Tool; translator: Tool; version: number }> {
  for (const translator of findTools('llvm-spirv').reverse()) {
    const version = yield* versionOf(translator);
    for (const clang of findTools('clang')) {
      if ((yield* versionOf(clang)) === version) return { clang, translator, version };
    }
  }
  throw new SyclError(
    'feature_not_supported',
    'Compiling to SPIR-V needs clang and llvm-spirv of one version on the PATH, such as clang-15 and ' +
      'llvm-spirv-15 on Debian 12.',
  );
}

export function* compileToSpirv(source: PreparedSource, flags: readonly string[]): Steps<Uint8Array> {
  const { clang, translator, version } = yield* findToolchain();
  const run = function* (tool: Tool, args: string[], input: Uint8Array): Steps<Uint8Array> {
    const { succeeded, output, messages } = yield* step(runTool(tool, [...args, '-o', '-', '-'], input));
    if (succeeded) return output;
    throw new SyclError('build', `${source.name} did not compile:\n${messages}`, { buildLog: messages });
  };
  const compiling = ['-c', '-x', 'cl', '-target', 'spir64', '-cl-std=CL1.2', '-O2', '-emit-llvm'];
  compiling.push('-fno-discard-value-names', '-Xclang', '-finclude-default-header');
  // These releases default to opaque pointers before their translator could read them.
  if (version === 15 || version === 16) compiling.push('-Xclang', '-no-opaque-pointers');
  const bitcode = yield* run(clang, [...compiling, ...flags], new TextEncoder().encode(source.text));
  // The type names are what tells signed parameters from unsigned ones.
  const translating = ['--spirv-max-version=1.2', '--preserve-ocl-kernel-arg-type-metadata-through-string'];
  return yield* run(translator, translating, bitcode);
}
