// Makes one kernel of a chain. Its members are its helpers, so it is translated and cached as any other kernel is.
import { pathOf } from '../../compiler/outside/names.js';
import { noRange } from '../actions/launch-limits.js';
import { type Capture, textOf } from '../jit/capture.js';
import { CaptureReader } from '../jit/capture-reader.js';
import { kernelCacheOf } from '../jit/kernel-cache.js';
import { requestFor } from '../launches/make-request.js';
import { RecordedKernel } from '../launches/recorded-kernel.js';
import { Copier, Reading, RecordedReader } from '../launches/recorded-reader.js';
import { CommandGroup } from '../submit/command-group.js';
import type { PlanStep } from '../submit/graph-node.js';
import type { Chain } from './chain.js';
import type { Member } from './members.js';

/** By their text. Each is only read, and never called. */
const callers = new Map<string, object>();
const mostCallers = 256;

/** Each member gets an index of its own, which it may change. */
function callerOf({ members, global }: Chain, isSingle: boolean): object {
  const ids = ['a', 'b', 'c'].slice(0, global.length).join(', ');
  const item = isSingle ? [] : [global.length === 1 ? ids : `[${ids}]`];
  const calls = members.map(({ kernel }, i) => {
    const args = [...item, ...(kernel.launched.manner.hasCaptureList ? [`members.list${i}`] : [])];
    return `  (0, members.kernel${i})(${args.join(', ')});\n`;
  });
  const text = `(function fused(${[...item, 'members'].join(', ')}) {\n${calls.join('')}})`;
  if (callers.size >= mostCallers) callers.clear();
  if (!callers.has(text))
    callers.set(text, process.getBuiltinModule('node:vm').runInThisContext(text) as object);
  return callers.get(text) as object;
}

function kernelOf(chain: Chain): RecordedKernel {
  const first = chain.members[0] as Member;
  const { range } = first.kernel.launched;
  const group = new CommandGroup(first.node.group.queue);
  const captures = new CaptureReader(group, kernelCacheOf(group.queue.target).traits);
  const copier = new Copier(captures, false);
  chain.members.forEach((member, i) => {
    const { kernel, captures: recorded } = member.kernel.request;
    const reading = new Reading(recorded, chain.slots.byMember.get(member));
    copier.standFor(captures.add(`kernel${i}`, -1, 'function', textOf(kernel), kernel), reading);
    captures.add(`list${i}`, -1, 'struct', '', undefined);
    copier.copyParts(reading, -1, captures.list.length - 1);
  });
  const manner = { hasCaptureList: true, isElastic: false, fusedAs: chain.form ?? 'either' } as const;
  const reader = new RecordedReader(copier, callerOf(chain, range === noRange));
  return new RecordedKernel(requestFor(reader, range, manner), { group, range, manner });
}

/** A string says why there is no such step after all. */
export function fusedStep(chain: Chain): (PlanStep & { action: RecordedKernel }) | string {
  const action = kernelOf(chain);
  const { variant, captures } = action.request;
  if (chain.form === 'vector' && variant.translation.whyScalar !== undefined)
    return 'together they cannot be vector code, and may round differently';

  const plans = variant.kernels.flatMap(({ entry }) => entry.parameters);
  const passed = new Set(plans.flatMap(({ source, capture }) => (source === 'memory' ? capture : [])));
  const isInRegisters = ({ isTemporary }: Capture, index: number): boolean =>
    isTemporary && !passed.has(index);
  const storagesOf = (chosen: readonly Capture[]): Set<unknown> =>
    new Set(chosen.map(({ array }) => array?.requirement?.buffer));
  const needless = storagesOf(captures.filter(isInRegisters));
  for (const storage of storagesOf(captures.filter((_, index) => passed.has(index))))
    needless.delete(storage);

  const nodes = chain.members.map(({ node }) => node) as unknown as PlanStep['nodes'];
  return {
    nodes,
    action,
    accesses: nodes.flatMap(({ group }) => group.accesses).filter(({ buffer }) => !needless.has(buffer)),
    alignment: action.alignment,
    inRegisters: captures.flatMap((capture, i) => (isInRegisters(capture, i) ? pathOf(captures, i) : [])),
  };
}
