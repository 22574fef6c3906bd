// One launch of a translated kernel, and its arguments.
import { type Argument, type KernelOperation, LocalMemory, type Span } from '../../backend/operations.js';
import type { ParameterPlan } from '../../compiler/signature.js';
import { productOf } from '../../support/sizes.js';
import { checkLocalMemory } from '../actions/launch-limits.js';
import { type Capture, type CapturedArray, strideOf } from './capture.js';
import { elasticLaunch, uncheckedLaunch } from './group-sizes.js';
import type { Request } from './request.js';
import type { SpanSize } from './span-copies.js';
import type { Tables } from './tables.js';
import type { AwaitedKernel } from './variant.js';

/** A launch, with what the library adds to the user's. */
export interface Layout {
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

export const partialsKey = ({ capture, scalar }: ParameterPlan): string => `${capture} ${scalar.name}`;

export function argumentFor(plan: ParameterPlan, request: Request, layout: Layout): Argument {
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
    case 'zero':
      return 0;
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

export function launchOf(kernel: AwaitedKernel, request: Request, layout: Layout): KernelOperation {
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
