// Messages by way of the addon's MPI.
import { setImmediate, setInterval } from 'node:timers';

import { type MessageOutcome, type MpiWorld, addon, expectToken } from '../backend/native/addon.js';
import { block } from '../backend/native/command-block.js';
import type { NativeMemory } from '../backend/native/memory.js';
import { hasDriverWork, retire } from '../graph/scheduler.js';
import { SyclError } from '../support/errors.js';
import { type Exchange, type Place, type Transport, calls, tooLong } from './transport.js';

interface Pending {
  readonly exchange: Exchange;
  readonly end: (error?: SyclError) => void;
}

/**
 * Waking a thread takes as long as many small messages do, so this one polls for a while after each. It must outlast the
 * other rank's waking, or two ranks would put each other to sleep by turns. A running kernel has more need of the core.
 */
const eagerSeconds = { idle: 2e-3, besideKernels: 100e-6 };
/** From then on a poll yields the core, which the other rank may be waiting for. */
const selfishSeconds = 50e-6;
/** The addon's own limit for what this thread may move. */
const smallBytes = 2 ** 16;
/** A blocked thread must still start the messages whose kernels end. */
const blockingMicroseconds = 250;
/** In the order of native/mpi/message.h. */
const faults = ['none', 'tooLong', 'callsDiffer', 'lengthsDiffer', 'inLibrary'] as const;
const patienceMilliseconds = 1000;
/** A barrier that matches no other, since it has an operator. */
const farewell: Exchange = { call: 'barrier', peer: 0, tag: 0, bytes: 0, reducer: [0, 1] };
const noReducer = [0, 0] as const;

function putPlace(place: Place | undefined): void {
  block.optionalRegion(place?.memory as NativeMemory | undefined, place?.region);
}

export class MpiTransport implements Transport {
  readonly rank: number;
  readonly size: number;
  readonly localRank: number;
  readonly largestTag: number;
  readonly #native = addon();
  readonly #pending = new Map<number, Pending>();
  /** Pending messages keep the process alive. */
  readonly #keepAlive = setInterval(() => this.#letFailedRankEnd(), patienceMilliseconds).unref();
  #hasProgressed = false;
  #lastId = 0;
  #lastSmallPost = -Infinity;
  #isTurnDue = false;
  #token = 0;
  #isFinalized = false;
  /** Set once the job must end. */
  #fatal: (() => never) | undefined;

  /** `endJob` prints an error and exits. */
  constructor(
    world: MpiWorld,
    private readonly endJob: (error: unknown) => never,
  ) {
    this.rank = world.rank;
    this.size = world.size;
    this.localRank = world.localRank;
    this.largestTag = world.largestTag;
  }

  post(exchange: Exchange, end: Pending['end']): void {
    const { call, peer, tag, bytes, reducer = noReducer } = exchange;
    const id = ++this.#lastId;
    const keepsOutput = call === 'broadcast' && peer === this.rank;
    block.beginOnHost();
    block.numbers(id, calls.indexOf(call), peer, tag, bytes, Number(keepsOutput), reducer[0], reducer[1]);
    putPlace(exchange.input);
    putPlace(exchange.output);
    this.#native.postMessage(hasDriverWork());
    this.#pending.set(id, { exchange, end });
    this.#hasProgressed = true;
    if (bytes <= smallBytes) this.#lastSmallPost = process.uptime();
    this.#conclude(this.#native.takeMessage());
    this.#pollSoon();
  }

  poll(): void {
    this.#poll(false);
  }

  wait(): void {
    if (this.#isEager) this.#poll(this.#shouldYield);
    else this.#native.waitForMessages(blockingMicroseconds);
  }

  abandon(_: Exchange, explain: () => unknown): void {
    this.#fail(explain);
  }

  requireOpen(): void {
    this.#fatal?.();
    if (this.#isFinalized)
      throw new SyclError('invalid', 'MPI has been finalized, since the process is ending.');
  }

  /** Blocks until all ranks have done the same. It throws if one is in a collective instead, and would wait for ever. */
  finalize(): void {
    this.requireOpen();
    this.#isFinalized = true;
    let outcome: 'agreed' | 'failed' | undefined;
    this.post(farewell, (error) => (outcome = error ? 'failed' : 'agreed'));
    for (this.poll(); !outcome; this.poll()) this.wait();
    if (outcome === 'failed')
      throw new SyclError('invalid', 'It has ended, while another rank is in a collective.');
    this.#native.finalizeMpi();
  }

  /** A rank that has set an exit code must not be kept alive by messages that may never come. */
  #letFailedRankEnd(): void {
    if (Number(process.exitCode) && !this.#hasProgressed) this.#keepAlive.unref();
    this.#hasProgressed = false;
  }

  get #quietSeconds(): number {
    return process.uptime() - this.#lastSmallPost;
  }

  get #isEager(): boolean {
    return this.#quietSeconds < (hasDriverWork() ? eagerSeconds.besideKernels : eagerSeconds.idle);
  }

  get #shouldYield(): boolean {
    return this.#quietSeconds > selfishSeconds || hasDriverWork();
  }

  #poll(yieldsFirst: boolean): void {
    this.#fatal?.();
    this.#conclude(this.#native.pollMessages(yieldsFirst));
  }

  /** The scheduler may be at work now, and exiting runs the user's listeners. */
  #fail(explain: () => unknown): void {
    if (this.#fatal) return;
    this.#fatal = () => this.endJob(explain());
    setImmediate(this.#fatal);
  }

  #conclude(first: MessageOutcome): void {
    for (let outcome = first; outcome !== 0; outcome = this.#native.takeMessage()) {
      const id = typeof outcome === 'number' ? outcome : outcome[0];
      const { exchange, end } = this.#pending.get(id) as Pending;
      this.#pending.delete(id);
      this.#hasProgressed = true;
      if (this.#pending.size === 0) this.#keepAlive.unref();
      end(typeof outcome === 'number' ? undefined : this.#errorOf(exchange, outcome[1], outcome[2]));
    }
  }

  #errorOf(exchange: Exchange, faultNumber: number, reason: string): SyclError {
    const { call, bytes } = exchange;
    switch (faults[faultNumber]) {
      case 'tooLong':
        return tooLong(exchange);
      case 'callsDiffer':
        return new SyclError(
          'invalid',
          `This ${call} met another collective, root, operator or type on some rank, or that rank's end. All must submit the same, in one order.`,
        );
      case 'lengthsDiffer':
        return new SyclError(
          'invalid',
          `This ${call} has ${bytes} bytes here, and another length on some rank.`,
        );
      default: {
        // MPI now makes no promise about the other ranks.
        const error = new SyclError('runtime', `The ${call} failed. ${reason}`);
        this.#fail(() => error);
        return error;
      }
    }
  }

  #pollSoon(): void {
    if (this.#isTurnDue || this.#pending.size === 0) return;
    if (!this.#isEager) return this.#sleep();
    this.#isTurnDue = true;
    setImmediate(this.#turn);
  }

  readonly #turn = (): void => {
    this.#isTurnDue = false;
    this.#poll(this.#shouldYield);
    // Nothing else tells when a short kernel has left the core free.
    if (hasDriverWork()) retire();
    this.#pollSoon();
  };

  #sleep(): void {
    this.#keepAlive.ref();
    if (this.#token !== 0) return;
    this.#token = expectToken(() => {
      this.#token = 0;
      this.poll();
      this.#pollSoon();
    });
    this.#native.watchMessages(this.#token);
  }
}
