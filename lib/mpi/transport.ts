// What carries messages: MPI, or in a world of one that has no launcher, this thread itself.
import type { Memory } from '../backend/operations.js';
import type { Region } from '../support/region.js';
import { SyclError } from '../support/errors.js';

/** In the order of native/mpi/library.h. */
export const calls = [
  'send',
  'receive',
  'broadcast',
  'allReduce',
  'scatter',
  'gather',
  'allGather',
  'barrier',
] as const;

/** Bytes in the host's memory. */
export interface Place {
  readonly memory: Memory;
  readonly region: Region;
}

/** One call of MPI. A broadcast has only an output, which its root reads. */
export interface Exchange {
  readonly call: (typeof calls)[number];
  /** The other rank, or the root. */
  readonly peer: number;
  readonly tag: number;
  /** Of one rank's part. */
  readonly bytes: number;
  /** The numbers of a scalar and of an operator. */
  readonly reducer?: readonly [number, number] | undefined;
  readonly input?: Place | undefined;
  readonly output?: Place | undefined;
}

export interface Transport {
  readonly rank: number;
  readonly size: number;
  readonly localRank: number;
  readonly largestTag: number;
  /** Exchanges of one tag match in the order of these calls. `end` may be called at once. */
  post(exchange: Exchange, end: (error?: SyclError) => void): void;
  /** Ends those that are done. */
  poll(): void;
  /** Blocks until one may be done, or else very briefly. Throws if only this thread could end one, and `isIdle`. */
  wait(isIdle: boolean): void;
  /** An exchange will never be posted. `explain` is called only if the job ends for it. */
  abandon(exchange: Exchange, explain: () => unknown): void;
  /** Throws if it takes no more. */
  requireOpen(): void;
}

export function tooLong({ peer, bytes }: Exchange): SyclError {
  const message = `The message from rank ${peer} is longer than its receiver, which has ${bytes} bytes.`;
  return new SyclError('invalid', message, { nativeCode: 'MPI_ERR_TRUNCATE' });
}
