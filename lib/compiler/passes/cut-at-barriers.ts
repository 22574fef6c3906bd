// Where the loop over a work-group is the library's own: cuts it at each barrier into one loop for each region of code.
// A variable that crosses a barrier is worked out again if it follows from the ids, and is kept in a frame otherwise.
import { Frames } from '../groups/frames.js';
import { type Phase, hasBarrier, phasesOf } from '../groups/phases.js';
import { Liveness } from '../ir/liveness.js';
import {
  type Expression,
  type Statement,
  type StatementOf,
  type Variable,
  assign,
  binary,
  block,
  branch,
  call,
  cast,
  leave,
  literal,
  mayTrap,
  unary,
  variable,
} from '../ir/nodes.js';
import type { PointerType } from '../ir/types.js';
import {
  assignedIn,
  forEachStatement,
  forEachVariable,
  replaceStatements,
  rewriteNodes,
  variablesIn,
} from '../ir/walk.js';

type Items = StatementOf<'items'>;

/** In operations. A value that takes more is kept. */
const mostToRecompute = 16;

/** The definitions of the variables that are cheap and safe to work out anywhere, in their order. */
function recomputable(body: readonly Statement[], own: ReadonlySet<Variable>): Map<Variable, Expression> {
  const [definitions, costs] = [new Map<Variable, Expression>(), new Map<Variable, number>()];
  const costOf = (node: Expression): number => {
    if (node.op === 'variable') return own.has(node) ? (costs.get(node) ?? Infinity) : 0;
    if (node.op === 'literal') return 0;
    if (mayTrap(node) || (node.op === 'call' && (node.callee.hasEffect || node.callee.accessesVectors)))
      return Infinity;
    const cost = node.op === 'call' ? (node.callee.cost ?? 1) : Number(node.op !== 'cast');
    return node.args.reduce((sum, operand) => sum + costOf(operand), cost);
  };
  const [assigned, reassigned] = [new Set<Variable>(), new Set<Variable>()];
  forEachStatement(body, (statement) => {
    if (statement.op === 'assign')
      (assigned.has(statement.variable) ? reassigned : assigned).add(statement.variable);
  });
  forEachStatement(body, (statement) => {
    if (statement.op !== 'assign' || reassigned.has(statement.variable)) return;
    const cost = costOf(statement.value);
    if (cost > mostToRecompute) return;
    definitions.set(statement.variable, statement.value);
    costs.set(statement.variable, cost);
  });
  return definitions;
}

class Cutter {
  readonly statements: Statement[];
  readonly frames: Frames;
  readonly #regions: Items[] = [];
  /** The variables that each work-item has for itself. */
  readonly #own: Set<Variable>;
  readonly #recomputed: Map<Variable, Expression>;
  readonly #kept: Set<Variable>;

  constructor(
    private readonly items: Items,
    private readonly memory: () => Expression,
  ) {
    const votes = new Set<Variable>();
    const outline = phasesOf(items.body).flatMap((phase) => this.#outline(phase, votes));
    const all = this.#regions.flatMap(({ body }) => body);
    const arrays = [...variablesIn(all)].filter(({ length, isShared }) => length && !isShared);
    this.#own = new Set([...assignedIn(all), ...arrays].filter((each) => !votes.has(each)));
    this.#recomputed = recomputable(all, this.#own);
    this.#kept = this.#crossing();
    this.frames = new Frames([...this.#kept], memory);
    this.statements = replaceStatements(outline, (each) =>
      each.op === 'items' ? this.#complete(each) : [each],
    );
  }

  #region(body: Statement[]): Items {
    this.#regions.push({ ...this.items, body });
    return this.#regions.at(-1) as Items;
  }

  #outline(phase: Phase, votes: Set<Variable>): Statement[] {
    if (phase.kind !== 'loop') return phase.kind === 'code' ? [this.#region(phase.body)] : [];
    const [goesOn, end] = [variable('goes_on', 'bool', false), { name: 'after' }];
    votes.add(goesOn);
    const body = [
      assign(goesOn, literal('bool', false)),
      this.#region([...phase.head, assign(goesOn, binary('||', goesOn, phase.isInside))]),
      branch(unary('!', goesOn), [leave(end)]),
      ...phase.rest.flatMap((each) => this.#outline(each, votes)),
    ];
    return [block(end, [{ op: 'loop', body }])];
  }

  /** The variables that one region may read before it assigns them, and that another has too. */
  #crossing(): Set<Variable> {
    const [seen, shared, read] = [new Set<Variable>(), new Set<Variable>(), new Set<Variable>()];
    for (const { body } of this.#regions) {
      const candidates = [...variablesIn(body)].filter(
        (each) => this.#own.has(each) && !this.#recomputed.has(each),
      );
      const liveness = new Liveness(body, candidates);
      for (const each of candidates) {
        (seen.has(each) ? shared : seen).add(each);
        if (liveness.has(liveness.atStart, each)) read.add(each);
      }
    }
    return new Set([...shared].filter((each) => read.has(each)));
  }

  /** Each region has copies of its own of the variables that cross. */
  #complete(region: Items): Statement[] {
    const { frames } = this;
    const body = replaceStatements(region.body, (statement) =>
      statement.op === 'assign' && this.#recomputed.has(statement.variable) ? [] : [statement],
    );
    const [used, assigned] = [variablesIn(body), assignedIn(body)];
    for (const each of used) forEachVariable(this.#recomputed.get(each) ?? each, (other) => used.add(other));
    const copies = new Map<Variable, Variable>();
    const [before, after]: [Statement[], Statement[]] = [[], []];
    for (const [each, value] of this.#recomputed) {
      if (!used.has(each)) continue;
      copies.set(each, { ...each });
      before.push(assign(each, value));
    }
    for (const each of this.#kept) {
      if (!used.has(each)) continue;
      const copy = variable(each.name, frames.typeFor(each), false);
      copies.set(each, copy);
      before.push(frames.restore(each, copy));
      if (assigned.has(each)) after.push(frames.save(each, copy));
    }
    const advance = assign(frames.current, binary('+', frames.current, literal('long', 1)));
    const whole = [...before, ...body, ...after, advance];
    rewriteNodes(whole, (node) => (node.op === 'variable' ? (copies.get(node) ?? node) : node));
    forEachStatement(whole, (statement) => {
      if (statement.op === 'assign')
        statement.variable = copies.get(statement.variable) ?? statement.variable;
    });
    return [assign(frames.current, this.#firstFrame()), { ...region, body: whole }];
  }

  /** In global memory, each of the driver's work-items has a part of its own. */
  #firstFrame(): Expression {
    if (this.#kept.size === 0 || (this.memory().type as PointerType).space === 'local')
      return literal('long', 0);
    const { counts, step } = this.items;
    const sides = counts.map((count) => cast('long', count));
    const padded = binary('+', sides.at(-1) as Expression, literal('long', step - 1));
    const worker = cast('long', call('ulong', 'get_global_id', literal('int', 0)));
    return sides
      .with(-1, binary('/', padded, literal('long', step)))
      .reduce((a, b) => binary('*', a, b), worker);
  }
}

/** `memory` gives the pointer to the frames. */
export function cutAtBarriers(
  body: readonly Statement[],
  memory: () => Expression,
): { body: Statement[]; frameBytes: number } {
  let frameBytes = 0;
  const cut = replaceStatements(body, (statement) => {
    if (statement.op !== 'items' || !hasBarrier(statement.body)) return [statement];
    const { statements, frames } = new Cutter(statement, memory);
    frameBytes = Math.max(frameBytes, frames.bytesEach);
    return statements;
  });
  return { body: cut, frameBytes };
}
