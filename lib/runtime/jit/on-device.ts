// The operation that runs a translated kernel on a driver.
import { pin } from '../../backend/index.js';
import {
  type Argument,
  type KernelOperation,
  LocalMemory,
  type Memory,
  type Operation,
  Span,
  widestAlignment,
} from '../../backend/operations.js';
import { sentinels } from '../../compiler/helpers/numbers.js';
import type { ParameterPlan, Translation } from '../../compiler/signature.js';
import type { SyclError } from '../../support/errors.js';
import { Resource } from '../../support/resource.js';
import { productOf } from '../../support/sizes.js';
import { checkLocalMemory } from '../actions/launch-limits.js';
import type { CommandGroup } from '../submit/command-group.js';
import { type Capture, type CapturedArray, strideOf } from './capture.js';
import { elasticLaunch, uncheckedLaunch } from './group-sizes.js';
import type { KernelCache } from './kernel-cache.js';
import { type Request, absenceError, boundsError } from './request.js';
import { bytesOfFrames, sharesOfGroups, sharesOfRange, sharesOfReduction } from './schedule.js';
import { type Tables, tablesOf } from './tables.js';
import type { Variant } from './variant.js';

/** A launch, with what the library adds to the user's. */
interface Layout {
  readonly global: readonly number[];
  readonly local: readonly number[] | undefined;
  /** The work-items that share scratch memory. */
  readonly team: readonly number[];
  /** The library chose `local`, which may shrink to what the kernel can take. */
  readonly isElastic?: boolean;
  readonly share?: number;
  /** How many partial results each reduction has. */
  readonly groups?: number;
  readonly frames?: Span | LocalMemory | undefined;
  /** By the index of a reduction's capture. */
  readonly partials?: ReadonlyMap<number, Span>;
  readonly boundsErrorRecord?: Span | undefined;
  readonly tables?: Tables;
}

function argumentFor(
  { source, capture: index, axis, scalar }: ParameterPlan,
  request: Request,
  layout: Layout,
): Argument {
  const capture = request.captures[index] as Capture;
  switch (source) {
    case 'memory':
      return (capture.array as CapturedArray).memory;
    case 'value':
      return typeof capture.value === 'boolean' ? Number(capture.value) : (capture.value as number | bigint);
    case 'offset':
      return (capture.array as CapturedArray).offset;
    case 'extent':
      return (capture.array as CapturedArray).extents[axis] as number;
    case 'stride':
      return strideOf(capture.array as CapturedArray, axis);
    case 'range':
      return request.global[axis] as number;
    case 'globalOffset':
      return request.offset?.[axis] as number;
    case 'localRange':
      return request.local?.[axis] as number;
    case 'groupRange':
      return (request.global[axis] as number) / (request.local?.[axis] as number);
    case 'scratch':
      return new LocalMemory(scalar.bytes * Math.max(1, axis * productOf(layout.team)));
    case 'tables':
      return layout.tables?.span as Span;
    case 'column':
      return layout.tables?.starts.get(index) as number;
    case 'randomKey':
      return request.randomKey?.[axis] as number;
    case 'partials':
      return layout.partials?.get(index) as Span;
    default:
      return layout[source] as Argument;
  }
}

function launchOf(kernel: Variant['main'], request: Request, layout: Layout): KernelOperation {
  const plans = kernel.entry.parameters;
  const args = new Array<Argument>(plans.length);
  for (let i = 0; i < plans.length; i++) args[i] = argumentFor(plans[i] as ParameterPlan, request, layout);
  const hasGroups = request.local !== undefined || request.variant.finish !== undefined;
  checkLocalMemory(kernel.name, args, hasGroups, request.variant.limits);
  const { global, local } = layout;
  if (local && layout.isElastic) return elasticLaunch(kernel, { global, local }, args);
  if (local && !kernel.built) return uncheckedLaunch(kernel, { global, local }, args);
  return { kind: 'kernel', kernel, global, local, offset: undefined, args };
}

const one = [1];
const mostReducingGroups = 2 ** 14;

function scheduledLayout(
  group: CommandGroup,
  { variant, global, local }: Request,
  cache: KernelCache,
): Layout {
  const { translation, signature, finish } = variant;
  const schedule = translation.schedule as NonNullable<Translation['schedule']>;
  if (!local) {
    const { workers, share } = (finish ? sharesOfReduction : sharesOfRange)(global, schedule, cache.units);
    return { global: [workers], local: one, team: one, share, groups: workers };
  }
  const groups = productOf(global) / productOf(local);
  const { workers, share } = sharesOfGroups(groups, cache.units, signature.hasGlobalFrames);
  const bytes = bytesOfFrames(local, schedule);
  const frames = signature.hasGlobalFrames
    ? new Span(group.borrowScratch(bytes * workers), 0, bytes * workers)
    : new LocalMemory(bytes);
  return { global: [workers], local: one, team: local, share, groups, frames };
}

function layoutOf(group: CommandGroup, request: Request, cache: KernelCache): Layout {
  const { variant, global, local, isElastic } = request;
  if (variant.translation.schedule) return scheduledLayout(group, request, cache);
  if (!variant.finish) return { global, local, team: local ?? one, isElastic };
  const total = productOf(global);
  if (local) return { global, local, team: local, groups: total / productOf(local) };
  const team = [variant.signature.shape === 'single' ? 1 : variant.team];
  const groups = Math.min(Math.ceil(total / productOf(team)), mostReducingGroups);
  return { global: [groups * productOf(team)], local: team, team, groups, isElastic: true };
}

function reducingSteps(group: CommandGroup, request: Request, cache: KernelCache, main: Layout): Operation[] {
  const { variant } = request;
  const finish = variant.finish as Variant['main'];
  const partials = new Map<number, Span>();
  for (const { source, capture, scalar } of finish.entry.parameters) {
    const bytes = (main.groups as number) * scalar.bytes;
    if (source === 'partials') partials.set(capture, new Span(group.borrowScratch(bytes), 0, bytes));
  }
  const layout = { ...main, partials };
  const team = [cache.traits.prefersContiguousChunks ? 1 : variant.team];
  const last = launchOf(finish, request, {
    ...layout,
    global: team,
    local: team,
    team,
    isElastic: !cache.traits.prefersContiguousChunks,
  });
  return main.groups === 0 ? [last] : [launchOf(variant.main, request, layout), last];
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
  if (!variant.finish && productOf(global) === 0) return undefined;
  const own = layoutOf(group, request, cache);
  const layout = variant.hasTables ? { ...own, tables: tablesOf(group, request) } : own;
  if (!variant.finish && !variant.signature.checksBounds) return launchOf(variant.main, request, layout);
  const steps = (boundsErrorRecord?: Span): Operation[] =>
    variant.finish
      ? reducingSteps(group, request, cache, { ...layout, boundsErrorRecord })
      : [launchOf(variant.main, request, { ...layout, boundsErrorRecord })];
  return variant.signature.checksBounds
    ? checked(group, request, group.borrowScratch(24), steps)
    : { kind: 'sequence', steps: steps() };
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
