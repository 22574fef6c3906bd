import { setImmediate } from 'node:timers';

import type { Command } from './command.js';

const eagerSeconds = 60e-6;
const longestPause = 64;

/**
 * Notices the end of commands that something waits for. Waking a sleeping thread takes as long as a small
 * kernel does, so one command at a time is first polled on each turn of the event loop, very briefly.
 */
export class Watcher {
  #eager: Command | undefined;
  #deadline = 0;
  /** How many commands go without polling after it was in vain. It doubles each time. */
  #pause = 0;
  #skipsLeft = 0;

  /** `check` asks the driver about a command. */
  constructor(private readonly check: (command: Command) => void) {}

  watch(command: Command): void {
    if (!command.event || command === this.#eager) return;
    if (this.#eager || this.#skipsLeft-- > 0) {
      this.#sleepOn(command);
      return;
    }
    this.#eager = command;
    this.#deadline = process.uptime() + eagerSeconds;
    setImmediate(this.#turn, command);
  }

  readonly #turn = (command: Command): void => {
    this.#eager = undefined;
    this.check(command);
    if (!command.event) {
      this.#pause = this.#skipsLeft = 0;
    } else if (!this.#eager && process.uptime() < this.#deadline) {
      this.#eager = command;
      setImmediate(this.#turn, command);
    } else {
      this.#skipsLeft = this.#pause;
      this.#pause = Math.min(longestPause, 2 * this.#pause + 1);
      this.#sleepOn(command);
    }
  };

  #sleepOn(command: Command): void {
    command.event?.watch(() => this.check(command));
  }
}
