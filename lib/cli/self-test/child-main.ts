// The process that runs the checks, where a driver's crash or hang can do no harm.
import { filterSelector } from '../../api/platform/filter-selector.js';
import { Queue } from '../../api/queue/queue.js';
import { messageOf } from '../../support/errors.js';
import { algorithmChecks } from '../checks/algorithms.js';
import { atomicChecks } from '../checks/atomics.js';
import { type Check, WrongAnswer } from '../checks/check.js';
import { divisionChecks } from '../checks/division.js';
import { graphChecks } from '../checks/graphs.js';
import { groupChecks } from '../checks/groups.js';
import { memoryChecks } from '../checks/memory.js';
import { speedChecks } from '../checks/speed.js';
import { type Outcome, type Request, type Topic, send } from './protocol.js';

const checksOf: Record<Topic, readonly Check[]> = {
  memory: memoryChecks,
  graphs: graphChecks,
  atomics: atomicChecks,
  division: divisionChecks,
  groups: groupChecks,
  algorithms: algorithmChecks,
  speed: speedChecks,
};

const longestDetail = 600;

const request = JSON.parse(process.argv[2] ?? '') as Request;
const { device } = new Queue(filterSelector(request.filter));

async function outcomeOf({ needs, run }: Check): Promise<Outcome> {
  if (needs && !device.has(needs)) return { verdict: 'skipped', detail: `the device lacks ${needs}` };
  const queue = new Queue(device);
  try {
    // A command that failed explains a wrong answer, so the wait's error takes its place.
    const figure = await run(queue).finally(() => queue.wait());
    return { verdict: 'ok', detail: figure ?? '' };
  } catch (error) {
    const verdict = error instanceof WrongAnswer ? 'wrong' : 'error';
    return { verdict, detail: messageOf(error).slice(0, longestDetail) };
  }
}

async function runAll(): Promise<void> {
  const planned = [...new Set(request.topics)].flatMap((topic) =>
    checksOf[topic].map((check) => ({ topic, check })),
  );
  send({ plan: planned.map(({ topic, check }) => ({ topic, title: check.title })) });
  for (const { check } of planned.slice(request.skip)) send({ outcome: await outcomeOf(check) });
}

void runAll();
