// The command that lends a buffer's elements to the host, and lasts until they are given back.
import { Command } from '../../graph/command.js';
import { type HostWork, describeCommand } from '../../graph/description.js';
import { reportAtExit } from '../../graph/exit-report.js';
import { whenDone } from '../../graph/scheduler.js';
import { submit } from '../../graph/submit.js';
import type { Requirement } from '../memory/requirement.js';
import { contentsError } from './delivery.js';
import { openRecorders, recordingError } from './recording.js';

interface Outcome {
  /** Runs inside the scheduler, so it must not call user code. */
  grant(release: () => void): void;
  reject(error: Error): void;
}

/** If `isBlocking`, the outcome is known when this returns. */
export function requestHostAccess(requirement: Requirement, isBlocking: boolean, outcome: Outcome): void {
  const { storage } = requirement.view;
  if (openRecorders.size > 0) throw recordingError(`The host cannot have '${storage.name}'`);
  let wasGranted = false;
  const host: HostWork = {
    blocker: `a host accessor of buffer '${storage.name}' that has not been released`,
    start(end) {
      requirement.open();
      wasGranted = true;
      outcome.grant(() => {
        try {
          requirement.close();
        } finally {
          end();
        }
      });
    },
  };
  const command = new Command(
    describeCommand({
      kind: 'host_access',
      name: storage.name,
      host,
      resources: [storage.resource],
      // Only a failed writer matters to what the host reads.
      ignoresOtherFailures: requirement.reads,
    }),
  );
  requirement.placeAt(storage.hostLocation());
  storage.hasBeenWritten ||= requirement.writes;
  reportAtExit();
  submit(command, { accesses: [requirement], events: [] }, isBlocking);
  if (wasGranted) return;
  whenDone(command, () => {
    if (command.failure) outcome.reject(contentsError(command.failure, storage.name));
  });
}
