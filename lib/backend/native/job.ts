import { clearInterval, setInterval } from 'node:timers';

import type { Task } from '../contract.js';
import { type Handle, addon, callDriver, expectToken } from './addon.js';

// Compilers take hundreds of megabytes each, so a burst of builds waits its turn.
const mostThreads = 4;
let threads = 0;
const waiting: (() => void)[] = [];

async function takeTurn(): Promise<void> {
  if (threads < mostThreads) threads++;
  else await new Promise<void>((resolve) => waiting.push(resolve));
}

function endTurn(): void {
  const next = waiting.shift();
  if (next) next();
  else threads--;
}

/** Native work that may be slow. `start` works at once if it gets no token, and `finish` reads the outcome. */
export function nativeTask<T>(start: (token?: number) => Handle, finish: (job: Handle) => T): Task<T> {
  const conclude = (job: Handle): T => {
    try {
      return finish(job);
    } finally {
      addon().release(job);
    }
  };
  return {
    runSync: () => conclude(callDriver('runtime', () => start())),
    async run() {
      await takeTurn();
      const keepAlive = setInterval(() => undefined, 2 ** 30);
      try {
        return conclude(
          await new Promise<Handle>((resolve) => {
            const token = expectToken(() => resolve(job));
            const job = callDriver('runtime', () => start(token));
          }),
        );
      } finally {
        clearInterval(keepAlive);
        endTurn();
      }
    },
  };
}
