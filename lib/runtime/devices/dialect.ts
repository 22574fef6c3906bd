// What a device's OpenCL C has beyond version 1.2, and the flags that turn it on. The library's own kernels use this.
import type { DeviceState } from './device-state.js';

/** What a program uses of the later versions. It can do without scoped fences. */
export interface LaterFeatures {
  readonly subGroups: boolean;
  readonly scopedFences: boolean;
}

export class Dialect {
  readonly #version: number;

  constructor(private readonly device: DeviceState) {
    // Level Zero's source is compiled offline, where 2.0 has all that its devices do.
    this.#version = device.platform.backend === 'level_zero' ? 2 : parseFloat(device.info('backend_version'));
  }

  /** Only Intel's extension serves in version 1.2. */
  get hasSubGroups(): boolean {
    return (
      this.#has('cl_intel_subgroups') ||
      (this.#version >= 2 && this.#has('cl_khr_subgroups')) ||
      (this.#version >= 3 && this.device.info('max_num_sub_groups') > 0)
    );
  }

  /** The function that fetches a value from any work-item of a sub-group, if there is one. */
  get shuffle(): 'sub_group_shuffle' | 'intel_sub_group_shuffle' | undefined {
    if (this.#has('cl_khr_subgroup_shuffle')) return 'sub_group_shuffle';
    return this.#has('cl_intel_subgroups') ? 'intel_sub_group_shuffle' : undefined;
  }

  /** A driver compiles version 1.2 unless it is told otherwise. */
  flagsFor({ subGroups, scopedFences }: LaterFeatures): string[] {
    const isNeeded = subGroups || (scopedFences && this.#hasScopedFences);
    if (!isNeeded || this.#version < 2) return [];
    // Later versions would also allow for a last work-group that is short, which costs instructions.
    return [`-cl-std=CL${this.#version >= 3 ? '3.0' : '2.0'}`, '-cl-uniform-work-group-size'];
  }

  /** Whether a fence can cover the device. In version 2 that cannot be asked, and is always so. */
  get #hasScopedFences(): boolean {
    if (this.#version < 3) return this.#version >= 2;
    return this.device.info('atomic_fence_scope_capabilities').includes('device');
  }

  #has(extension: string): boolean {
    return this.device.info('extensions').includes(extension);
  }
}
