// A build is written once, as a generator of slow tasks, and then run either with promises or blocking.
import type { Task } from '../backend/contract.js';

export type Steps<T> = Generator<Task<unknown>, T, unknown>;

export function* step<T>(task: Task<T>): Steps<T> {
  return (yield task) as T;
}

export async function runSteps<T>(steps: Steps<T>): Promise<T> {
  let next = steps.next();
  while (!next.done) {
    next = await next.value.run().then(
      (result) => steps.next(result),
      (error: unknown) => steps.throw(error),
    );
  }
  return next.value;
}

export function runStepsSync<T>(steps: Steps<T>): T {
  let next = steps.next();
  while (!next.done) {
    let result: unknown;
    try {
      result = next.value.runSync();
    } catch (error) {
      next = steps.throw(error);
      continue;
    }
    next = steps.next(result);
  }
  return next.value;
}
