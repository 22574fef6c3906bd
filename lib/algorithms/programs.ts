// What the algorithms keep for a device in a context: its kind, and the programs built for it.
import { type Context, type Device, KernelBundle, type Queue } from '../index.js';
import { deviceState } from '../runtime/devices/device-state.js';
import { invalid } from './operands.js';

export type Form = 'cpu' | 'gpu' | 'host';

/** OpenCL C's own prefetch() does nothing on CPUs, and its fence need not order accesses between work-groups. */
const prelude = `#if defined(__x86_64__) || defined(__aarch64__)
#define WRITE_AHEAD(address) __builtin_prefetch((const void*)(size_t)(address), 1)
#define READ_AHEAD(address) __builtin_prefetch((const void*)(size_t)(address), 0)
#define FENCE() __atomic_thread_fence(__ATOMIC_SEQ_CST)
#define IS_NATIVE 1
#else
#define FENCE() mem_fence(CLK_GLOBAL_MEM_FENCE)
#define IS_NATIVE 0
#define READ_AHEAD(address)
#define WRITE_AHEAD(address)
#endif
`;

type Defines = Record<string, string | number | boolean>;

const programsByContext = new WeakMap<Context, Map<Device, AlgorithmPrograms>>();

export class AlgorithmPrograms {
  readonly units: number;
  /** The most work-items that the device takes along a work-group's last dimension. */
  readonly widestGroup: number;
  /** What the algorithms use at most. A driver may pad local memory, and take some for itself. */
  readonly localBytes: number;
  readonly hasSubGroups: boolean;
  readonly #groupLimits = new WeakMap<KernelBundle, number>();
  readonly #usualForm: Form;
  /** By source, and then by defines. */
  readonly #bundles = new Map<string, Map<string, KernelBundle>>();

  private constructor(
    readonly context: Context,
    readonly device: Device,
  ) {
    this.units = device.getInfo('max_compute_units');
    this.widestGroup = Math.min(
      device.getInfo('max_work_group_size'),
      device.getInfo('max_work_item_sizes').at(-1) as number,
    );
    this.localBytes = 0.75 * device.getInfo('local_mem_size');
    const { isHost, prefersContiguousChunks, dialect } = deviceState(device);
    // A CPU's driver emulates them with barriers.
    this.hasSubGroups = dialect.hasSubGroups && !prefersContiguousChunks;
    this.#usualForm = isHost ? 'host' : prefersContiguousChunks ? 'cpu' : 'gpu';
  }

  static of({ context, device }: Queue): AlgorithmPrograms {
    const known = programsByContext.get(context)?.get(device);
    if (known) return known;
    const programs = new AlgorithmPrograms(context, device);
    programsByContext.set(context, new Map(programsByContext.get(context)).set(device, programs));
    return programs;
  }

  get form(): Form {
    const forced = process.env.SYCL_NODE_ALGORITHMS;
    if (!forced || this.#usualForm === 'host') return this.#usualForm;
    if (forced === 'cpu' || forced === 'gpu') return forced;
    throw invalid(`SYCL_NODE_ALGORITHMS must be cpu or gpu, but is ${forced}.`);
  }

  /** OpenCL C is built on its first use, on this thread, since a command cannot be described without its kernel. */
  build(source: string, defines: Defines): KernelBundle {
    const key = Object.entries(defines).join();
    const known = this.#bundles.get(source)?.get(key);
    if (known) return known;
    const input = KernelBundle.fromSource(this.context, prelude + source);
    const features = { subGroups: defines.HAS_SUB_GROUPS === true, scopedFences: false };
    const flags = ['-w', ...deviceState(this.device).dialect.flagsFor(features)];
    const bundle = input.buildSync({ defines, flags, devices: [this.device] });
    this.#bundles.set(source, new Map(this.#bundles.get(source)).set(key, bundle));
    return bundle;
  }

  /** The most work-items that all of a bundle's kernels take in a group. It can be less than the device's limit. */
  groupLimitOf(bundle: KernelBundle): number {
    let limit = this.#groupLimits.get(bundle);
    if (limit === undefined) {
      const kernels = bundle.kernelNames.map((name) => bundle.getKernel(name));
      limit = Math.min(...kernels.map((kernel) => kernel.getInfo('work_group_size', this.device)));
      this.#groupLimits.set(bundle, limit);
    }
    return limit;
  }
}
