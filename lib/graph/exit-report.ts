// Nothing is lost in silence: what nobody was told of is printed when the thread ends.

import type { Command } from './command.js';
import { undelivered } from './failure.js';
import { blockers } from './scheduler.js';

const mostShown = 10;
let isInstalled = false;

function lostErrors(): string[] {
  const reports = [...undelivered]
    .slice(0, mostShown)
    .map(
      ({ command, error }) =>
        `the ${command.describe()} failed, and no wait took its error:\n${process.getBuiltinModule('node:util').inspect(error)}`,
    );
  if (undelivered.size > mostShown)
    reports.push(`${undelivered.size - mostShown} more errors were never taken.`);
  return reports;
}

function strandedWork(): string[] {
  // A host access listens to itself, in case it fails.
  const isAwaited = ({ lastWaiter, listeners, kind }: Command): unknown =>
    lastWaiter ?? (listeners && kind !== 'host_access');
  return [...blockers]
    .filter((command) => command.state === 'started' && isAwaited(command))
    .slice(0, mostShown)
    .map((command) => `work never ran, because it was waiting for ${command.description.host?.blocker}.`);
}

export function reportAtExit(): void {
  if (isInstalled) return;
  isInstalled = true;
  // After process.exit() pending work is abandoned on purpose; after an empty event loop it is stuck.
  let ranDry = false;
  process.on('beforeExit', () => (ranDry = true));
  process.on('exit', (code) => {
    const reports = [...lostErrors(), ...(ranDry ? strandedWork() : [])];
    for (const report of reports) console.error(`sycl-node: ${report}`);
    if (reports.length > 0 && !code) process.exitCode = 1;
  });
}
