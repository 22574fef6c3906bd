// The commands that are with a driver, and when to ask about them.
import { clearInterval, setInterval } from 'node:timers';

import type { Command } from './command.js';

const heartbeatMilliseconds = 10;
const sweptPerHeartbeat = 1024;
const smallestSweep = 256;
const mostParked = 4096;

/**
 * Most commands end in the order they began, so it mostly asks about the oldest alone. Its timer keeps the
 * process alive while there is work, and finds the end of commands that nobody waits for.
 */
export class InFlight {
  /** From `#head` on, in the order they began. Those that have ended stay until a poll passes them. */
  #commands: (Command | undefined)[] = [];
  #head = 0;
  /** Those that the device has run, whose results stay with it until someone wants to see them end. */
  readonly #parked = new Set<Command>();
  #hasNewCommands = false;
  #count = 0;
  #sweepAt = smallestSweep;
  #sweepCredit = 0;
  #heartbeat: NodeJS.Timeout | undefined;

  /** `poll` asks the driver about one command, and leads to `remove` if it has ended. */
  constructor(private readonly poll: (command: Command) => void) {}

  get isEmpty(): boolean {
    return this.#count === this.#parked.size;
  }

  add(command: Command): void {
    this.#commands.push(command);
    this.#hasNewCommands = true;
    if (this.#count++ > 0) return;
    if (this.#heartbeat) this.#heartbeat.ref();
    else this.#heartbeat = setInterval(() => this.#beat(), heartbeatMilliseconds);
  }

  remove(command: Command): void {
    if (this.#parked.size > 0) this.#parked.delete(command);
    if (--this.#count === 0) this.#heartbeat?.unref();
  }

  park(command: Command): void {
    this.#parked.add(command);
  }

  /** Says that the host wants to see a command end. */
  recall(command: Command): void {
    if (!command.event?.recall) return;
    command.event.recall();
    if (this.#parked.delete(command)) this.#commands.push(command);
  }

  /** Retires ended commands, at a cost that is constant for each on average. */
  retire(): void {
    if (this.#parked.size >= mostParked) this.#thinOutParked();
    const start = this.#head;
    while (this.#head < this.#commands.length && this.#hasRun(this.#commands[this.#head])) {
      this.#commands[this.#head++] = undefined;
    }
    const length = this.#commands.length - this.#head;
    this.#sweepAt = Math.min(this.#sweepAt, 2 * length + smallestSweep);
    if (this.#head === start && length >= this.#sweepAt) {
      this.sweep();
    } else if (this.#head > length && this.#head >= smallestSweep) {
      this.#commands = this.#commands.slice(this.#head);
      this.#head = 0;
    }
  }

  /** Asks about every command, since a slow one may hide any number that have ended behind it. */
  sweep(): void {
    // Polling can start held commands, which join the array while this runs.
    for (let i = this.#head; i < this.#commands.length; i++) this.#hasRun(this.#commands[i]);
    for (const command of this.#parked) this.poll(command);
    this.#commands = this.#commands.filter((command) => command?.event && !this.#parked.has(command));
    this.#head = 0;
    this.#sweepAt = 2 * this.#commands.length + smallestSweep;
    this.#sweepCredit = 0;
  }

  #hasRun(command: Command | undefined): boolean {
    if (command?.event) this.poll(command);
    return !command?.event || this.#parked.has(command);
  }

  /** Those that were recalled along with a later command have ended unnoticed, and mostly that is enough. */
  #thinOutParked(): void {
    for (const command of this.#parked) this.poll(command);
    if (this.#parked.size >= mostParked / 2) this.#recallParked();
  }

  #recallParked(): void {
    for (const command of [...this.#parked]) this.recall(command);
  }

  #beat(): void {
    this.retire();
    this.#sweepCredit += sweptPerHeartbeat;
    if (this.#sweepCredit >= this.#commands.length - this.#head) this.sweep();
    if (this.#parked.size === this.#count && !this.#hasNewCommands) this.#recallParked();
    this.#hasNewCommands = false;
    if (this.#count > 0) return;
    clearInterval(this.#heartbeat);
    this.#heartbeat = undefined;
  }
}
