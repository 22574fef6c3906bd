// The launches of a kernel with reductions, and the memory for its partial results.
import { type KernelOperation, type Operation, Span } from '../../backend/operations.js';
import type { EntryPoint } from '../../compiler/signature.js';
import { productOf } from '../../support/sizes.js';
import type { CommandGroup } from '../submit/command-group.js';
import type { Capture } from './capture.js';
import type { KernelCache } from './kernel-cache.js';
import { type Layout, launchOf, partialsKey } from './layout.js';
import type { Request } from './request.js';
import { foldsOf, mostCopies, requireRoomForCopies, sizeOfSpan } from './span-copies.js';
import type { AwaitedKernel } from './variant.js';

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

export function reducingSteps(
  group: CommandGroup,
  request: Request,
  cache: KernelCache,
  main: Layout,
): Operation[] {
  const { variant } = request;
  const isCpu = cache.traits.prefersContiguousChunks;
  const layout = withPartials(group, request, cache, main);
  const steps = main.groups === 0 ? [] : [launchOf(variant.main, request, layout)];
  variant.translation.spans.forEach(({ capture }, i) => {
    const { length, copies } = layout.spans?.get(capture) ?? { length: 0, copies: 0 };
    if (length === 0) return;
    const [fill, ...folds] = foldsOf(length, copies, cache).map(({ workers, ...fold }) => {
      const grid = { global: [workers], local: isCpu ? [1] : undefined, team: [1], isElastic: false };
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
