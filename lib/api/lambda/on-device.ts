// The operation that runs a translated kernel on a driver.
import { pin } from '../../backend/index.js';
import {
  type Argument,
  type KernelOperation,
  LocalMemory,
  type Memory,
  type Operation,
  Span,
} from '../../backend/operations.js';
import { type ParameterPlan, mostWorkers } from '../../compiler/signature.js';
import { sentinels } from '../../compiler/ir/library.js';
import { Resource } from '../../support/resource.js';
import type { CommandGroup } from '../command-group.js';
import { checkLocalMemory } from '../launch.js';
import { productOf } from '../range.js';
import { type Capture, type CapturedArray, strideOf } from './captures.js';
import { type Request, missError } from './request.js';
import type { Variant } from './variant.js';
import type { Workshop } from './workshop.js';

/** A launch, with what the library adds to the user's. */
interface Layout {
  readonly global: readonly number[];
  readonly local: readonly number[] | undefined;
  readonly share?: number;
  readonly groups?: number;
  /** By the index of a reduction's capture. */
  readonly partials?: ReadonlyMap<number, Span>;
  readonly misses?: Span | undefined;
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
    case 'scratch':
      return new LocalMemory(axis * scalar.bytes * productOf(layout.local ?? [1]));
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
  checkLocalMemory(kernel.name, args, layout.local !== undefined, request.variant.limits);
  return { kind: 'kernel', kernel, global: layout.global, local: layout.local, args };
}

const reducingGroup = 64;
const mostReducingGroups = 2 ** 14;
/** A share is a multiple of this, and no longer than the other, so that a lane's float sum stays accurate. */
const shares = { step: 128, longest: 2 ** 20 };

/** How work-items divide a range with reductions between them. */
function reducingLayout(
  { variant, global, local }: Request,
  workshop: Workshop,
  units: number,
): Layout & { groups: number } {
  const total = productOf(global);
  if (local) return { global, local, groups: total / productOf(local) };
  if (workshop.traits.likesLongRuns || variant.signature.shape === 'single') {
    const even = Math.max(Math.min(total / (8 * units), shares.longest), total / mostWorkers, 1);
    const share = Math.min(Math.ceil(even / shares.step) * shares.step, Math.max(total, 1));
    const groups = Math.ceil(total / share);
    return { global: [groups], local: [1], share, groups };
  }
  const size = Math.min(reducingGroup, variant.limits.groupSize);
  const groups = Math.min(Math.ceil(total / size), mostReducingGroups);
  return { global: [groups * size], local: [size], share: 1, groups };
}

function reducingSteps(
  group: CommandGroup,
  request: Request,
  workshop: Workshop,
  misses: Span | undefined,
): Operation[] {
  const { main, finish, limits } = request.variant;
  const plain = reducingLayout(request, workshop, group.queue.target.backend.info('max_compute_units') ?? 1);
  const partials = new Map<number, Span>();
  for (const { source, capture, scalar } of finish?.entry.parameters ?? []) {
    const bytes = plain.groups * scalar.bytes;
    if (source === 'partials') partials.set(capture, new Span(workshop.lend(group, bytes), 0, bytes));
  }
  const layout = { ...plain, partials, misses };
  const alone = [workshop.traits.likesLongRuns ? 1 : Math.min(reducingGroup, limits.groupSize)];
  const last = launchOf(finish as Variant['main'], request, { ...layout, global: alone, local: alone });
  return plain.groups > 0 ? [launchOf(main, request, layout), last] : [last];
}

/** A miss is three longs: the array's number plus 1, the index and the extent. */
function checked(
  group: CommandGroup,
  { variant }: Request,
  onDevice: Memory,
  steps: (misses: Span) => Operation[],
): Operation {
  const record = new BigInt64Array(3);
  const onHost = pin(record);
  group.useTemporary(new Resource('', () => onHost.release()));
  const [to, misses] = [onHost, onDevice].map((memory) => new Span(memory, 0, record.byteLength)) as [
    Span,
    Span,
  ];
  const all: Operation[] = [
    { kind: 'fill', to: misses, pattern: new Uint8Array(1) },
    ...steps(misses),
    { kind: 'copy', to, from: misses },
  ];
  group.command.verify = () => {
    const [array = 0n, index = 0n, extent] = record;
    const shown =
      index === sentinels.nan
        ? NaN
        : index === sentinels.infinity
          ? Infinity
          : index === sentinels.minusInfinity
            ? -Infinity
            : Number(index);
    return array === 0n
      ? undefined
      : missError(variant.translation.arrayNames[Number(array) - 1] as string, shown, Number(extent));
  };
  return { kind: 'sequence', steps: all };
}

/** Undefined if there is nothing to run. */
export function deviceOperation(
  group: CommandGroup,
  request: Request,
  workshop: Workshop,
): Operation | undefined {
  const { variant, global, local } = request;
  if (!variant.finish && productOf(global) === 0) return undefined;
  if (!variant.finish && !variant.signature.checksBounds) return launchOf(variant.main, request, request);
  const steps = (misses?: Span): Operation[] =>
    variant.finish
      ? reducingSteps(group, request, workshop, misses)
      : [launchOf(variant.main, request, { global, local, misses })];
  return variant.signature.checksBounds
    ? checked(group, request, workshop.lend(group, 24), steps)
    : { kind: 'sequence', steps: steps() };
}
