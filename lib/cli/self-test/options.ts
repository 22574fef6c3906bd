import { UsageError } from '../usage.js';
import { type Topic, topics } from './protocol.js';

export interface Options {
  readonly topics: readonly Topic[];
  /** How long one check may take. */
  readonly limitSeconds: number;
}

const longestLimit = 86_400;

function secondsIn(word: string | undefined): number {
  const seconds = Number(word);
  if (seconds > 0 && seconds <= longestLimit) return seconds;
  throw new UsageError(`--timeout takes a number of seconds, above 0 and up to ${longestLimit}.`);
}

function topicIn(word: string): Topic {
  const topic = topics.find((each) => each === word);
  if (!topic) throw new UsageError(`There is no topic "${word}". The topics are ${topics.join(', ')}.`);
  return topic;
}

export function parseOptions(args: readonly string[]): Options {
  const words = [...args];
  const chosen: Topic[] = [];
  let limitSeconds = 60;
  for (let word; (word = words.shift()) !== undefined;) {
    if (word === '--timeout') limitSeconds = secondsIn(words.shift());
    else chosen.push(topicIn(word));
  }
  return { topics: chosen.length > 0 ? chosen : topics, limitSeconds };
}
