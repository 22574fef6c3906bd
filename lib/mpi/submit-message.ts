// Puts a message into the graph, with the copies around it that its USM needs.
import type { Command } from '../graph/command.js';
import { noWork } from '../graph/description.js';
import { copy } from '../runtime/actions/memory-actions.js';
import { CommandGroup } from '../runtime/submit/command-group.js';
import type { QueueState } from '../runtime/submit/queue-state.js';
import { Message, type Part } from './message.js';
import type { Traffic } from './traffic.js';

function nameOf({ call, peer, bytes }: Part): string {
  if (call === 'barrier') return call;
  if (call === 'allReduce' || call === 'allGather') return `${call} of ${bytes} bytes`;
  return `${call} of ${bytes} bytes ${call === 'send' || call === 'gather' ? 'to' : 'from'} rank ${peer}`;
}

function submitCopy(queue: QueueState, to: unknown, from: unknown, after: readonly Command[]): Command {
  const group = new CommandGroup(queue);
  try {
    group.dependOn([...after]);
    copy(group, to, from, 'memcpy');
    return group.submit();
  } finally {
    group.close();
  }
}

/** `group` has the parts' operands and its dependencies. It gives the command that ends last. */
export function submitMessage(
  group: CommandGroup,
  traffic: Traffic,
  parts: readonly Part[],
  tag: number,
): Command {
  group.side = 'host';
  if (parts.length === 0) {
    group.runOnHost('message', 'with nobody', noWork);
    return group.submit();
  }
  const { input } = parts[0] as Part;
  const { output } = parts.at(-1) as Part;
  const downloads: Command[] = [];
  for (const operand of [input, output]) {
    if (!operand?.staged || operand.use === 'overwritten') continue;
    downloads.push(submitCopy(group.queue, operand.staged.array, operand.staged.usm, group.events));
  }
  if (downloads.length > 0) group.dependOn([...downloads]);

  const message = new Message(traffic, parts, tag);
  group.runOnHost('message', parts.map(nameOf).join(', '), message);
  const command = group.submit();
  message.submittedAs(command);

  const upload = output?.use === 'read' ? undefined : output?.staged;
  const last = upload ? submitCopy(group.queue, upload.usm, upload.array, [command]) : command;
  // Waiting for the last then gives the error of any.
  for (const part of downloads) part.whole = last;
  if (upload) command.whole = last;
  return last;
}
