// The places where one buffer's bytes can be.
import type { BackendContext } from '../../backend/contract.js';
import { pinNew } from '../../backend/index.js';
import type { HostMemory, Memory } from '../../backend/operations.js';
import type { Location } from '../../graph/history.js';
import { type HostArray, checkStableArray } from '../../support/typed-arrays.js';
import type { DeviceContext } from '../devices/device-context.js';
import { pinArray } from './allocation.js';

/** A JavaScript array. Devices that share the host's memory work on it in place. */
export class HostLocation implements Location {
  readonly name = 'host';
  readonly isHost = true;
  #memory: HostMemory | undefined;
  #shared: Map<BackendContext, Memory> | undefined;

  constructor(
    readonly array: HostArray,
    /** What to call the array in an error. */
    readonly subject: string,
    private readonly isOwn = false,
  ) {}

  get memory(): HostMemory {
    if (!this.#memory) checkStableArray(this.array, this.subject);
    return (this.#memory ??= this.isOwn ? pinNew(this.array) : pinArray(this.array, this.subject));
  }

  sharedWith(context: BackendContext): Memory {
    let memory = this.#shared?.get(context);
    if (!memory) (this.#shared ??= new Map()).set(context, (memory = context.share(this.memory)));
    return memory;
  }

  release(): void {
    for (const memory of this.#shared?.values() ?? []) memory.release();
    this.#memory?.release();
  }
}

/** A device's own memory. */
export class DeviceLocation implements Location {
  readonly name: string;
  readonly isHost = false;

  constructor(
    readonly target: DeviceContext,
    readonly memory: Memory,
  ) {
    this.name = target.device.name;
    target.contextResource.retain();
  }

  release(): void {
    this.memory.release();
    this.target.contextResource.release();
  }
}

export type BufferLocation = HostLocation | DeviceLocation;
