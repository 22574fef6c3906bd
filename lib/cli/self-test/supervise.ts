// Takes a device through the checks. After a crash or a hang, a new process goes on from the next check.
import { runChild } from './child.js';
import type { Options } from './options.js';
import type { Heading, Outcome } from './protocol.js';

export interface Result extends Heading, Outcome {}

/** A driver that hangs this often would make the rest take very long, and show nothing new. */
const mostHangs = 3;

const starting: Heading = { topic: 'process', title: 'Opening the device' };
const ending: Heading = { topic: 'process', title: 'Exiting' };
const endedEarly: Outcome = { verdict: 'crashed', detail: 'the process ended without an answer' };
const notRun: Outcome = { verdict: 'not run', detail: '' };

export async function runChecks(
  filter: string,
  { topics, limitSeconds }: Options,
  report: (result: Result) => void,
): Promise<void> {
  let plan: readonly Heading[] = [];
  let [done, hangs] = [0, 0];
  const record = (outcome: Outcome): void => report({ ...(plan[done++] ?? ending), ...outcome });

  do {
    let hasStarted = false;
    const failure = await runChild({ filter, topics, skip: done }, limitSeconds, (message) => {
      hasStarted = true;
      if ('plan' in message) plan = message.plan;
      else record(message.outcome);
    });
    if (!hasStarted) {
      report({ ...starting, ...(failure ?? endedEarly) });
      break;
    }
    if (failure || done < plan.length) record(failure ?? endedEarly);
    if (failure?.verdict === 'hung') hangs++;
  } while (done < plan.length && hangs < mostHangs);

  while (done < plan.length) record(notRun);
}
