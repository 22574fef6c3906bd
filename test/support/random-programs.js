// Random programs for the whole graph, and what they must give if their commands run one after another.
import fc from 'fast-check';

export const shape = [3, 4, 32];
export const bufferSize = shape[0] * shape[1] * shape[2];
export const bufferCount = 3;

const extent = (limit) =>
  fc.oneof(
    fc.constant([0, limit]),
    fc.tuple(fc.nat(limit - 1), fc.nat(limit - 1)).map(([a, b]) => [Math.min(a, b), Math.abs(a - b) + 1]),
  );

/** A box of the whole buffer, or a run within a flat sub-buffer that starts anywhere. */
const selections = fc.oneof(
  fc.tuple(...shape.map(extent)).map((extents) => ({
    offset: extents.map(([start]) => start),
    range: extents.map(([, length]) => length),
  })),
  fc
    .tuple(fc.oneof(fc.constantFrom(0, 32, 128, 256), fc.nat(bufferSize - 100)), extent(100))
    .map(([start, [offset, length]]) => ({ sub: { start, length: 100 }, offset: [offset], range: [length] })),
);

const commands = fc.record({
  kind: fc.constantFrom(
    ...'kernel kernel kernel kernel fill copy task task hostAccess hostRead fail'.split(' '),
  ),
  queue: fc.nat(),
  buffer: fc.nat(bufferCount - 1),
  target: selections,
  sourceBuffer: fc.integer({ min: 1, max: bufferCount - 1 }),
  source: selections,
  value: fc.nat(999),
  noInit: fc.boolean(),
  after: fc.option(fc.nat(), { freq: 2, nil: undefined }),
  then: fc.constantFrom(...Array(12).fill('go on'), 'yield', 'block', 'deliver'),
});

export const programs = fc.record({
  commands: fc.array(commands, { maxLength: 24, size: 'max' }),
  hasFailures: fc.boolean(),
  /** How each buffer gets its first contents. */
  origins: fc.tuple(
    ...Array(bufferCount).fill(fc.constantFrom('array', 'odd array', 'read-only array', 'none')),
  ),
});

export function initialContents(origin, index) {
  return Array.from({ length: bufferSize }, (_, i) => (origin === 'none' ? 0 : 1000 * index + i));
}

/** The indices of a selection's elements in the whole buffer, in order. */
export function indicesOf({ sub, offset, range }) {
  if (sub) return Array.from({ length: range[0] }, (_, i) => sub.start + offset[0] + i);
  const indices = [];
  for (let z = offset[0]; z < offset[0] + range[0]; z++) {
    for (let y = offset[1]; y < offset[1] + range[1]; y++) {
      for (let x = offset[2]; x < offset[2] + range[2]; x++) indices.push((z * shape[1] + y) * shape[2] + x);
    }
  }
  return indices;
}

export const mix = (old, source, value) => (Math.imul(old, 3) + source + value) | 0;

/** Fills in what depends on the rest of the program. The source is always another buffer than the target. */
export function resolve(command, program, queueCount) {
  const resolved = { ...command, queue: command.queue % queueCount };
  resolved.sourceBuffer = (command.buffer + command.sourceBuffer) % bufferCount;
  if (command.kind === 'fail' && !program.hasFailures) resolved.kind = 'task';
  if (command.kind === 'copy' && indicesOf(command.source).length > indicesOf(command.target).length) {
    [resolved.source, resolved.target] = [command.target, command.source];
  }
  resolved.noInit &&= ['kernel', 'task', 'fill'].includes(resolved.kind);
  return resolved;
}

/** The rules of the manual, element by element. A value is undefined where a failure leaves it open. */
export class Model {
  #previous = new Map();

  constructor(origins) {
    this.buffers = origins.map((origin, index) =>
      initialContents(origin, index).map((value) => ({ value, writer: undefined, readers: [] })),
    );
    this.failures = [];
  }

  deliver() {
    for (const failure of this.failures) failure.isDelivered = true;
  }

  /** Returns `{ failure, seen }`: why it does not succeed, and the values that a host accessor finds. */
  run(command, { isInOrder, after }) {
    const { kind, value, noInit } = command;
    const isHostAccess = kind === 'hostAccess' || kind === 'hostRead';
    const cells = (buffer, selection) => indicesOf(selection).map((i) => this.buffers[buffer][i]);
    const target = cells(command.buffer, command.target);
    const source = isHostAccess || kind === 'fill' ? [] : cells(command.sourceBuffer, command.source);

    const strict = isHostAccess ? target.map(({ writer }) => writer) : [after];
    const ordinary = isHostAccess
      ? []
      : [
          ...[...target, ...source].map(({ writer }) => writer),
          ...target.flatMap(({ readers }) => readers),
          isInOrder ? this.#previous.get(command.queue) : undefined,
        ];
    const failuresOf = (nodes) => nodes.flatMap((node) => node?.failure ?? []);
    const node = {
      failure:
        failuresOf([...strict, ...ordinary]).find(({ isDelivered }) => !isDelivered) ?? failuresOf(strict)[0],
      seen: target.map((cell) => cell.value),
    };
    if (kind === 'fail' && !node.failure) this.failures.push((node.failure = { isDelivered: false, node }));
    if (!isHostAccess) this.#previous.set(command.queue, node);

    for (const cell of kind === 'hostRead' ? target : source) cell.readers.push(node);
    if (kind === 'hostRead') return node;
    target.forEach((cell, i) => {
      const [old, from] = [noInit ? 0 : cell.value, isHostAccess ? 1 : source[i % source.length]?.value];
      if (node.failure) cell.value = undefined;
      else if (kind === 'fill') cell.value = value;
      else if (kind === 'copy') cell.value = i < source.length ? from : old;
      else cell.value = old === undefined || from === undefined ? undefined : mix(old, from, value);
      Object.assign(cell, { writer: node, readers: [] });
    });
    return node;
  }
}
