// The operation that runs a translated kernel on a driver.
import { pin } from '../../backend/index.js';
import { LocalMemory, type Memory, type Operation, Span, widestAlignment } from '../../backend/operations.js';
import { sentinels } from '../../compiler/helpers/numbers.js';
import type { Translation } from '../../compiler/signature.js';
import type { SyclError } from '../../support/errors.js';
import { Resource } from '../../support/resource.js';
import { productOf } from '../../support/sizes.js';
import type { CommandGroup } from '../submit/command-group.js';
import { halvedTo } from './group-sizes.js';
import type { KernelCache } from './kernel-cache.js';
import { type Layout, argumentFor, launchOf } from './layout.js';
import { reducingSteps } from './reducing-steps.js';
import { type Request, absenceError, boundsError } from './request.js';
import { bytesOfFrames, sharesOfGroups, sharesOfRange, sharesOfReduction } from './schedule.js';
import { mostSharers } from './span-copies.js';
import { tablesOf } from './tables.js';

const one = [1];
const mostReducingGroups = 2 ** 14;

function scheduledLayout(group: CommandGroup, request: Request, cache: KernelCache): Layout {
  const { variant, global, local } = request;
  const { translation, signature, reduces } = variant;
  const schedule = translation.schedule as NonNullable<Translation['schedule']>;
  const most = reduces ? mostSharers('own', request, cache) : Infinity;
  if (!local) {
    const { workers, share } = reduces
      ? sharesOfReduction(global, schedule, cache.units, most)
      : sharesOfRange(global, schedule, cache.units);
    return { global: [workers], local: one, team: one, share, groups: workers };
  }
  const groups = productOf(global) / productOf(local);
  const { workers, share } = sharesOfGroups(groups, cache.units, signature.hasGlobalFrames, most);
  const bytes = bytesOfFrames(local, schedule);
  const frames = signature.hasGlobalFrames
    ? new Span(group.borrowScratch(bytes * workers), 0, bytes * workers)
    : new LocalMemory(bytes);
  return { global: [workers], local: one, team: local, share, groups, frames };
}

function layoutOf(group: CommandGroup, request: Request, cache: KernelCache): Layout {
  const { variant, global, local, isElastic } = request;
  if (variant.translation.schedule) return scheduledLayout(group, request, cache);
  if (!variant.reduces) return { global, local, team: local ?? one, isElastic };
  const total = productOf(global);
  if (local) return { global, local, team: local, groups: total / productOf(local) };
  const mostItems = mostSharers('own', request, cache, variant.team);
  const size = variant.signature.shape === 'single' ? 1 : halvedTo(mostItems, variant.team);
  const most = Math.min(
    mostReducingGroups,
    Math.floor(mostItems / size),
    mostSharers('staged', request, cache),
  );
  const groups = Math.min(Math.ceil(total / size), most);
  return { global: [groups * size], local: [size], team: [size], groups, isElastic: true };
}

const indexShown = new Map([
  [sentinels.nan, NaN],
  [sentinels.infinity, Infinity],
  [sentinels.minusInfinity, -Infinity],
]);

function errorIn(record: BigInt64Array, { arrayNames, groupCalls }: Translation): SyclError | undefined {
  const [first = 0n, index = 0n, extent] = record;
  const fault = Number(BigInt.asIntN(32, first));
  const [array, call] = [arrayNames[fault - 1], groupCalls[-fault - 1]];
  if (array !== undefined) return boundsError(array, indexShown.get(index) ?? Number(index), Number(extent));
  return call && absenceError(call);
}

/** A fault is three longs: its number, and for a bounds error the index and the extent. */
function checked(
  group: CommandGroup,
  { variant }: Request,
  onDevice: Memory,
  steps: (boundsErrorRecord: Span) => Operation[],
): Operation {
  const record = new BigInt64Array(3);
  const onHost = pin(record);
  group.useTemporary(new Resource('', () => onHost.release()));
  const [to, boundsErrorRecord] = [onHost, onDevice].map(
    (memory) => new Span(memory, 0, record.byteLength),
  ) as [Span, Span];
  const all: Operation[] = [
    { kind: 'fill', to: boundsErrorRecord, pattern: new Uint8Array(1) },
    ...steps(boundsErrorRecord),
    { kind: 'copy', to, from: boundsErrorRecord },
  ];
  group.verify = () => errorIn(record, variant.translation);
  return { kind: 'sequence', steps: all };
}

/** Undefined if there is nothing to run. */
export function deviceOperation(
  group: CommandGroup,
  request: Request,
  cache: KernelCache,
): Operation | undefined {
  const { variant, global } = request;
  if (!variant.reduces && productOf(global) === 0) return undefined;
  const own = layoutOf(group, request, cache);
  const layout = variant.hasTables ? { ...own, tables: tablesOf(group, request) } : own;
  if (!variant.reduces && !variant.signature.checksBounds) return launchOf(variant.main, request, layout);
  const steps = (boundsErrorRecord?: Span): Operation[] =>
    variant.reduces
      ? reducingSteps(group, request, cache, { ...layout, boundsErrorRecord })
      : [launchOf(variant.main, request, { ...layout, boundsErrorRecord })];
  if (variant.signature.checksBounds) return checked(group, request, group.borrowScratch(24), steps);
  const all = steps();
  return all.length === 0 ? undefined : { kind: 'sequence', steps: all };
}

/** Whether the frames of a work-group fit in local memory, beside all else that is there. */
export function framesFit(request: Request): boolean {
  const { variant, global, local = one } = request;
  const { schedule } = variant.translation;
  if (!schedule?.frameBytes || variant.signature.hasGlobalFrames) return true;
  const layout = { global, local, team: local, frames: new LocalMemory(bytesOfFrames(local, schedule)) };
  let bytes = 0;
  // A driver may pad each argument to its widest alignment.
  for (const plan of variant.main.entry.parameters)
    if (plan.space === 'local')
      bytes += (argumentFor(plan, request, layout) as LocalMemory).byteLength + widestAlignment;
  return bytes <= variant.limits.localBytes;
}
