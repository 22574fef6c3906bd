// PoCL compiles and links a kernel when it first runs with a group size, and aborts if that fails. These checks
// foresee the failures, so that they become errors.
import { delimiter, join } from 'node:path';
import { SyclError, describe } from '../../support/errors.js';
import { attempt, fs } from '../../support/files.js';
import type { BackendDevice } from '../contract.js';
import type { Grid } from '../native/command-block.js';
import { trial } from '../trial.js';
import { problemWithFolder } from './cache-folder.js';
import { entriesOf } from './damage.js';

/** With ".so" a kernel's name must be a file's name. Later versions shorten that, but not the symbol that they look up. */
const longestNames = { asFile: 252, asSymbol: 998 };
/** PoCL has one form of a kernel for narrower grids, and one for all others. */
const smallGrid = 65535;

const linkerProblems = new Map<string, string | undefined>();

/** PoCL's clang also looks in folders of its own, so only a trial can tell that there is no linker. */
function problemWithLinker(device: BackendDevice): string | undefined {
  const { PATH = '' } = process.env;
  if (process.platform === 'win32' || linkerProblems.has(PATH)) return linkerProblems.get(PATH);
  let problem: string | undefined;
  if (!PATH.split(delimiter).some((folder) => fs().existsSync(join(folder, 'ld')))) {
    const input = { format: 'source', text: 'kernel void trial(global int* out) { *out = 1; }' } as const;
    const crash = trial(device, [{ input, flags: [] }], { POCL_KERNEL_CACHE: '0' }).runSync();
    if (crash)
      problem = `it needs the linker "ld", which is not on the PATH. Install binutils, or mend the PATH (${crash})`;
  }
  linkerProblems.set(PATH, problem);
  return problem;
}

/** One program's folder in PoCL's cache. */
export class ProgramFolder {
  readonly #checkedForms = new Set<string>();

  constructor(readonly path: string) {}

  /** `kernel` is the driver's name for it, and `ownName` its source's. */
  requireLaunchable(
    device: BackendDevice,
    kernel: string,
    ownName: string,
    { local, offset, global }: Grid,
  ): void {
    const form =
      local.join('-') +
      (offset.some(Boolean) ? '' : '-goffs0') +
      (Math.max(...global) < smallGrid ? '-smallgrid' : '');
    if (this.#checkedForms.has(`${kernel}/${form}`)) return;
    this.#requireCompilable(device, kernel, (name) => name === form, ownName);
    this.#checkedForms.add(`${kernel}/${form}`);
  }

  /** A binary has a general form of every kernel. */
  requireBinary(device: BackendDevice, kernels: readonly string[]): void {
    for (const kernel of kernels) this.#requireCompilable(device, kernel, (name) => /^[\d-]+$/.test(name));
  }

  #requireCompilable(
    device: BackendDevice,
    kernel: string,
    isWanted: (form: string) => boolean,
    ownName?: string,
  ): void {
    const longest = device.quirks.has('namesFilesAfterKernels') ? longestNames.asFile : longestNames.asSymbol;
    if (new TextEncoder().encode(kernel).length > longest) {
      throw new SyclError(
        'kernel_not_supported',
        `The name of kernel ${describe(kernel)} is too long: PoCL's limit is ${longest} bytes. Rename it.`,
      );
    }
    const problem = problemWithLinker(device) ?? this.#problemWithFolder();
    if (!problem) return;
    const isCached = entriesOf(join(this.path, kernel)).some(
      (form) => isWanted(form) && fs().existsSync(join(this.path, kernel, form, `${kernel}.so`)),
    );
    const subject = ownName === undefined ? 'the kernels of a binary' : `kernel '${ownName}'`;
    if (!isCached) throw new SyclError('build', `PoCL cannot compile ${subject}: ${problem}.`);
  }

  #problemWithFolder(): string | undefined {
    const problem = problemWithFolder(this.path);
    if (problem) return `its cache folder ${problem}`;
    const { bavail = 1, bsize = Infinity, blocks = 0 } = attempt(() => fs().statfsSync(this.path)) ?? {};
    const isFull = blocks > 0 && bavail * bsize < 2 ** 18 && !canWrite(this.path, 2 ** 16);
    return isFull ? `the disk of its cache folder ${this.path} is full` : undefined;
  }
}

/** Some users may write to a disk that is full for the others. */
function canWrite(folder: string, bytes: number): boolean {
  const path = join(folder, `room-${process.pid}`);
  const hasWritten = attempt(() => (fs().writeFileSync(path, new Uint8Array(bytes)), true));
  attempt(() => fs().unlinkSync(path));
  return hasWritten === true;
}
