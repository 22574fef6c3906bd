// Which bytes of copied USM are on the device, and which of those the host has yet to get back.
import { type Region, contiguous, endOf } from '../../../support/region.js';
import { Resource } from '../../../support/resource.js';
import { type Segment, Segments } from '../../../support/segments.js';
import { type CopyOperation, spanOver } from '../../operations.js';
import type { NativeEvent } from '../event.js';
import { NativeMemory } from '../memory.js';
import type { DeferredEvent } from './deferred-event.js';

/** What is known of a run of bytes. */
interface Bytes {
  /** The latest command that uses them. Until it is recalled, the host cannot have changed them. */
  user: DeferredEvent | undefined;
  /** The latest command that writes them, until their download is enqueued. */
  writer: DeferredEvent | undefined;
  /** The earliest such command. If it has failed, the device has nothing worth a download. */
  firstWriter: DeferredEvent | undefined;
  download: NativeEvent | undefined;
}

/** A command's use of one part of an allocation. */
export interface Use {
  readonly residency: Residency;
  readonly region: Region;
  /** False where the command replaces every byte. */
  readonly needsContents: boolean;
  readonly isWritten: boolean;
}

const segmentsWorthJoining = 16;

const haveSameWriters = (a: Bytes, b: Bytes): boolean =>
  a.writer === b.writer && a.firstWriter === b.firstWriter;
const isSame = (a: Bytes, b: Bytes): boolean =>
  haveSameWriters(a, b) && a.user === b.user && a.download === b.download;

function hasFailed({ onDevice }: DeferredEvent): boolean {
  return onDevice.poll() === 'complete' && onDevice.error !== undefined;
}

/** Groups the neighbours that one download can serve. */
function runsOf(segments: readonly Segment<Bytes>[]): { region: Region; states: [Bytes, ...Bytes[]] }[] {
  const runs: ReturnType<typeof runsOf> = [];
  for (const { start, end, state } of segments) {
    const last = runs.at(-1);
    if (last && endOf(last.region) === start && haveSameWriters(last.states[0], state)) {
      last.region = contiguous(last.region.offset, end - last.region.offset);
      last.states.push(state);
    } else {
      runs.push({ region: contiguous(start, end - start), states: [state] });
    }
  }
  return runs;
}

export class Residency {
  /** Commands on one allocation run in turn, so every earlier user ends before this one. */
  lastUser: DeferredEvent | undefined;
  /** The downloads since the last user's submit. The next command must not overtake them. */
  downloads: NativeEvent[] = [];
  /** Held by the allocation and by each download that is running. */
  readonly memories: Resource;
  #segments: Segments<Bytes>;
  #hasSeveralDevices = false;

  constructor(
    private readonly onDevice: NativeMemory,
    private readonly onHost: NativeMemory,
    private readonly byteLength: number,
  ) {
    this.#segments = this.#allOnHost();
    this.memories = new Resource('', () => {
      onDevice.release();
      onHost.release();
    });
  }

  /** The copies that a command needs before it, for the bytes that the host may have changed. */
  uploadsFor(region: Region): CopyOperation[] {
    const runs: Region[] = [];
    for (const { start, end, state } of this.#segments.covering(region)) {
      if (state.user && !state.user.isRecalled) continue;
      const last = runs.at(-1);
      const from = last && endOf(last) === start ? (runs.pop() as Region).offset : start;
      runs.push(contiguous(from, end - from));
    }
    return runs.map((run) => ({
      kind: 'copy',
      to: spanOver(this.onDevice, run),
      from: spanOver(this.onHost, run),
    }));
  }

  /** Call once the driver has taken the command. */
  record({ region, isWritten }: Use, user: DeferredEvent): void {
    const { lastUser } = this;
    if (lastUser?.hasEnded) this.#segments = this.#allOnHost();
    if (lastUser && lastUser.queue.device !== user.queue.device) this.#hasSeveralDevices = true;
    this.lastUser = user;
    this.downloads = [];
    const segments = this.#segments.covering(region);
    for (const { state } of segments) {
      state.user = user;
      if (!isWritten) continue;
      state.writer = user;
      state.firstWriter ??= user;
      state.download = undefined;
    }
    if (segments.length > segmentsWorthJoining) this.#segments.join(isSame);
  }

  /** Starts the downloads that a region lacks, each after its latest writer. Gives all that it has. */
  bringBack(region: Region): NativeEvent[] {
    if (this.memories.isClosed) return [];
    const segments = this.#segments.covering(region);
    for (const { region: run, states } of runsOf(segments)) {
      const { writer, firstWriter } = states[0];
      if (!writer || !firstWriter) continue;
      const download = hasFailed(firstWriter) ? undefined : this.#download(run, writer);
      for (const state of states) {
        state.writer = state.firstWriter = undefined;
        state.download = download;
      }
    }
    return segments.flatMap(({ state }) => state.download ?? []);
  }

  #download(region: Region, writer: DeferredEvent): NativeEvent {
    // A driver moves a whole buffer between devices, so there a copy must not run beside any command on it.
    const after = this.#hasSeveralDevices ? (this.lastUser as DeferredEvent) : writer;
    // What earlier commands wrote must come back even if this one has failed, and a known end is not waited for.
    after.onDevice.poll();
    // Not the emulated memory itself, which would wait for its turn behind commands on other bytes.
    const source = new NativeMemory(this.onDevice.handle, this.onDevice.hasAddress);
    const copy: CopyOperation = {
      kind: 'copy',
      to: spanOver(this.onHost, region),
      from: spanOver(source, region),
    };
    const download = writer.queue.downloadQueue.start(copy, [after.onDevice]);
    this.memories.retain();
    download.holdUntilEnd(this.memories);
    this.downloads.push(download);
    return download;
  }

  #allOnHost(): Segments<Bytes> {
    return new Segments(this.byteLength, {
      user: undefined,
      writer: undefined,
      firstWriter: undefined,
      download: undefined,
    });
  }
}
