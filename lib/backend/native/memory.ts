import { type HostArray, bufferOf, byteLengthOf, typedArrayOf } from '../../support/typed-arrays.js';
import { type HostMemory, type Memory, widestAlignment } from '../operations.js';
import { type Handle, addon, callDriver } from './addon.js';
import { Loan, followTransfer } from './loans.js';
import { transfersReallocate, wrapTransfers } from './transfers.js';

export class NativeMemory implements Memory {
  /** Whether it only emulates USM or an image's format. */
  readonly isStandIn: boolean = false;
  /** For shared USM that a driver moves between the host and a device: its context. */
  migratesIn: object | undefined = undefined;
  /** Whether it is device USM of OpenCL's extension, whose address the host cannot follow. */
  isUnifiedDevice = false;
  readonly #chargedBytes: number;

  constructor(
    readonly handle: Handle,
    /** Otherwise it is an opaque object, into which a kernel cannot be given an offset. */
    readonly hasAddress: boolean,
    /** What the collector cannot see for itself. */
    chargedBytes = 0,
  ) {
    this.#chargedBytes = chargedBytes;
    if (chargedBytes > 0) addon().adjustExternalMemory(chargedBytes);
  }

  release(): void {
    addon().release(this.handle);
    if (this.#chargedBytes > 0) addon().adjustExternalMemory(-this.#chargedBytes);
  }
}

export class ImageMemory extends NativeMemory {
  constructor(
    handle: Handle,
    readonly byteLength: number,
    /** A copy is made in this many equal parts. */
    readonly parts: number,
  ) {
    super(handle, false, byteLength);
  }
}

/** For host and shared USM: whether its bytes simply lie in the host's memory, where even a system call finds them. */
export function isPlainHostMemory(memory: Memory): boolean {
  const { isStandIn, migratesIn } = memory as NativeMemory;
  return !isStandIn && !migratesIn;
}

/** Huge pages make the first touch of new memory much cheaper. */
export function preferHugePages(memory: Handle, bytes: number): void {
  if (bytes >= 2 ** 22) addon().preferHugePages(memory);
}

let holdsStores: boolean | undefined;

/** Whether pinned bytes outlive their ArrayBuffer. Other runtimes lay out V8's types differently. */
export function pinsOutliveBuffers(): boolean {
  const { electron, bun, deno } = process.versions;
  return (holdsStores ??= !electron && !bun && !deno && addon().canHoldStores());
}

/** Whose bytes a pin has: an ordinary array's, those of USM that is JavaScript's memory, or some that the caller holds. */
type Pinned = 'array' | 'usm' | 'held';

export class PinnedMemory extends NativeMemory implements HostMemory {
  /** Set by `pin`, for the host device. */
  array: HostArray | undefined;
  /** Where a pin holds only the address. */
  readonly loan: Loan | undefined;

  constructor(
    array: HostArray,
    pinned: Pinned,
    private readonly onRelease?: () => void,
  ) {
    super(
      callDriver('runtime', (native) =>
        native.pin(typedArrayOf(array), byteLengthOf(array), pinsOutliveBuffers()),
      ),
      true,
    );
    if (transfersReallocate || !pinsOutliveBuffers()) wrapTransfers(bufferOf(array), followTransfer);
    if (pinned !== 'held' && !pinsOutliveBuffers()) this.loan = Loan.take(bufferOf(array), pinned === 'usm');
  }

  /** Detaches the array's buffer, and gives the new owner of its bytes. */
  takeBytesFrom(buffer: ArrayBuffer): ArrayBuffer {
    const owner = structuredClone(buffer, { transfer: [buffer] });
    this.loan?.moveTo(owner);
    return owner;
  }

  override release(): void {
    super.release();
    this.loan?.end();
    this.onRelease?.();
  }

  get alignment(): number {
    const low = Number(addon().nativeHandle(this.handle) % BigInt(widestAlignment)) | widestAlignment;
    return low & -low;
  }
}

/** Keeps an array's bytes in place until the release, whatever happens to the array. A caller that holds them, as USM, gives `releaseUsm`. */
export function pin(array: HostArray, releaseUsm?: () => void): HostMemory {
  const memory = new PinnedMemory(array, releaseUsm ? 'held' : 'array', releaseUsm);
  memory.array = array;
  return memory;
}

/** The same as `pin`, for an array that the library has just made. */
export function pinNew(array: HostArray): HostMemory {
  const memory = pin(array) as PinnedMemory;
  preferHugePages(memory.handle, byteLengthOf(array));
  return memory;
}
