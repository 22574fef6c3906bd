// Random programs for command graphs: kernels, fills, copies and host tasks over views that overlap.
import fc from 'fast-check';
import * as sycl from 'sycl-node';

/** The last two memories are temporaries. */
const memoryKinds = ['usm', 'usm', 'buffer', 'ordinary', 'usm', 'buffer'];
const isTemporary = (memory) => memory >= 4;
const memoryLength = 64;

/** By name: which elements around its own a work-item reads of `from`, and the kernel. */
const kernels = {
  scale: { reach: 'own', run: (i, { to, from, by }) => void (to[i] = from[i] * by) },
  add: { reach: 'own', reads: true, run: (i, { to, from, by }) => void (to[i] = to[i] + from[i] * by) },
  bend: { reach: 'own', run: (i, { to, from }) => void (to[i] = Math.sin(from[i])) },
  clip: { reach: 'own', reads: true, run: (i, { to, from, by }) => void (from[i] > by && (to[i] = by)) },
  stencil: {
    reach: 'any',
    run: (i, { to, from, n }) => void (to[i] = (i > 0 ? from[i - 1] : 0) - (i + 1 < n ? from[i + 1] : 0)),
  },
  reverse: { reach: 'any', run: (i, { to, from, n }) => void (to[i] = from[n - 1 - i]) },
  sum: { reach: 'own', reads: true, run: (i, { total, from }) => total.combine(from[i] / 64) },
};

const kinds = ['scale', 'scale', 'add', 'add', ...Object.keys(kernels), 'fill', 'fill', 'copy', 'task'];
// Products of these are rounded, so a product that is joined with a sum shows.
const numbers = fc.constantFrom(3, 0.7, -1, 0.1, 0);
const memories = fc.constantFrom(0, 0, 1, 1, 2, 3, 4, 4, 5);
const starts = fc.constantFrom(0, 0, 0, 0, 1, 24);
const views = fc.record({ memory: memories, start: starts });
const commands = fc.record({
  kind: fc.constantFrom(...kinds),
  to: views,
  from: fc.oneof({ arbitrary: views, weight: 5 }, { arbitrary: fc.constant('dynamic'), weight: 1 }),
  by: fc.oneof(numbers, fc.constant('dynamic')),
  isShorter: fc.constantFrom(false, false, false, false, false, true),
});

export const programs = fc.record({
  length: fc.constantFrom(1, 7, 24, 37),
  commands: fc.array(commands, { minLength: 2, maxLength: 7, size: 'max' }),
  rounds: fc.array(
    fc.record({
      by: numbers,
      from: fc.record({ memory: fc.constantFrom(0, 1), start: starts }),
      between: fc.option(commands, { freq: 2 }),
    }),
    { minLength: 2, maxLength: 4 },
  ),
});

const lengthOf = ({ isShorter }, { length }) => (isShorter ? Math.ceil(length / 2) : length);

/** Whether the command by itself has one right result. */
function isSound(command, from, program) {
  const { kind, to } = command;
  const length = lengthOf(command, program);
  if (kind === 'fill' || kind === 'task' || kind === 'sum') return true;
  if (to.memory !== from.memory || Math.abs(to.start - from.start) >= length) return true;
  return kernels[kind]?.reach === 'own' && to.start === from.start;
}

/** Leaves out the commands that race with themselves, or read a temporary before the program has written it. */
function soundCommands(given, program, mayUseTemporaries) {
  const written = new Set();
  const cellsOf = ({ memory, start }, length) => Array.from({ length }, (_, i) => `${memory} ${start + i}`);
  return given.filter((command) => {
    const { kind, to, from } = command;
    const length = lengthOf(command, program);
    const sources = from === 'dynamic' ? program.rounds.map((round) => round.from) : [from];
    const read = [...(kind === 'fill' ? [] : sources), ...(kernels[kind]?.reads ? [to] : [])];
    const isDefined = (view) =>
      !isTemporary(view.memory) || cellsOf(view, length).every((cell) => written.has(cell));
    if (!read.every(isDefined) || !sources.every((source) => isSound(command, source, program))) return false;
    if (isTemporary(to.memory) && !mayUseTemporaries) return false;
    // A host task could not tell which value the parameter had at its execution's submit.
    if (kind === 'task' && from === 'dynamic') return false;
    if (kind === 'copy' && from === 'dynamic' && command.isShorter) return false;
    for (const cell of cellsOf(to, length)) written.add(cell);
    return true;
  });
}

/** The memories of one run of a program. */
class World {
  constructor(queue, program) {
    Object.assign(this, { queue, program });
    this.memories = memoryKinds.map((kind, memory) => {
      const values = Float32Array.from({ length: memoryLength }, (_, i) => Math.cos(i * (memory + 1)));
      if (kind !== 'usm') return kind === 'buffer' ? new sycl.Buffer(values) : values;
      const array = sycl.mallocShared(Float32Array, memoryLength, queue);
      array.set(values);
      return array;
    });
    const [first] = program.rounds;
    this.by = sycl.dynamicParameter(first.by);
    this.from = sycl.dynamicParameter(this.#view(first.from, program.length));
  }

  startRound({ by, from }) {
    this.by.value = by;
    this.from.value = this.#view(from, this.program.length);
  }

  submit(command) {
    const length = lengthOf(command, this.program);
    const { kind } = command;
    const by = command.by === 'dynamic' ? this.by : command.by;
    this.queue.submit((h) => {
      const claim = (view, mode) => {
        const memory = view === 'dynamic' ? this.from : this.#view(view, length);
        return memory instanceof sycl.Buffer ? memory.getAccess(h, mode) : memory;
      };
      const to = claim(command.to, 'read_write');
      if (kind === 'fill') return h.fill(to, by);
      const from = claim(command.from, 'read');
      if (kind === 'copy') return h.copy(from, to);
      if (kind === 'task')
        return h.hostTask(() => (to.data ?? to).set((from.data ?? from).map((x) => 1 - x)));
      const captures =
        kind === 'sum' ? { total: sycl.reduction(to, 'plus'), from } : { to, from, by, n: length };
      return h.parallelFor(length, captures, kernels[kind].run);
    });
  }

  get temporaries() {
    return this.memories.filter((_, memory) => isTemporary(memory));
  }

  /** Frees the memories, and gives the bits of those that matter. */
  async end() {
    await this.queue.wait();
    const bits = [];
    for (const [index, memory] of this.memories.entries()) {
      const accessor = memory instanceof sycl.Buffer && (await memory.getHostAccess('read'));
      const { buffer, byteOffset } = accessor ? accessor.data : memory;
      if (!isTemporary(index)) bits.push([...new Uint32Array(buffer, byteOffset, memoryLength)]);
      if (accessor) accessor.release();
      if (accessor) await memory.dispose();
      else if (memoryKinds[index] === 'usm') sycl.free(memory);
    }
    return bits;
  }

  #view({ memory, start }, length) {
    const whole = this.memories[memory];
    return whole instanceof sycl.Buffer
      ? whole.subBuffer(start, length)
      : whole.subarray(start, start + length);
  }
}

/** `how` is 'eagerly', 'replayed' or 'fused'. Gives the final bits, and what fusion did. */
export async function run(queue, program, how) {
  const world = new World(queue, program);
  const body = soundCommands(program.commands, program, true);
  const submitAll = () => body.forEach((command) => world.submit(command));
  let step;
  if (how !== 'eagerly') {
    const graph = new sycl.CommandGraph(queue);
    graph.record(submitAll);
    step = await graph.finalize({ fuse: how === 'fused', temporaries: world.temporaries });
    graph.dispose();
  }
  for (const round of program.rounds) {
    world.startRound(round);
    if (step) queue.executeGraph(step);
    else submitAll();
    for (const command of soundCommands(round.between ? [round.between] : [], program, false))
      world.submit(command);
  }
  const isFused = step?.toDot().includes('"fused') === true;
  const hasRegisters = step?.toDot().includes('in registers') === true;
  step?.dispose();
  return { bits: await world.end(), isFused, hasRegisters };
}
