// What `doctor --full` and the child process that runs its checks say to each other.
import { writeSync } from 'node:fs';

export const topics = ['memory', 'graphs', 'atomics', 'division', 'groups', 'algorithms', 'speed'] as const;

export type Topic = (typeof topics)[number];

/** The child's one argument, as JSON. */
export interface Request {
  /** The filter string that picks the device. */
  readonly filter: string;
  readonly topics: readonly Topic[];
  /** How many checks earlier children have dealt with. */
  readonly skip: number;
}

export interface Heading {
  readonly topic: string;
  readonly title: string;
}

export interface Outcome {
  readonly verdict: 'ok' | 'skipped' | 'wrong' | 'error' | 'crashed' | 'hung' | 'not run';
  /** A figure, or what went wrong. */
  readonly detail: string;
}

/** The child lists its checks once it has a queue, and then gives the outcome of each in turn. */
export type Message = { readonly plan: readonly Heading[] } | { readonly outcome: Outcome };

/** A driver may print too. */
const mark = 'sycl-node self-test: ';

/** Writes at once, since the next call of the driver may be the process's last. */
export function send(message: Message): void {
  writeSync(1, `\n${mark}${JSON.stringify(message)}\n`);
}

export function messageIn(line: string): Message | undefined {
  return line.startsWith(mark) ? (JSON.parse(line.slice(mark.length)) as Message) : undefined;
}
