// What the programs of native backends share.
import { SyclError } from '../../support/errors.js';
import type { BackendKernel, BackendProgram, Task } from '../contract.js';
import type { CompiledKernel } from '../operations.js';
import { type Handle, type NativeBuildRequest, addon, callDriver, translate } from './addon.js';
import type { Grid } from './command-block.js';
import type { NativeDevice } from './context.js';
import { nativeTask } from './job.js';

/** The values of `BuildRequest::Input` in native/contract.h. */
export const inputCodes = { source: 0, intermediate: 1, binaries: 2, objects: 3 };

export interface NativeKernel extends BackendKernel {
  readonly handle: Handle;
  /** Throws if the driver would abort on this launch. */
  checkLaunch?(device: NativeDevice, kernel: CompiledKernel, grid: Grid): void;
}

export abstract class NativeProgram implements BackendProgram {
  readonly #kernels: Handle[] = [];

  constructor(
    readonly handle: Handle,
    readonly log: string,
  ) {}

  abstract kernelNames(): string[];
  protected abstract wrapKernel(handle: Handle): NativeKernel;

  native(): bigint {
    return addon().nativeHandle(this.handle);
  }

  createKernel(name: string): BackendKernel {
    const handle = callDriver('build', (native) => native.createKernel(this.handle, name));
    this.#kernels.push(handle);
    return this.wrapKernel(handle);
  }

  binary(device: NativeDevice): Task<Uint8Array> {
    return nativeTask(
      (token) => addon().startBinary(this.handle, device.handle, token),
      (job) => callDriver('runtime', (native) => native.jobResult(job) as Uint8Array),
    );
  }

  release(): void {
    for (const handle of [...this.#kernels, this.handle]) addon().release(handle);
  }
}

function unknownProgram(): never {
  throw new SyclError('feature_not_supported', "The driver does not tell an adopted kernel's program.");
}

/** A program of which only one kernel, made elsewhere, is used. */
export class SingleKernelProgram implements BackendProgram {
  readonly log = '';

  constructor(
    private readonly whole: BackendProgram | undefined,
    private readonly name: string,
    private readonly kernel: NativeKernel,
  ) {}

  native(): bigint {
    return (this.whole ?? unknownProgram()).native();
  }

  kernelNames(): string[] {
    return [this.name];
  }

  source(): string {
    return this.whole?.source?.() ?? '';
  }

  createKernel(): BackendKernel {
    return this.kernel;
  }

  binary(device: NativeDevice): Task<Uint8Array> {
    return (this.whole ?? unknownProgram()).binary(device);
  }

  release(): void {
    addon().release(this.kernel.handle);
    this.whole?.release();
  }
}

export function buildTask<Program extends NativeProgram>(
  context: Handle,
  request: NativeBuildRequest,
  Built: new (handle: Handle, log: string) => Program,
): Task<Program> {
  return nativeTask(
    (token) => addon().startBuild(context, request, token),
    (job) => {
      const buildLog = addon().jobLog(job).trim();
      try {
        return new Built(addon().jobResult(job) as Handle, buildLog);
      } catch (error) {
        const { code, message, nativeCode } = translate(error, 'build');
        throw new SyclError(code, message, { nativeCode, buildLog });
      }
    },
  );
}
