// Which bytes of copied USM are on the device, and which of those the host has yet to get back.
import { type Region, contiguous, endOf } from '../../../support/region.js';
import { Resource } from '../../../support/resource.js';
import { type Segment, Segments } from '../../../support/segments.js';
import { type CopyOperation, spanOver } from '../../operations.js';
import type { NativeEvent } from '../event.js';
import { NativeMemory } from '../memory.js';
import type { NativeQueue } from '../queue.js';
import type { DeferredEvent } from './deferred-event.js';

/** A command's use of one part of an allocation. */
export interface Use {
  readonly residency: Residency;
  readonly region: Region;
  /** False where the command replaces every byte. */
  readonly needsContents: boolean;
  readonly isWritten: boolean;
}

/** A copy to the host, and the latest commands that wrote its bytes. */
export interface Download {
  readonly event: NativeEvent;
  readonly writers: ReadonlySet<DeferredEvent>;
}

interface Mark {
  command: DeferredEvent | undefined;
}

interface Run {
  region: Region;
  readonly marks: Mark[];
}

const segmentsWorthJoining = 16;

const unmarked = (byteLength: number): Segments<Mark> =>
  new Segments<Mark>(byteLength, { command: undefined });

function mark(marks: Segments<Mark>, region: Region, command: DeferredEvent | undefined): void {
  const segments = marks.covering(region);
  for (const { state } of segments) state.command = command;
  if (segments.length > segmentsWorthJoining) marks.join((a, b) => a.command === b.command);
}

function hasFailed({ onDevice }: DeferredEvent): boolean {
  return onDevice.poll() === 'complete' && onDevice.error !== undefined;
}

/** Joins the segments that touch. */
function runsOf(segments: readonly Segment<Mark>[]): Run[] {
  const runs: Run[] = [];
  for (const { start, end, state } of segments) {
    const last = runs.at(-1);
    if (last && endOf(last.region) === start) {
      last.region = contiguous(last.region.offset, end - last.region.offset);
      last.marks.push(state);
    } else {
      runs.push({ region: contiguous(start, end - start), marks: [state] });
    }
  }
  return runs;
}

export class Residency {
  /** Commands on one allocation run in turn, so every earlier user ends, and is recalled, before this one. */
  lastUser: DeferredEvent | undefined;
  /** The downloads since the last user's submit. The next command must not overtake them. */
  downloads: NativeEvent[] = [];
  /** Held by the allocation and by each download that is running. */
  readonly memories: Resource;
  /** The latest command that uses each byte. Until it is recalled, the host cannot have changed the byte. */
  #users: Segments<Mark>;
  /** The latest command that writes each byte, until the byte's download is enqueued. */
  #writers: Segments<Mark>;
  #hasSeveralDevices = false;

  constructor(
    private readonly onDevice: NativeMemory,
    private readonly onHost: NativeMemory,
    readonly byteLength: number,
  ) {
    this.#users = unmarked(byteLength);
    this.#writers = unmarked(byteLength);
    this.memories = new Resource('', () => {
      onDevice.release();
      onHost.release();
    });
  }

  /** The copies that a command needs before it, for the bytes that the host may have changed. */
  uploadsFor(region: Region): CopyOperation[] {
    const stale = this.#users.covering(region).filter(({ state }) => state.command?.isRecalled ?? true);
    return runsOf(stale).map((run) => ({
      kind: 'copy',
      to: spanOver(this.onDevice, run.region),
      from: spanOver(this.onHost, run.region),
    }));
  }

  /** Call once the driver has taken the command. */
  record({ region, isWritten }: Use, user: DeferredEvent): void {
    const { lastUser } = this;
    if (lastUser?.isRecalled)
      [this.#users, this.#writers] = [unmarked(this.byteLength), unmarked(this.byteLength)];
    if (lastUser && lastUser.queue.device !== user.queue.device) this.#hasSeveralDevices = true;
    this.lastUser = user;
    this.downloads = [];
    mark(this.#users, region, user);
    if (isWritten) mark(this.#writers, region, user);
  }

  /** Starts the downloads that a region lacks, each after the latest command that writes its bytes. */
  *bringBack(region: Region, requester: DeferredEvent): Generator<Download> {
    if (this.memories.isClosed) return;
    const wanted = this.#writers.covering(region).filter(({ state }) => state.command);
    for (const run of runsOf(wanted)) {
      const writers = new Set(run.marks.map(({ command }) => command as DeferredEvent));
      const latest = [...writers].reduce((a, b) => (a.number > b.number ? a : b));
      // A driver moves a whole buffer between devices, so there a copy must not run beside any command on it.
      const after = this.#hasSeveralDevices ? (this.lastUser as DeferredEvent) : latest;
      // A known end is not waited for, so the requester's results come back even if this later command has failed.
      after.onDevice.poll();
      if (hasFailed(requester)) return this.#forgetWrites(region, requester);
      yield { event: this.#download(run.region, latest.queue, after), writers };
    }
    mark(this.#writers, region, undefined);
  }

  /** The command may have failed in its upload, so the host keeps what it has of the bytes. */
  #forgetWrites(region: Region, failed: DeferredEvent): void {
    for (const { state } of this.#writers.covering(region)) {
      if (state.command === failed) state.command = undefined;
    }
  }

  #download(region: Region, queue: NativeQueue, after: DeferredEvent): NativeEvent {
    // Not the emulated memory itself, which would wait for its turn behind commands on other bytes.
    const source = new NativeMemory(this.onDevice.handle, this.onDevice.hasAddress);
    const copy: CopyOperation = {
      kind: 'copy',
      to: spanOver(this.onHost, region),
      from: spanOver(source, region),
    };
    const event = queue.downloadQueue.start(copy, [after.onDevice]);
    this.memories.retain();
    event.holdUntilEnd(this.memories);
    this.downloads.push(event);
    return event;
  }
}
