// The memory behind a buffer and its views: where each access goes, and how bytes get there.
import { runOnHost } from '../../backend/index.js';
import { type CopyOperation, type FillOperation, type Memory, spanOver } from '../../backend/operations.js';
import { Command } from '../../graph/command.js';
import { type HostWork, describeCommand } from '../../graph/description.js';
import type { QueueTimeline } from '../../graph/queue-timeline.js';
import { retire } from '../../graph/scheduler.js';
import type { TransferringBuffer } from '../../graph/submit.js';
import { Tracker } from '../../graph/tracker.js';
import type { Transfer } from '../../graph/transfer-plan.js';
import type { ImageShape } from '../../support/image-formats.js';
import { Resource } from '../../support/resource.js';
import { type ElementType, type HostArray, allocateArrayBuffer, viewOf } from '../../support/typed-arrays.js';
import type { DeviceContext } from '../devices/device-context.js';
import { type BufferLocation, DeviceLocation, HostLocation } from './buffer-locations.js';

/** A copy or fill of host memory, which needs neither a driver nor the event loop. */
export function hostOperation(operation: CopyOperation | FillOperation): HostWork {
  return {
    start(end) {
      runOnHost(operation);
      end();
    },
  };
}

export interface Placement {
  readonly location: BufferLocation;
  /** What the device is given. */
  readonly memory: Memory;
}

export class BufferStorage implements TransferringBuffer {
  readonly resource: Resource;
  readonly tracker: Tracker;
  /** The array that the buffer was made over. */
  readonly user: HostLocation | undefined;
  /** The native memory that the buffer was made over. */
  readonly home: DeviceLocation | undefined;
  /** Whether that array may serve as working storage. */
  mayChangeUserArray = false;
  hasBeenWritten = false;
  #own: HostLocation | undefined;
  readonly #devices = new Map<DeviceContext, DeviceLocation>();
  /** A loop mostly asks for the same again. */
  #latest:
    (Placement & { target: DeviceContext; alignment: number; host: HostLocation | undefined }) | undefined;

  constructor(
    readonly name: string,
    private readonly element: ElementType,
    readonly byteSize: number,
    source: HostArray | DeviceLocation | undefined,
    /** Set if devices keep it as an image. */
    readonly image?: ImageShape,
  ) {
    this.resource = new Resource(`${image ? 'Image' : 'Buffer'} '${name}' has been disposed.`, () =>
      this.#free(),
    );
    if (source instanceof DeviceLocation) this.#devices.set(source.target, (this.home = source));
    else this.user = source && new HostLocation(source, `The host array of buffer '${name}'`);
    this.tracker = new Tracker(byteSize, this.user ?? this.home);
  }

  /** `onlyReads`: nothing can be written there, even by mistake. */
  hostLocation(onlyReads = false): HostLocation {
    return this.#existingHostLocation(onlyReads) ?? this.#makeOwn();
  }

  /** Where a device works on the buffer, given the alignment that it may assume. */
  place(target: DeviceContext, alignment: number, onlyReads: boolean): Placement {
    const latest = this.#latest;
    const isSame = latest?.target === target && latest.alignment === alignment;
    if (isSame && latest.host === this.#existingHostLocation(onlyReads)) return latest;
    target.requireRoomFor(this.byteSize, `Buffer '${this.name}'`);
    const placement = this.#inPlace(target, alignment, onlyReads) ?? this.#onDevice(target);
    this.#latest = { ...placement, target, alignment, host: this.#existingHostLocation(onlyReads) };
    return placement;
  }

  staging(): HostLocation {
    return this.hostLocation();
  }

  commandFor(transfer: Transfer, timeline: QueueTimeline | undefined): Command | undefined {
    const from = transfer.from as BufferLocation | undefined;
    const to = transfer.to as BufferLocation;
    // The host's own array is born as zeros.
    if (!from && to.isHost) return undefined;
    const target = spanOver(to.memory, transfer.region);
    const operation: CopyOperation | FillOperation = from
      ? { kind: 'copy', to: target, from: spanOver(from.memory, transfer.region) }
      : { kind: 'fill', to: target, pattern: new Uint8Array(1) };

    const device = [to, from].find((location) => location instanceof DeviceLocation);
    const description = describeCommand({
      kind: 'transfer',
      name: this.name,
      ...(device ? { operation } : { host: hostOperation(operation) }),
      resources: [this.resource],
      // A transfer runs whether or not the writer failed: its consumer has its own edge to the writer.
      ignoresOtherFailures: true,
    });
    return new Command(description, timeline, device?.target.transferQueue);
  }

  #existingHostLocation(onlyReads: boolean): HostLocation | undefined {
    const mayUseArray = this.mayChangeUserArray || (onlyReads && !this.hasBeenWritten);
    return this.user && mayUseArray ? this.user : this.#own;
  }

  #makeOwn(): HostLocation {
    const { element, byteSize } = this;
    const array = viewOf(element, allocateArrayBuffer(byteSize), 0, byteSize / element.bytes);
    return (this.#own = new HostLocation(array, `The memory of buffer '${this.name}'`, true));
  }

  #inPlace(target: DeviceContext, alignment: number, onlyReads: boolean): Placement | undefined {
    // Once the device has memory of its own, staying there saves copying back and forth.
    if (this.#devices.has(target) || this.image) return undefined;
    const { context, backend } = target;
    if (this.byteSize === 0 || !context.sharesHostMemory(backend)) return undefined;
    const location = this.hostLocation(onlyReads);
    return location.memory.alignment >= alignment
      ? { location, memory: location.sharedWith(context) }
      : undefined;
  }

  #onDevice(target: DeviceContext): Placement {
    let location = this.#devices.get(target);
    if (!location) {
      // Disposed buffers give their memory back when their commands are seen to end.
      retire();
      const memory = this.image
        ? target.images.allocate(this.image)
        : target.context.allocateBuffer(target.backend, this.byteSize);
      location = new DeviceLocation(target, memory);
      this.#devices.set(target, location);
    }
    return { location, memory: location.memory };
  }

  #free(): void {
    for (const location of [...this.#devices.values(), this.#own, this.user]) location?.release();
    this.#devices.clear();
    this.#own = this.#latest = undefined;
    this.tracker.clear();
  }
}
