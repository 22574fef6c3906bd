// What an accessor asks of the graph.
import { runOnHost } from '../../backend/index.js';
import { type Memory, Span, spanOver } from '../../backend/operations.js';
import type { SubmittedAccess } from '../../graph/submit.js';
import type { Tracker } from '../../graph/tracker.js';
import { checkChoice, checkFlag, checkOptions } from '../../support/checks.js';
import { SyclError } from '../../support/errors.js';
import { type Region, bytesIn, contiguous, isContiguous } from '../../support/region.js';
import {
  type HostArray,
  allocateArrayBuffer,
  bufferOf,
  byteOffsetOf,
  checkStableArray,
  viewOf,
} from '../../support/typed-arrays.js';
import { pinArray } from './allocation.js';
import type { BufferLocation, HostLocation } from './buffer-locations.js';
import type { BufferStorage } from './buffer-storage.js';
import type { BufferView, Selection } from './buffer-view.js';

const modes = ['read', 'write', 'read_write'] as const;

/** What a command does with an accessor's elements. `'write'` keeps those that it does not touch. */
export type AccessMode = (typeof modes)[number];

const optionNames = ['range', 'offset', 'noInit'] as const;

export class Requirement implements SubmittedAccess {
  readonly buffer: BufferStorage;
  readonly tracker: Tracker;
  readonly selection: Selection;
  readonly region: Region;
  reads: boolean;
  writes: boolean;
  keepsContents: boolean;
  isExclusive = false;
  location: BufferLocation | undefined = undefined;
  /** A kernel has it as a pointer that lacks const, so it could write in spite of the mode. */
  isUnprotected = false;
  /** The claimed elements, while the host has them. */
  data: HostArray | undefined = undefined;
  #memory: Memory | undefined = undefined;
  #span: Span | undefined = undefined;
  #wholeSpan: Span | undefined = undefined;

  constructor(
    readonly view: BufferView,
    readonly mode: AccessMode = 'read_write',
    options?: Partial<Record<(typeof optionNames)[number], unknown>>,
  ) {
    view.requireOpen();
    checkChoice(mode, modes, 'The access mode');
    const { offset, range, noInit } = checkOptions(options, optionNames, 'An accessor');
    if (checkFlag(noInit, 'noInit') && mode === 'read') {
      throw new SyclError('invalid', "A 'read' accessor cannot have noInit: there would be nothing to read.");
    }
    this.buffer = view.storage;
    this.tracker = view.storage.tracker;
    this.selection = view.select(offset, range);
    this.region = this.selection.region;
    this.keepsContents = !noInit;
    this.reads = mode !== 'write' && !noInit;
    this.writes = mode !== 'read';
  }

  /** What an operation is given. Its memory is filled in by `placeAt`. */
  get span(): Span {
    const { byteOffset, byteSize } = this.view;
    return (this.#span ??= new Span(this.#memory, byteOffset, byteSize, this.region, !this.writes));
  }

  /** The same from the start of the storage, for a kernel that adds the offset itself. */
  get wholeSpan(): Span {
    return (this.#wholeSpan ??= new Span(
      this.#memory,
      0,
      this.view.storage.byteSize,
      this.region,
      !this.writes,
    ));
  }

  placeAt(location: BufferLocation, memory?: Memory): void {
    this.location = location;
    this.#memory = memory;
    if (this.#span) this.#span.memory = memory;
    if (this.#wholeSpan) this.#wholeSpan.memory = memory;
  }

  /** Gives the host its elements: in place if they lie together, or else packed into a new array. */
  open(): void {
    const { array, subject } = this.location as HostLocation;
    checkStableArray(array, subject);
    const { element } = this.view;
    const length = bytesIn(this.region) / element.bytes;
    const start = byteOffsetOf(array) + this.region.offset;
    if (isContiguous(this.region) && start % element.bytes === 0) {
      this.data = viewOf(element, bufferOf(array), start, length);
      return;
    }
    this.data = viewOf(element, allocateArrayBuffer(bytesIn(this.region)), 0, length);
    if (this.keepsContents) this.#copyPacked(this.data, 'gather');
  }

  close(): void {
    const { data } = this;
    this.data = undefined;
    const isPacked = data && bufferOf(data) !== bufferOf((this.location as HostLocation).array);
    if (isPacked && this.writes) this.#copyPacked(data, 'scatter');
  }

  #copyPacked(data: HostArray, direction: 'gather' | 'scatter'): void {
    if (bytesIn(this.region) === 0) return;
    const spread = spanOver((this.location as HostLocation).memory, this.region);
    const memory = pinArray(data, "An accessor's data");
    const packed = spanOver(memory, contiguous(0, bytesIn(this.region)));
    try {
      runOnHost(
        direction === 'gather'
          ? { kind: 'copy', to: packed, from: spread }
          : { kind: 'copy', to: spread, from: packed },
      );
    } finally {
      memory.release();
    }
  }
}
