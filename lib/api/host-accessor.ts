import { Command } from '../graph/command.js';
import { reportAtExit } from '../graph/exit-report.js';
import { whenDone } from '../graph/scheduler.js';
import { submit } from '../graph/submit.js';
import { checkInternal, internal } from '../support/checks.js';
import type { HostArray, TypedArray } from '../support/typed-arrays.js';
import { BufferAccessor } from './accessor.js';
import { contentsError } from './delivery.js';
import type { AccessMode, Requirement } from './requirement.js';

/** The host's claim on a buffer. Commands that conflict with it wait until it is released. */
export class HostAccessor<
  T extends HostArray = TypedArray,
  Mode extends AccessMode = AccessMode,
> extends BufferAccessor<T, Mode> {
  #release: (() => void) | undefined;

  /** @internal */
  constructor(key: typeof internal, requirement: Requirement, release: () => void) {
    checkInternal(key, 'HostAccessor', 'Use buffer.getHostAccess().');
    super(requirement, 'until it is released');
    this.#release = release;
  }

  /** Gives the elements back. It may be called twice. */
  release(): void {
    const release = this.#release;
    this.#release = undefined;
    release?.();
  }

  /** The same as `release`. */
  dispose(): void {
    this.release();
  }

  [Symbol.dispose](): void {
    this.release();
  }
}

interface Outcome {
  resolve(accessor: HostAccessor<HostArray>): void;
  reject(error: Error): void;
}

/** If `isBlocking`, the outcome is known when this returns. */
export function requestHostAccess(requirement: Requirement, isBlocking: boolean, outcome: Outcome): void {
  const { storage } = requirement.view;
  const command = new Command(undefined);
  let wasGranted = false;
  command.kind = 'host_access';
  command.name = storage.name;
  // Only a failed writer matters to what the host reads.
  command.inheritsFailures = !requirement.reads;
  command.resources = [storage.resource];
  command.host = {
    blocker: `a host accessor of buffer '${storage.name}' that has not been released`,
    start(end) {
      requirement.open();
      wasGranted = true;
      outcome.resolve(
        new HostAccessor(internal, requirement, () => {
          try {
            requirement.close();
          } finally {
            end();
          }
        }),
      );
    },
  };
  requirement.placeAt(storage.hostLocation());
  storage.hasBeenWritten ||= requirement.writes;
  reportAtExit();
  submit(command, [requirement], [], isBlocking);
  if (wasGranted) return;
  whenDone(command, () => {
    if (command.failure) outcome.reject(contentsError(command.failure, storage.name));
  });
}
