/** Whether a directed graph has a cycle. It does not recurse, since paths can be long. */
export function hasCycle<Node>(nodes: Iterable<Node>, successorsOf: (node: Node) => Iterable<Node>): boolean {
  const incoming = new Map(Array.from(nodes, (node) => [node, 0]));
  for (const node of incoming.keys())
    for (const next of successorsOf(node)) incoming.set(next, (incoming.get(next) ?? 0) + 1);
  // Nodes that nothing leads to are taken away, until only cycles and what they lead to are left.
  const free = [...incoming.keys()].filter((node) => incoming.get(node) === 0);
  for (const node of free) {
    for (const next of successorsOf(node)) {
      incoming.set(next, (incoming.get(next) as number) - 1);
      if (incoming.get(next) === 0) free.push(next);
    }
  }
  return free.length < incoming.size;
}
