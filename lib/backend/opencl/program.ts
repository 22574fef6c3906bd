import type { BackendDevice, BackendProgram, BuildRequest, DeclaredParameter, Task } from '../contract.js';
import type { KernelInfo } from '../info.js';
import { type Handle, type NativeBuildRequest, addon } from '../native/addon.js';
import type { Grid } from '../native/command-block.js';
import { type NativeKernel, NativeProgram, buildTask, inputCodes } from '../native/program.js';
import type { CompiledKernel } from '../operations.js';
import { bitcodeIn, exchangingTicket } from '../pocl/bitcode.js';
import { mendingCache } from '../pocl/build.js';
import { cacheNameIn } from '../pocl/cache-folder.js';
import type { ProgramFolder } from '../pocl/linking.js';
import { requireStackFor } from '../pocl/stack.js';
import { ticketFor } from '../pocl/ticket.js';
import type { OpenClDevice } from './device.js';
import { queryList, queryNumber, querySizes, queryText } from './query.js';

const programQueries = { source: 0x1164, kernelNames: 0x1168 };
const kernelQueries = { name: 0x1190, parameterCount: 0x1191, attributes: 0x1195 };
const parameterQueries = { space: 0x1196, access: 0x1197, type: 0x1198, qualifiers: 0x1199, name: 0x119a };
const workGroupQueries = {
  largest: 0x11b0,
  required: 0x11b1,
  local: 0x11b2,
  multiple: 0x11b3,
  private: 0x11b4,
};

const spaces: Record<number, DeclaredParameter['space']> = {
  0x119b: 'global',
  0x119c: 'local',
  0x119d: 'constant',
  0x119e: 'private',
};
const imageAccesses: Record<number, string> = {
  0x11a0: 'read_only',
  0x11a1: 'write_only',
  0x11a2: 'read_write',
};

export class OpenClKernel implements NativeKernel {
  readonly #infos = new Map<OpenClDevice, KernelInfo>();
  #name: string | undefined;

  constructor(
    readonly handle: Handle,
    private readonly folder?: ProgramFolder,
  ) {}

  checkLaunch(device: OpenClDevice, kernel: CompiledKernel, grid: Grid): void {
    requireStackFor(device, kernel, grid);
    this.folder?.requireLaunchable(device, (this.#name ??= this.name), kernel.name, grid);
  }

  native(): bigint {
    return addon().nativeHandle(this.handle);
  }

  get name(): string {
    return queryText(this.handle, kernelQueries.name);
  }

  declaredParameters(): DeclaredParameter[] | undefined {
    const parameters: DeclaredParameter[] = [];
    for (let i = 0; i < queryNumber(this.handle, kernelQueries.parameterCount); i++) {
      const ask = (name: number): number => queryNumber(this.handle, name, undefined, i);
      const type = queryText(this.handle, parameterQueries.type, i);
      const space = spaces[ask(parameterQueries.space)];
      if (type === '' || space === undefined) return undefined;
      parameters.push({
        name: queryText(this.handle, parameterQueries.name, i),
        type,
        space,
        isConst: (ask(parameterQueries.qualifiers) & 1) !== 0,
        imageAccess: imageAccesses[ask(parameterQueries.access)],
      });
    }
    return parameters;
  }

  // Kept from the first call, which comes before any launch: later the local size includes the arguments'.
  info(device: OpenClDevice): KernelInfo {
    let info = this.#infos.get(device);
    if (!info) {
      const ask = (name: number): number => queryNumber(this.handle, name, device.handle);
      info = {
        num_args: queryNumber(this.handle, kernelQueries.parameterCount),
        attributes: queryText(this.handle, kernelQueries.attributes),
        work_group_size:
          (!device.quirks.has('understatesKernelGroupSize') && ask(workGroupQueries.largest)) ||
          device.info('max_work_group_size'),
        compile_work_group_size: querySizes(this.handle, workGroupQueries.required, device.handle).reverse(),
        preferred_work_group_size_multiple: ask(workGroupQueries.multiple) || 1,
        private_mem_size: ask(workGroupQueries.private),
        local_mem_size: ask(workGroupQueries.local),
      };
      this.#infos.set(device, info);
    }
    return info;
  }
}

export class OpenClProgram extends NativeProgram {
  /** Set for an executable of PoCL's. */
  folder: ProgramFolder | undefined;

  override binary(device: OpenClDevice): Task<Uint8Array> {
    this.folder?.requireBinary(device, this.kernelNames());
    return super.binary(device);
  }

  bitcode(): Uint8Array | undefined {
    return this.folder && bitcodeIn(this.folder.path);
  }

  get cacheName(): string | undefined {
    return this.folder && cacheNameIn(this.folder.path);
  }

  source(): string {
    return queryText(this.handle, programQueries.source);
  }

  kernelNames(): string[] {
    return queryList(this.handle, programQueries.kernelNames);
  }

  protected wrapKernel(handle: Handle): NativeKernel {
    return new OpenClKernel(handle, this.folder);
  }
}

let paddedObjects = 0;

/** A signed addition needs SPIR-V 1.4, the highest that such a driver's compiler reaches. */
function withEqualVersion(text: string, { compileOnly, devices }: BuildRequest): string {
  if (!compileOnly || !(devices[0] as OpenClDevice).quirks.has('linksOnlyEqualSpirvVersions')) return text;
  return `${text}\nint sycl_node_pad_${++paddedObjects}(int a, int b) { return a + b; }\n`;
}

/** OpenCL C 1.1 has no `static`, which a program in one piece can do without. */
const isBefore12 = (device: BackendDevice): boolean => parseFloat(device.info('backend_version') ?? '') < 1.2;

function encode(
  request: BuildRequest,
): Pick<NativeBuildRequest, 'input' | 'payloads' | 'objects' | 'options'> {
  const { input, devices } = request;
  switch (input.format) {
    case 'source':
      return {
        input: inputCodes.source,
        payloads: [new TextEncoder().encode(withEqualVersion(input.text, request))],
        objects: [],
        options: `-cl-kernel-arg-info${devices.some(isBefore12) ? ' -Dstatic=' : ''}`,
      };
    case 'spirv':
      return { input: inputCodes.intermediate, payloads: [input.bytes], objects: [], options: '' };
    case 'spir':
      return {
        input: inputCodes.binaries,
        payloads: devices.map(() => input.bytes),
        objects: [],
        options: '-x spir -spir-std=1.2',
      };
    case 'binaries':
      return { input: inputCodes.binaries, payloads: input.binaries, objects: [], options: '' };
    case 'bitcode':
      return {
        input: inputCodes.binaries,
        payloads: devices.map((device) => ticketFor(input.bytes, device)),
        objects: [],
        options: '-cl-kernel-arg-info',
      };
    case 'objects':
      return {
        input: inputCodes.objects,
        payloads: [],
        objects: input.programs.map((each) => (each as OpenClProgram).handle),
        options: '',
      };
  }
}

export function buildProgram(context: Handle, request: BuildRequest): Task<BackendProgram> {
  const encoded = encode(request);
  const nativeRequest = {
    ...encoded,
    devices: request.devices.map((device) => (device as OpenClDevice).handle),
    options: [encoded.options, ...request.flags].join(' ').trim(),
    compileOnly: request.compileOnly,
  };
  const task = buildTask(context, nativeRequest, OpenClProgram);
  if (request.input.format === 'bitcode') return exchangingTicket(mendingCache(task, request), request.input);
  return request.devices[0]?.quirks.has('linksAtFirstLaunch') ? mendingCache(task, request) : task;
}
