import { runOnHost } from '../../backend/index.js';
import { spanOver } from '../../backend/operations.js';
import { Command } from '../../graph/command.js';
import { type HostWork, describeCommand } from '../../graph/description.js';
import { submit } from '../../graph/submit.js';
import { contiguous } from '../../support/region.js';
import { type HostArray, checkStableArray } from '../../support/typed-arrays.js';
import { pinArray } from './allocation.js';
import type { BufferLocation, HostLocation } from './buffer-locations.js';
import type { BufferView } from './buffer-view.js';
import { Requirement } from './requirement.js';

function copyOut(view: BufferView, source: HostLocation, finalData: HostArray): void {
  const subject = `The array that buffer '${view.storage.name}' writes back to`;
  if (view.byteSize === 0) return;
  checkStableArray(finalData, subject);
  if (finalData === source.array && view.byteOffset === 0) return;
  const from = spanOver(source.memory, view.whole.region);
  const memory = pinArray(finalData, subject);
  try {
    runOnHost({ kind: 'copy', to: spanOver(memory, contiguous(0, view.byteSize)), from });
  } finally {
    memory.release();
  }
}

function finalAccess(view: BufferView, location: BufferLocation | undefined): Requirement {
  const requirement = new Requirement(view, 'read');
  requirement.isExclusive = true;
  requirement.reads = requirement.keepsContents = location !== undefined;
  requirement.location = location;
  return requirement;
}

/** Submits the command that follows every use of a view, and then writes its contents to `finalData`. */
export function submitWriteBack(
  view: BufferView,
  finalData: HostArray | undefined,
  isBlocking: boolean,
): Command {
  const { storage } = view;
  const isUnchanged = finalData === storage.user?.array && view.byteOffset === 0 && !storage.hasBeenWritten;
  const source = finalData && !isUnchanged ? storage.hostLocation(true) : undefined;

  const requirements = [source, storage.home]
    .filter((location) => location !== undefined)
    .map((location) => finalAccess(view, location));
  if (requirements.length === 0) requirements.push(finalAccess(view, undefined));

  const host: HostWork = {
    start(end) {
      if (source && finalData) copyOut(view, source, finalData);
      end();
    },
  };
  const command = new Command(
    describeCommand({
      kind: 'write_back',
      name: storage.name,
      host,
      resources: [storage.resource],
      ignoresOtherFailures: true,
    }),
  );
  submit(command, { accesses: requirements, events: [] }, isBlocking);
  return command;
}
