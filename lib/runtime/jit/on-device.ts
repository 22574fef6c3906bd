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
import type { EntryPoint, ParameterPlan, Translation } from '../../compiler/signature.js';
import type { SyclError } from '../../support/errors.js';
import { Resource } from '../../support/resource.js';
import { productOf } from '../../support/sizes.js';
import { checkLocalMemory } from '../actions/launch-limits.js';
import type { CommandGroup } from '../submit/command-group.js';
import { type Capture, type CapturedArray, strideOf } from './capture.js';
import { elasticLaunch, halvedTo, uncheckedLaunch } from './group-sizes.js';
import type { KernelCache } from './kernel-cache.js';
import { type Request, absenceError, boundsError } from './request.js';
import { bytesOfFrames, sharesOfGroups, sharesOfRange, sharesOfReduction } from './schedule.js';
import {
  type SpanSize,
  foldsOf,
  mostCopies,
  mostSharers,
  requireRoomForCopies,
  sizeOfSpan,
} from './span-copies.js';
import { type Tables, tablesOf } from './tables.js';
import type { AwaitedKernel, Variant } from './variant.js';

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
  /** By `partialsKey`. */
  readonly partials?: ReadonlyMap<string, Span>;
  /** By the index of a span's capture. */
  readonly spans?: ReadonlyMap<number, SpanSize & { readonly copies: number }>;
  /** Set for a span's fold, whose copies are those that are left. */
  readonly copies?: number;
  readonly survivors?: number;
  readonly boundsErrorRecord?: Span | undefined;
  readonly tables?: Tables;
}

const partialsKey = ({ capture, scalar }: ParameterPlan): string => `${capture} ${scalar.name}`;

function argumentFor(plan: ParameterPlan, request: Request, layout: Layout): Argument {
  const { source, capture: index, axis, scalar } = plan;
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
      return layout.partials?.get(partialsKey(plan)) as Span;
    case 'copies':
      return layout.copies ?? (layout.spans?.get(axis)?.copies as number);
    case 'pitch':
      return layout.spans?.get(axis)?.pitch as number;
    case 'stage':
      return new LocalMemory(scalar.bytes * Math.max(1, layout.spans?.get(index)?.length as number));
    default:
      return layout[source] as Argument;
  }
}

function launchOf(kernel: Variant['main'], request: Request, layout: Layout): KernelOperation {
  const plans = kernel.entry.parameters;
  const args = new Array<Argument>(plans.length);
  for (let i = 0; i < plans.length; i++) args[i] = argumentFor(plans[i] as ParameterPlan, request, layout);
  const hasGroups = request.local !== undefined || request.variant.reduces;
  checkLocalMemory(kernel.name, args, hasGroups, request.variant.limits);
  const { global, local } = layout;
  if (local && layout.isElastic) return elasticLaunch(kernel, { global, local }, args);
  if (local && !kernel.built) return uncheckedLaunch(kernel, { global, local }, args);
  return { kind: 'kernel', kernel, global, local, offset: undefined, args };
}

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

function withPartials(group: CommandGroup, request: Request, cache: KernelCache, main: Layout): Layout {
  const { spans: plans, finish } = request.variant.translation;
  const partials = new Map<string, Span>();
  const borrow = ({ parameters }: EntryPoint, count: number): void => {
    for (const plan of parameters) {
      if (plan.source !== 'partials') continue;
      const bytes = Math.max(1, count) * plan.axis * plan.scalar.bytes;
      partials.set(partialsKey(plan), new Span(group.borrowScratch(bytes), 0, bytes));
    }
  };
  if (finish) borrow(finish, main.groups as number);
  const spans = plans.map((plan) => {
    const size = sizeOfSpan(plan, request, cache);
    const copies =
      plan.sharing === 'own'
        ? productOf(main.global)
        : Math.min(main.groups as number, mostCopies(plan, request, cache));
    if (copies > 1) requireRoomForCopies(copies, size, request.captures[plan.capture] as Capture, cache);
    borrow(plan.fold, copies * size.pitch);
    return [plan.capture, { ...size, copies }] as const;
  });
  return { ...main, partials, spans: new Map(spans) };
}

function reducingSteps(group: CommandGroup, request: Request, cache: KernelCache, main: Layout): Operation[] {
  const { variant } = request;
  const isCpu = cache.traits.prefersContiguousChunks;
  const layout = withPartials(group, request, cache, main);
  const steps = main.groups === 0 ? [] : [launchOf(variant.main, request, layout)];
  variant.translation.spans.forEach(({ capture }, i) => {
    const { length, copies } = layout.spans?.get(capture) ?? { length: 0, copies: 0 };
    if (length === 0) return;
    const [fill, ...folds] = foldsOf(length, copies, cache).map(({ workers, ...fold }) => {
      const grid = { global: [workers], local: isCpu ? one : undefined, team: one, isElastic: false };
      return launchOf(variant.folds[i] as AwaitedKernel, request, { ...layout, ...fold, ...grid });
    });
    steps.unshift(fill as KernelOperation);
    steps.push(...folds);
  });
  if (!variant.finish) return steps;
  const team = [isCpu ? 1 : variant.team];
  return [
    ...steps,
    launchOf(variant.finish, request, { ...layout, global: team, local: team, team, isElastic: !isCpu }),
  ];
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
