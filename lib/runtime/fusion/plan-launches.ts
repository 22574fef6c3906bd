// Decides which nodes of a graph become one kernel, for the present values of its dynamic parameters.
import { SyclError } from '../../support/errors.js';
import { guardsOf } from '../launches/dynamic-captures.js';
import { RecordedKernel } from '../launches/recorded-kernel.js';
import { usmViewOf } from '../memory/allocation.js';
import {
  type GraphNode,
  type Hold,
  type PlanOptions,
  type PlanStep,
  type PlannedSteps,
  stepOf,
  titleOf,
} from '../submit/graph-node.js';
import { type Guard, sameValueGuard } from '../submit/recording.js';
import { Chain } from './chain.js';
import { kernelForFill } from './fills.js';
import { fusedStep } from './fused-kernel.js';
import { type Member, memberFor } from './members.js';
import { Temporaries, type Use } from './temporaries.js';
import { extentOfCapture, extentOfRequirement, extentOfTemporary, wholeOf } from './touches.js';

/** A node with its launch as it is now, if it is a TypeScript kernel. */
interface Candidate {
  readonly node: GraphNode;
  readonly kernel: RecordedKernel | undefined;
}

/** Nodes that stay together. Without a chain, it is one node that nothing can be fused with. */
interface Section {
  readonly first: Candidate;
  readonly chain: Chain | undefined;
  readonly whyApart: string | undefined;
}

function stepFor({ node, kernel }: Candidate, whyApart: string | undefined): PlanStep {
  return { ...stepOf(node), ...(kernel && { action: kernel, alignment: kernel.alignment }), whyApart };
}

/** For each node, the range of the first kernel from there on that only fills are in front of. */
function rangesAhead(candidates: readonly Candidate[]): (readonly number[] | undefined)[] {
  let range: readonly number[] | undefined;
  const backwards = candidates.toReversed().map(({ node, kernel }) => {
    if (!node.recorded.fill) range = kernel?.request.global;
    return range;
  });
  return backwards.reverse();
}

/** A fill tries these ranges in turn. A string ends the sentence "It…". */
function asMember({ node, kernel }: Candidate, ranges: (readonly number[] | undefined)[]): Member | string {
  if (kernel) return memberFor(node, kernel);
  const { fill } = node.recorded;
  if (!fill && node.group.kind === 'fill' && node.recorded.repeatable?.parameters.length)
    return 'has a dynamic parameter';
  if (!fill) return 'is no TypeScript kernel or plain fill';
  let outcome: RecordedKernel | string = 'has no TypeScript kernel beside it';
  for (const range of ranges)
    if (range && typeof outcome === 'string') outcome = kernelForFill(fill, node.group.queue, range);
  return typeof outcome === 'string' ? outcome : memberFor(node, outcome);
}

function sectionsOf(candidates: readonly Candidate[]): Section[] {
  const sections: Section[] = [];
  const ahead = rangesAhead(candidates);
  let whyAlone: string | undefined;
  candidates.forEach((candidate, i) => {
    const chain = sections.at(-1)?.chain;
    const member = asMember(candidate, [chain?.global, ahead[i]]);
    const whyAloneBefore = whyAlone;
    whyAlone = typeof member === 'string' ? `the ${titleOf(candidate.node)} ${member}` : undefined;
    if (typeof member === 'string') {
      sections.push({ first: candidate, chain: undefined, whyApart: whyAlone });
      return;
    }
    const whyApart = chain ? chain.obstacleFor(member) : whyAloneBefore;
    if (chain && !whyApart) chain.add(member);
    else sections.push({ first: candidate, chain: new Chain(member), whyApart });
  });
  return sections;
}

function useOf({ chain, first: { node, kernel } }: Section): Use {
  if (chain) return chain;
  const { group, recorded } = node;
  const dynamic = (recorded.repeatable?.parameters ?? []).flatMap(
    ({ current }) => usmViewOf(current)?.anchor ?? [],
  );
  const captured = kernel?.request.captures.filter(({ kind }) => kind === 'global').map(extentOfCapture);
  const extents = captured ?? [...recorded.owners, ...dynamic].map(wholeOf);
  return {
    extents: [...extents, ...group.accesses.map(extentOfRequirement)],
    isHostTask: group.kind === 'host_task',
  };
}

function fusedOrWhyNot(chain: Chain): ReturnType<typeof fusedStep> {
  try {
    return fusedStep(chain);
  } catch (error) {
    if (!(error instanceof SyclError)) throw error;
    return `the fused kernel was refused: ${error.message.split('\n', 1).join()}`;
  }
}

/** Any USM that a dynamic parameter gives to another kind of node may come to be a temporary. */
function guardsOfOtherUsm(candidates: readonly Candidate[]): Guard[] {
  const parameters = candidates.flatMap(({ node, kernel }) =>
    kernel ? [] : (node.recorded.repeatable?.parameters ?? []),
  );
  return parameters.filter(({ current }) => usmViewOf(current)).map(sameValueGuard);
}

export function planLaunches(
  nodes: readonly GraphNode[],
  { fuse, temporaries }: PlanOptions,
  hold: Hold,
): PlannedSteps {
  const guards: Guard[] = [];
  // The next translation may replace this one in the cache, which would release it.
  const adopt = (kernel: RecordedKernel): RecordedKernel => {
    hold(kernel.held);
    if (kernel.parameters.length > 0) guards.push(...guardsOf(kernel.request));
    return kernel;
  };
  const candidates = nodes.map((node): Candidate => {
    const { repeatable } = node.recorded;
    return { node, kernel: repeatable instanceof RecordedKernel ? adopt(repeatable.renewed()) : undefined };
  });
  if (!fuse) return { steps: candidates.map((each) => stepFor(each, 'fusion is turned off')), guards };

  const sections = sectionsOf(candidates);
  const registers =
    temporaries.length > 0
      ? new Temporaries(temporaries.map(extentOfTemporary), sections.map(useOf))
      : undefined;
  const steps = sections.flatMap(({ first, chain, whyApart }, index): PlanStep | PlanStep[] => {
    if (!chain || chain.members.length === 1) return stepFor(first, whyApart);
    registers?.mark(index);
    const fused = fusedOrWhyNot(chain);
    if (typeof fused !== 'string') return { ...fused, action: adopt(fused.action), whyApart };
    return chain.members.map(({ node }, i) =>
      stepFor(candidates[node.index] as Candidate, i === 0 ? whyApart : fused),
    );
  });
  return { steps, guards: registers ? [...guards, ...guardsOfOtherUsm(candidates)] : guards };
}
