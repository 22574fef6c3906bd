// Native events for other code to wait on.
import type { HeldEvent } from '../../backend/interop.js';
import type { Command } from '../../graph/command.js';
import { refresh, whenDone } from '../../graph/scheduler.js';
import { SyclError } from '../../support/errors.js';
import { Resource } from '../../support/resource.js';
import { targetsByTimeline } from './queue-state.js';

/** A closure of its own, so that it keeps nothing else alive. */
export function releaserOf(held: HeldEvent): () => void {
  return () => held.release();
}

/** A command that is not with a driver has no native event, so one is made that ends with it. */
export function holdNative(command: Command): HeldEvent {
  const target = command.timeline && targetsByTimeline.get(command.timeline);
  if (!target || target.contextResource.isFreed) {
    throw new SyclError('invalid', 'This event has no native one: it or its context has been disposed.');
  }
  const { interop } = target.context;
  command.event?.recall?.();
  if (command.event && command.event.poll() !== 'complete') return interop.holdEvent(command.event);
  refresh(command);
  const standIn = interop.createSignal();
  const users = new Resource('', releaserOf(standIn));
  users.retain();
  whenDone(command, () => {
    standIn.signal();
    users.release();
  });
  return { native: () => standIn.native(), release: () => users.close() };
}
