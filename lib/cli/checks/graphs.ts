// Commands run in the order that their events and accessors ask for. No two steps here commute.
import { Buffer } from '../../api/memory/buffer.js';
import type { Event } from '../../api/queue/event.js';
import { Queue } from '../../api/queue/queue.js';
import { type Check, expectValues, itemCount, scrambled, sequence, sharedInts } from './check.js';

function mix(a: number, b: number): number {
  return (Math.imul(a, 31) + b) | 0;
}

function step(queue: Queue, values: Int32Array, by: number, after: Event[]): Event {
  return queue.parallelFor(values.length, (i) => void (values[i] = mix(values[i]!, by)), after);
}

async function chain(queue: Queue): Promise<void> {
  const [initial, steps] = [scrambled(itemCount(queue) / 8, 1000), scrambled(100, 1000, 2)];
  const values = sharedInts(queue, initial);
  let last: Event[] = [];
  for (const by of steps) last = [step(queue, values, by, last)];
  await last[0]?.wait();
  expectValues(
    'the array',
    values,
    initial.map((value) => steps.reduce(mix, value)),
  );
}

async function hostTasks(queue: Queue): Promise<void> {
  const initial = scrambled(itemCount(queue) / 8, 1000);
  const values = sharedInts(queue, initial);
  const reversed = queue.hostTask(() => void values.reverse(), step(queue, values, 5, []));
  await step(queue, values, 7, [reversed]).wait();
  expectValues('the array', values, initial.map((value) => mix(mix(value, 5), 7)).reverse());
}

async function accessors(queue: Queue): Promise<void> {
  const length = itemCount(queue) / 8;
  const queues = [queue, new Queue(queue.device, { inOrder: true })];
  const arrays = sequence(4, (seed) => {
    const expected = scrambled(length, 1000, seed);
    const data = Int32Array.from(expected);
    return { expected, data, buffer: new Buffer(data) };
  });
  for (const choice of scrambled(60, 24)) {
    const target = arrays[choice % 4]!;
    const source = arrays[(choice + 1 + ((choice >> 2) % 3)) % 4]!;
    target.expected = target.expected.map((value, i) => mix(value, source.expected[length - 1 - i]!));
    queues[choice < 12 ? 0 : 1]!.submit((h) => {
      const captures = { to: target.buffer.getAccess(h), from: source.buffer.getAccess(h, 'read') };
      h.parallelFor(length, captures, (i, { to, from }) => {
        to[i] = (Math.imul(to[i]!, 31) + from[from.length - 1 - i]!) | 0;
      });
    });
  }
  for (const { buffer } of arrays) await buffer.dispose();
  arrays.forEach(({ data, expected }, n) => expectValues(`buffer ${n + 1}`, data, expected));
}

export const graphChecks: readonly Check[] = [
  { title: 'A chain of 100 launches', run: chain },
  { title: 'A host task between kernels', run: hostTasks },
  { title: '60 launches on 4 buffers and 2 queues', run: accessors },
];
