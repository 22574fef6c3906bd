import type { AccessMode, Requirement } from '../../runtime/memory/requirement.js';
import { requestHostAccess } from '../../runtime/submit/host-access.js';
import { checkInternal, internal } from '../../support/checks.js';
import type { HostArray, TypedArray } from '../../support/typed-arrays.js';
import { BufferAccessor } from './accessor.js';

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

/** If `isBlocking`, one of the two callbacks has been called when this returns. */
export function requestHostAccessor(
  requirement: Requirement,
  isBlocking: boolean,
  {
    resolve,
    reject,
  }: { resolve: (accessor: HostAccessor<HostArray>) => void; reject: (error: Error) => void },
): void {
  const grant = (release: () => void): void => resolve(new HostAccessor(internal, requirement, release));
  requestHostAccess(requirement, isBlocking, { grant, reject });
}
