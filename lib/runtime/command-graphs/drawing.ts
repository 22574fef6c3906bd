// A command graph as text for Graphviz.
import type { Command } from '../../graph/command.js';
import { digraph, dotColours, quoteForDot } from '../../graph/dot.js';
import { type EdgeSink, Tracker } from '../../graph/tracker.js';
import type { BufferStorage } from '../memory/buffer-storage.js';
import { type GraphNode, type PlanStep, titleOf } from '../submit/graph-node.js';

interface Edge {
  readonly from: GraphNode;
  readonly to: GraphNode;
  readonly label: string;
}

/** Trackers of their own find the edges that the accessors would have made. */
function edgesOf(nodes: readonly GraphNode[]): Edge[] {
  const byCommand = new Map<Command, GraphNode>(nodes.map((node) => [node.command, node]));
  const trackers = new Map<BufferStorage, Tracker>();
  const trackerOf = (storage: BufferStorage): Tracker => {
    if (!trackers.has(storage)) trackers.set(storage, new Tracker(storage.byteSize, undefined));
    return trackers.get(storage) as Tracker;
  };
  const edges: Edge[] = [];
  for (const to of nodes) {
    const sink: EdgeSink = {
      follow: (command, reason, buffer) =>
        edges.push({ from: byCommand.get(command) as GraphNode, to, label: `${reason} ${buffer}` }),
      followTransfer: () => undefined,
    };
    for (const access of to.group.accesses) trackerOf(access.buffer).findEdges(access, sink);
    for (const access of to.group.accesses) trackerOf(access.buffer).record(access, to.command, false);
    for (const from of to.after) edges.push({ from, to, label: '' });
  }
  return edges;
}

const isKernel = (step: PlanStep | undefined): boolean =>
  step?.nodes.some(({ group }) => group.kind === 'kernel') === true;

function boxOf({ nodes, inRegisters = [] }: PlanStep): string {
  const [{ group, index }] = nodes;
  const label = quoteForDot(
    ...(nodes.length > 1 ? ['fused'] : []),
    ...nodes.map((node) => `${node.index + 1}: ${titleOf(node)}`),
    ...(inRegisters.length > 0 ? [`in registers: ${inRegisters.join(', ')}`] : []),
    group.host ? 'host' : group.queue.timeline.name,
  );
  return `  n${index + 1} [label=${label}, fillcolor="${group.host ? dotColours.host : dotColours.device}"];`;
}

export function toDot(steps: readonly PlanStep[]): string {
  const names = steps.flatMap(({ nodes }) => nodes.map(() => `n${nodes[0].index + 1}`));
  const arrows = new Map<string, string>();
  for (const { from, to, label } of edgesOf(steps.flatMap(({ nodes }) => nodes))) {
    const arrow = `${names[from.index]} -> ${names[to.index]}`;
    if (names[from.index] !== names[to.index] && !arrows.has(arrow))
      arrows.set(arrow, `  ${arrow}${label && ` [label=${quoteForDot(` ${label}`)}]`};`);
  }
  const gaps = steps.flatMap((step, i) => {
    const [{ whyApart, nodes }, before] = [step, steps[i - 1]];
    if (!before || !whyApart || !(isKernel(step) || isKernel(before))) return [];
    const arrow = `${names[before.nodes[0].index]} -> ${names[nodes[0].index]}`;
    return `  ${arrow} [style=dotted, arrowhead=none, label=${quoteForDot(` not fused: ${whyApart}`)}];`;
  });
  return digraph([...steps.map(boxOf), ...arrows.values(), ...gaps]);
}
