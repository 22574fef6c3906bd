// Other programs: clang, llvm-spirv, ocloc and SPIRV-Tools. They run as children, since bad input can abort them.
import { delimiter, join } from 'node:path';

import { type Outcome, runProcess } from '../backend/child-process.js';
import type { Task } from '../backend/contract.js';
import { SyclError, withContext } from '../support/errors.js';
import { fs, isFile } from '../support/files.js';
import { type Steps, step } from './steps.js';

export interface Tool {
  readonly path: string;
  /** From a name such as clang-15. */
  readonly version: number | undefined;
}

const isWindows = process.platform === 'win32';

function foldersOnPath(): string[] {
  const { PATH = '' } = process.env;
  if (!isWindows) return PATH.split(delimiter);
  return Array.from(PATH.matchAll(/(?:"[^"]*"|[^;])+/g), ([folder]) => folder.replaceAll('"', ''));
}

/** The copies of a tool on the PATH, oldest version first and the one without a version last. */
export function findTools(name: string): Tool[] {
  const versioned = `^${name}(?:-(\\d+))?`;
  // Windows cannot start a script without an ending, such as those that MSYS2 and npm put beside a program.
  const pattern = isWindows ? new RegExp(`${versioned}\\.exe$`, 'i') : new RegExp(`${versioned}(?:\\.exe)?$`);
  const tools = foldersOnPath().flatMap((folder) => {
    try {
      return fs()
        .readdirSync(folder)
        .flatMap((file) => {
          const match = pattern.exec(file);
          const path = match && join(folder, file);
          return path && isFile(path) ? [{ path, version: match[1] ? Number(match[1]) : undefined }] : [];
        });
    } catch {
      return [];
    }
  });
  return tools.sort((a, b) => (a.version ?? 1000) - (b.version ?? 1000));
}

export function runTool({ path }: Tool, args: readonly string[], input: Uint8Array): Task<Outcome> {
  return runProcess(path, args, input);
}

export function* inTemporaryFolder<T>(tool: Tool, work: (folder: string) => Steps<T>): Steps<T> {
  let folder: string | undefined;
  try {
    folder = fs().mkdtempSync(join(process.getBuiltinModule('node:os').tmpdir(), 'sycl-node-'));
    return yield* work(folder);
  } catch (error) {
    throw error instanceof SyclError ? error : withContext(`Cannot run ${tool.path}`, error);
  } finally {
    if (folder) fs().rmSync(folder, { recursive: true, force: true });
  }
}

/** For a tool that cannot read standard input: the inputs' temporary files are its last arguments. */
export function runOnFiles(
  tool: Tool,
  args: readonly string[],
  inputs: readonly Uint8Array[],
): Steps<Outcome> {
  return inTemporaryFolder(tool, (folder) => {
    const files = inputs.map((_, index) => join(folder, `${index}`));
    inputs.forEach((input, index) => fs().writeFileSync(files[index] as string, input));
    return step(runTool(tool, [...args, ...files], new Uint8Array(0)));
  });
}

/** For a tool whose standard output is text on Windows, where each byte 10 would get a 13 before it. Adds `-o`. */
export function* runForBinary(tool: Tool, args: readonly string[], input: Uint8Array): Steps<Outcome> {
  if (!isWindows) return yield* step(runTool(tool, [...args, '-o', '-'], input));
  return yield* inTemporaryFolder(tool, function* (folder) {
    const file = join(folder, 'output');
    const outcome = yield* step(runTool(tool, [...args, '-o', file], input));
    return outcome.succeeded ? { ...outcome, output: fs().readFileSync(file) } : outcome;
  });
}
