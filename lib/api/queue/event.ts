import type { EventStatus } from '../../backend/contract.js';
import type { HeldEvent } from '../../backend/interop.js';
import type { Command } from '../../graph/command.js';
import { refresh } from '../../graph/scheduler.js';
import { waitSync, whenAllDone } from '../../graph/waiting.js';
import { reportEvents } from '../../runtime/submit/delivery.js';
import { holdNative, releaserOf } from '../../runtime/submit/held-event.js';
import { refuseRecorded } from '../../runtime/submit/recording.js';
import { checkChoice, checkInternal, type internal, isObject } from '../../support/checks.js';
import { SyclError, mismatch } from '../../support/errors.js';
import { showAs } from '../../support/inspect.js';
import { Resource } from '../../support/resource.js';
import { isCallbackTail, warnOfUnused } from '../../support/unused.js';

/** One event or several. */
export type Events = Event | readonly Event[];

const moments = { command_submit: 'submit', command_start: 'start', command_end: 'end' } as const;

/** A moment in a command's life. */
export type ProfilingDescriptor = keyof typeof moments;

/** The native event of `makeEvent` or `getNative`, for as long as an event holds one. */
const heldEvents = new WeakMap<Event, { handle: bigint; resource: Resource }>();

function hold(event: Event, held: HeldEvent): bigint {
  const resource = new Resource('', releaserOf(held));
  resource.closeWhenCollected(event);
  const handle = held.native();
  heldEvents.set(event, { handle, resource });
  return handle;
}

export function nativeEventOf(event: Event): bigint {
  refuseRecorded([commandOf(event)], 'give a native event');
  return heldEvents.get(event)?.handle ?? hold(event, holdNative(commandOf(event)));
}

/** Set by the class. Every submit makes an event, and only this file reads one, so it has no hidden state. */
let commandOf: (value: unknown) => Command;

export function commandsOf(events: unknown): Command[] {
  return Array.isArray(events) ? Array.from(events, commandOf) : [commandOf(events)];
}

let isEvent: (value: unknown) => boolean;

/** The events among a call's last arguments. */
export function eventsAmong(call: string, rest: readonly unknown[]): Event[] {
  if (isCallbackTail(rest)) return [];
  return rest.flat().filter((value): value is Event => {
    if (!isEvent(value)) warnOfUnused(call, value);
    return isEvent(value);
  });
}

/** For a call that takes events, and any number of them after those. */
export function allEvents(call: string, events: Events | undefined, rest: readonly unknown[]): Events {
  return rest.length === 0 ? (events as Events) : [events ?? [], eventsAmong(call, rest)].flat();
}

function awaitable(events: Events): Command[] {
  const commands = commandsOf(events);
  refuseRecorded(commands, 'be waited for');
  return commands;
}

async function wait(events: Events, usesHandler: boolean): Promise<void> {
  const commands = awaitable(events);
  await new Promise<void>((resolve) => whenAllDone(commands, resolve));
  reportEvents(commands, usesHandler);
}

function waitBlocking(events: Events, usesHandler: boolean): void {
  const commands = awaitable(events);
  waitSync(commands);
  reportEvents(commands, usesHandler);
}

/** A submitted command. It is not a thenable: write `await event.wait()`. */
export class Event {
  readonly #command: Command;

  /** @internal */
  constructor(key: typeof internal, command: Command, held?: HeldEvent) {
    checkInternal(key, 'Event', "A queue's methods return events.");
    this.#command = command;
    if (held) hold(this, held);
  }

  /** Resolves when all of the commands have ended. */
  static wait(events: Events): Promise<void>;
  static wait(events: Events, ...more: unknown[]): Promise<void> {
    return wait(allEvents('Event.wait', events, more), false);
  }

  static waitSync(events: Events): void;
  static waitSync(events: Events, ...more: unknown[]): void {
    waitBlocking(allEvents('Event.waitSync', events, more), false);
  }

  /** Waits, then hands their queues' errors to the handlers. */
  static waitAndThrow(events: Events): Promise<void>;
  static waitAndThrow(events: Events, ...more: unknown[]): Promise<void> {
    return wait(allEvents('Event.waitAndThrow', events, more), true);
  }

  static waitAndThrowSync(events: Events): void;
  static waitAndThrowSync(events: Events, ...more: unknown[]): void {
    waitBlocking(allEvents('Event.waitAndThrowSync', events, more), true);
  }

  /** Names the command in traces and error messages. Later commands have greater ids. */
  get id(): number {
    return this.#command.id;
  }

  /** A command that failed or did not run is `'complete'` too. */
  get status(): EventStatus {
    const command = this.#command;
    refresh(command);
    if (command.state !== 'started') return command.isDone ? 'complete' : 'submitted';
    const status = command.event?.poll() ?? 'running';
    return status === 'complete' ? 'running' : status;
  }

  /** Resolves when the command has ended. */
  wait(): Promise<void>;
  wait(...more: unknown[]): Promise<void> {
    return wait(allEvents('event.wait', this, more), false);
  }

  waitSync(): void;
  waitSync(...more: unknown[]): void {
    waitBlocking(allEvents('event.waitSync', this, more), false);
  }

  /** Waits, then hands its queue's errors to the handler. */
  waitAndThrow(): Promise<void>;
  waitAndThrow(...more: unknown[]): Promise<void> {
    return wait(allEvents('event.waitAndThrow', this, more), true);
  }

  waitAndThrowSync(): void;
  waitAndThrowSync(...more: unknown[]): void {
    waitBlocking(allEvents('event.waitAndThrowSync', this, more), true);
  }

  /** A time in nanoseconds. It blocks until the command has ended, and needs `enableProfiling`. */
  getProfilingInfo(descriptor: ProfilingDescriptor): bigint {
    const moment =
      moments[checkChoice(descriptor, Object.keys(moments) as ProfilingDescriptor[], 'The descriptor')];
    const command = this.#command;
    refuseRecorded([command], 'give times');
    if (!command.timeline?.isProfiling) {
      throw new SyclError(
        'invalid',
        'This event has no times. Make its queue with { enableProfiling: true }.',
      );
    }
    waitSync([command]);
    if (command.times) return command.times[moment];
    const reason = command.failure ? 'it did not run to its end' : 'the driver gave none';
    throw new SyclError('profiling', `The ${command.describe()} has no times: ${reason}.`);
  }

  /** Releases the native event of `makeEvent` or `getNative`, if there is one. The event itself still works. */
  dispose(): void {
    heldEvents.get(this)?.resource.close();
    heldEvents.delete(this);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  static {
    isEvent = (value) => isObject(value) && #command in value;
    commandOf = (value) => {
      if (isObject(value) && #command in value) return value.#command;
      throw mismatch('invalid', 'A dependency', 'an Event or an array of events', value);
    };
    showAs(this, 'Event', (event) => {
      const { id, kind, name } = event.#command;
      return { id, kind, ...(name && { name }), status: event.status };
    });
  }
}
