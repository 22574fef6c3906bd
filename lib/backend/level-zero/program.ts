import type { BackendProgram, BuildRequest, Task } from '../contract.js';
import type { KernelInfo } from '../info.js';
import { type Handle, addon } from '../native/addon.js';
import { type NativeKernel, NativeProgram, buildTask, inputCodes } from '../native/program.js';
import type { LevelZeroDevice } from './device.js';
import { type KernelFacts, factsOf } from './facts.js';

export class LevelZeroKernel implements NativeKernel {
  readonly #infos = new Map<LevelZeroDevice, KernelInfo>();

  constructor(readonly handle: Handle) {}

  native(): bigint {
    return addon().nativeHandle(this.handle);
  }

  declaredParameters(): undefined {
    return undefined;
  }

  info(device: LevelZeroDevice): KernelInfo {
    let info = this.#infos.get(device);
    if (!info) {
      const facts = factsOf<KernelFacts>(this.handle, device.handle);
      info = {
        num_args: facts.parameters,
        attributes: '',
        work_group_size: Math.min(device.facts.groupSize, facts.subGroupSize * facts.subGroups || Infinity),
        compile_work_group_size: facts.requiredGroup.toReversed(),
        preferred_work_group_size_multiple: facts.subGroupSize || 1,
        private_mem_size: facts.privateSize,
        local_mem_size: facts.localSize,
      };
      this.#infos.set(device, info);
    }
    return info;
  }
}

/** Intel's compiler adds this kernel to carry a module's symbols, such as a table or the text of a `printf`. */
const symbolTable = 'Intel_Symbol_Table_Void_Program';

export class LevelZeroProgram extends NativeProgram {
  kernelNames(): string[] {
    return factsOf<{ kernels: string[] }>(this.handle).kernels.filter((name) => name !== symbolTable);
  }

  protected wrapKernel(handle: Handle): NativeKernel {
    return new LevelZeroKernel(handle);
  }
}

/** Any other of OpenCL's flags has done its work by the time that there is SPIR-V. */
const flagsWithTwins = ['-cl-opt-disable', '-cl-fp32-correctly-rounded-divide-sqrt'];

function driverFlags(flags: readonly string[]): string[] {
  return flags.flatMap((flag) => {
    if (flagsWithTwins.includes(flag)) return [flag.replace('-cl-', '-ze-')];
    return flag.startsWith('-cl-') ? [] : [flag];
  });
}

export function buildProgram(
  context: Handle,
  { input, devices, flags, compileOnly }: BuildRequest,
): Task<BackendProgram> {
  const request = {
    input: input.format === 'spirv' ? inputCodes.intermediate : inputCodes.binaries,
    payloads: input.format === 'binaries' ? input.binaries : input.format === 'spirv' ? [input.bytes] : [],
    objects: [],
    devices: devices.map((device) => (device as LevelZeroDevice).handle),
    options: driverFlags(flags).join(' '),
    compileOnly,
  };
  return buildTask(context, request, LevelZeroProgram);
}
