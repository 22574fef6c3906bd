// The native commands that make up one operation, for what a driver cannot do in one.
import { SyclError } from '../../support/errors.js';
import {
  type Region,
  bytesIn,
  contiguous,
  endOf,
  overlap,
  pairRuns,
  pairUp,
  rowsOf,
} from '../../support/region.js';
import type { Turn } from '../contract.js';
import { type KernelOperation, type Operation, type Parameter, Span } from '../operations.js';
import { addon } from './addon.js';
import { block } from './command-block.js';
import { ImageMemory, NativeMemory, type PinnedMemory, pin } from './memory.js';
import type { NativeKernel } from './program.js';
import type { NativeQueue } from './queue.js';
import { CoarseMemory, EmulatedMemory } from './shared-memory.js';
import { WidenedImage } from './widened-image.js';

/** A kernel's pointer arguments that start at one place in one memory. */
interface Pointer {
  readonly memory: NativeMemory;
  readonly offset: number;
  readonly names: string[];
  byteLength: number;
  readonly touched: Region[];
  readonly written: Region[];
  /** What the kernel is given. */
  given: Span;
}

const seedBytes = 2 ** 16;

/** The pattern without its halves' repeating, so that zeros are one byte whatever the element. */
function shortestUnit(pattern: Uint8Array): Uint8Array {
  const half = pattern.length / 2;
  if (pattern.every((byte) => byte === pattern[0])) return pattern.subarray(0, 1);
  const repeats = Number.isInteger(half) && pattern.every((byte, i) => byte === pattern[i % half]);
  return repeats ? shortestUnit(pattern.subarray(0, half)) : pattern;
}

function spansOf(operation: Operation): Span[] {
  switch (operation.kind) {
    case 'kernel':
      return operation.args.filter((argument) => argument instanceof Span);
    case 'sequence':
      return operation.steps.flatMap(spansOf);
    case 'copy':
      return [operation.to, operation.from];
    case 'fill':
      return [operation.to];
    default:
      return [];
  }
}

/** Commands on one emulated memory run in turn. */
export function turnsOf(operation: Operation): Turn[] {
  return spansOf(operation)
    .map((span) => span.memory)
    .filter((memory) => memory instanceof EmulatedMemory)
    .map(({ turn }) => turn);
}

function pointersOf({ args, kernel }: KernelOperation): Map<Span, Pointer> {
  const pointers = new Map<Span, Pointer>();
  args.forEach((span, index) => {
    if (!(span instanceof Span)) return;
    const { offset } = span;
    const memory = span.memory as NativeMemory;
    const { name, isConst } = kernel.parameters[index] as Parameter;
    const pointer = [...pointers.values()].find(
      (seen) => seen.memory === memory && seen.offset === offset,
    ) ?? {
      memory,
      offset,
      names: [],
      byteLength: 0,
      touched: [],
      written: [],
      given: span,
    };
    pointer.names.push(name);
    pointer.byteLength = Math.max(pointer.byteLength, span.byteLength);
    pointer.touched.push(span.region);
    if (!isConst && !span.isReadOnly) pointer.written.push(span.region);
    pointers.set(span, pointer);
  });
  return pointers;
}

export abstract class Expansion {
  /** They must live for as long as the commands may run. */
  readonly temporaries: NativeMemory[] = [];

  constructor(protected readonly queue: NativeQueue) {}

  /** Takes the next command, which `write` puts in the block. */
  protected abstract step(write: () => void): void;

  /** The host must touch this memory before the commands start. */
  protected abstract touch(memory: NativeMemory): void;

  /** A buffer that only this operation's commands use. */
  protected scratch(bytes: number): NativeMemory {
    return this.#keep(this.queue.context.allocateBuffer(this.queue.device, bytes));
  }

  protected expand(operation: Operation): void {
    if (operation.kind === 'kernel') {
      this.#launch(operation);
    } else if (operation.kind === 'sequence') {
      this.#expandAll(operation.steps);
    } else if (operation.kind === 'copy' && operation.to.memory instanceof WidenedImage) {
      this.#expandAll(operation.to.memory.upload(operation.from));
    } else if (operation.kind === 'copy' && operation.from.memory instanceof WidenedImage) {
      this.#expandAll(operation.from.memory.download(operation.to));
    } else if (operation.kind === 'prefetch') {
      this.step(() => block.prefetch(operation.target.memory as NativeMemory, operation.target.region));
    } else if (operation.kind === 'advise') {
      const { target, advice } = operation;
      this.step(() => block.advise(target.memory as NativeMemory, target.region, advice));
    } else if (operation.kind === 'copy' || operation.kind === 'fill') {
      const { region } = operation.to;
      const to = operation.to.memory as NativeMemory;
      if (operation.kind === 'fill') {
        this.#fill(to, region, operation.pattern);
      } else {
        const from = operation.from.memory as NativeMemory;
        this.#upload(from, operation.from.region);
        this.#copy(to, region, from, operation.from.region);
      }
      this.#download(to, region);
    }
  }

  #expandAll(steps: readonly Operation[]): void {
    for (const step of steps) this.expand(step);
  }

  #fill(to: NativeMemory, region: Region, given: Uint8Array): void {
    const pattern = shortestUnit(given);
    const { length } = pattern;
    if (length <= this.queue.device.widestFill && (length & (length - 1)) === 0) {
      for (const row of rowsOf(region)) this.step(() => block.fill(to, row, pattern));
      return;
    }
    // Any other pattern is uploaded for the start of each row, and doubled from there.
    const seed = new Uint8Array(Math.min(region.rowBytes, length * Math.ceil(seedBytes / length)));
    for (let at = 0; at < seed.length; at += length) seed.set(pattern, at);
    const source = this.#keep(pin(seed) as PinnedMemory);
    for (const { offset, rowBytes } of rowsOf(region)) {
      this.#copy(to, contiguous(offset, seed.length), source, contiguous(0, seed.length));
      for (let done = seed.length; done < rowBytes; done *= 2) {
        const bytes = Math.min(done, rowBytes - done);
        this.#copy(to, contiguous(offset + done, bytes), to, contiguous(offset, bytes));
      }
    }
  }

  #launch(operation: KernelOperation): void {
    const grids = this.queue.planner.plan(operation);
    const bySpan = pointersOf(operation);
    const pointers = [...new Set(bySpan.values())];
    const bounced = pointers.filter((pointer) => this.#isMisaligned(pointer));
    for (const pointer of bounced) this.#refuseAliases(pointer, pointers, operation);

    for (const pointer of pointers)
      for (const region of pointer.touched) this.#upload(pointer.memory, region);
    for (const pointer of pointers) this.#prepare(pointer);
    const { kernel } = operation;
    const args = operation.args.map((argument) => bySpan.get(argument as Span)?.given ?? argument);
    for (const grid of grids) {
      this.step(() => block.launch((kernel.backend as NativeKernel).handle, grid, kernel.parameters, args));
    }
    for (const pointer of bounced) this.#bounce(pointer, 'out');
    for (const pointer of pointers)
      for (const region of pointer.written) this.#download(pointer.memory, region);
    if (kernel.widening === 'kept') return;
    for (const { memory, written } of pointers)
      if (memory instanceof WidenedImage && written.length > 0)
        this.#expandAll(memory.restoreExtraChannels());
  }

  get #alignment(): number {
    return (this.queue.device.info('mem_base_addr_align') ?? 8) / 8;
  }

  #isMisaligned({ memory, offset }: Pointer): boolean {
    return !memory.hasAddress && offset % this.#alignment !== 0;
  }

  /** A kernel gets a cl_mem from its start, so an offset needs a sub-buffer or, if misaligned, a copy. */
  #prepare(pointer: Pointer): void {
    const { memory, offset, byteLength } = pointer;
    if (memory.hasAddress || offset === 0) return;
    const misaligned = this.#isMisaligned(pointer);
    const standIn = misaligned
      ? this.scratch(byteLength)
      : this.#keep(new NativeMemory(addon().slice(memory.handle, offset, byteLength), false));
    pointer.given = new Span(standIn, 0, byteLength);
    if (misaligned) this.#bounce(pointer, 'in');
  }

  #bounce(pointer: Pointer, direction: 'in' | 'out'): void {
    const standIn = pointer.given.memory as NativeMemory;
    for (const region of direction === 'in' ? pointer.touched : pointer.written) {
      const moved = { ...region, offset: region.offset - pointer.offset };
      if (direction === 'in') this.#copy(standIn, moved, pointer.memory, region);
      else this.#copy(pointer.memory, region, standIn, moved);
    }
  }

  // Copying one view back would undo what the kernel wrote through the other.
  #refuseAliases(bounced: Pointer, pointers: Pointer[], { kernel }: KernelOperation): void {
    for (const other of pointers) {
      if (other === bounced || other.memory !== bounced.memory) continue;
      if (!bounced.written.some((mine) => other.written.some((theirs) => overlap(mine, theirs)))) continue;
      const alignment = this.#alignment;
      throw new SyclError(
        'feature_not_supported',
        `Parameters '${bounced.names[0]}' and '${other.names[0]}' of kernel '${kernel.name}' are writable views ` +
          `that overlap, and this driver has no pointers at byte ${bounced.offset}. Declare one const, keep ` +
          `them apart, or start them at multiples of ${alignment} bytes.`,
      );
    }
  }

  #upload(memory: NativeMemory, region: Region): void {
    if (memory instanceof EmulatedMemory && memory.host) this.#copy(memory, region, memory.host, region);
  }

  #download(memory: NativeMemory, region: Region): void {
    if (memory instanceof EmulatedMemory && memory.host) this.#copy(memory.host, region, memory, region);
  }

  #copy(to: NativeMemory, toRegion: Region, from: NativeMemory, fromRegion: Region): void {
    if (bytesIn(fromRegion) === 0) return;
    const stage = this.#stageFor(to, toRegion, from, fromRegion);
    if (stage) {
      const packed = contiguous(0, bytesIn(fromRegion));
      this.#copy(stage, packed, from, fromRegion);
      this.#copy(to, toRegion, stage, packed);
      return;
    }
    this.#bringToHost(to);
    this.#bringToHost(from);
    const target = this.#reachableFrom(from, to);
    const source = this.#reachableFrom(to, from);
    const image = [to, from].find((memory) => memory instanceof ImageMemory);
    if (image) {
      const bytes = image.byteLength / image.parts;
      for (let at = 0; at < image.byteLength; at += bytes) {
        const partOf = ({ offset }: Region): Region => contiguous(offset + at, bytes);
        this.step(() => block.copy(target, partOf(toRegion), source, partOf(fromRegion)));
      }
      return;
    }
    const inRuns = !this.#copiesRectangles(target, toRegion, source, fromRegion);
    for (const [targetPart, sourcePart] of (inRuns ? pairRuns : pairUp)(toRegion, fromRegion)) {
      if (sourcePart.rowBytes > 0) this.step(() => block.copy(target, targetPart, source, sourcePart));
    }
  }

  /** What a copy must pass through, if the driver cannot make it in one go. */
  #stageFor(
    to: NativeMemory,
    toRegion: Region,
    from: NativeMemory,
    fromRegion: Region,
  ): NativeMemory | undefined {
    const { context, device } = this.queue;
    const bytes = bytesIn(fromRegion);
    if (this.#missesMigration(to, from) || this.#missesMigration(from, to)) {
      return this.#keep(context.allocateStage(device, bytes));
    }
    // OpenCL reads and writes a rectangle only with host memory. Given device USM, Intel's driver 22.43 crashes.
    const isBox = (memory: NativeMemory, region: Region): boolean =>
      !memory.hasAddress && region.rowBytes < bytes;
    if ((to.isUnifiedDevice && isBox(from, fromRegion)) || (from.isUnifiedDevice && isBox(to, toRegion))) {
      return this.scratch(bytes);
    }
    return undefined;
  }

  /** OpenCL's calls that read and write a buffer or an image do not move shared USM, as the USM extension's do. */
  #missesMigration(memory: NativeMemory, peer: NativeMemory): boolean {
    const { context } = this.queue;
    return memory.migratesIn === context && !peer.hasAddress && !context.buffersHaveAddresses;
  }

  /** Only its own context moves another's shared USM, or else a touch by the host. */
  #bringToHost(memory: NativeMemory): void {
    if (memory.migratesIn && memory.migratesIn !== this.queue.context) this.touch(memory);
  }

  #copiesRectangles(to: NativeMemory, toRegion: Region, from: NativeMemory, fromRegion: Region): boolean {
    // Within one buffer, rectangles need equal pitches and bounds that do not overlap.
    if (to === from) return false;
    if (!to.hasAddress || !from.hasAddress) return true;
    const isSmall = (region: Region): boolean => endOf(region) - region.offset < 2 ** 32;
    return this.queue.context.buffersHaveAddresses && isSmall(toRegion) && isSmall(fromRegion);
  }

  #reachableFrom(peer: NativeMemory, memory: NativeMemory): NativeMemory {
    const needsWrapper = memory instanceof CoarseMemory && !peer.hasAddress;
    return needsWrapper ? this.#keep(this.queue.context.share(memory)) : memory;
  }

  #keep(temporary: NativeMemory): NativeMemory {
    this.temporaries.push(temporary);
    return temporary;
  }
}
