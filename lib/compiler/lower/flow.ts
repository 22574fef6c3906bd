// Builds statements while following what each slot holds along every path.
import { type Expression, type Label, type Statement, type Variable, unary, variable } from '../ir/nodes.js';
import { isPointer } from '../ir/types.js';
import { limits } from '../limits.js';
import { type Place, refuse } from '../source.js';
import { toFloating } from './convert.js';
import type { EdgeReads } from './edge-reads.js';
import { ControlFlowJoin, type Move, type Sample, statementsFor } from './merge.js';
import { type ScalarType, representationOf } from './types.js';
import {
  type Environment,
  type Optional,
  type Scalar,
  Slot,
  type Tuple,
  type Value,
  partsOf,
  scalar,
  withParts,
} from './values.js';

interface Edge {
  readonly environment: Environment;
  /** Runs just before the path leaves, and is filled in once all paths are known. */
  readonly moves: Statement[];
}

/** The end of a block that is being lowered, where paths meet. */
export class JumpLabel implements Label {
  readonly edges: Edge[] = [];

  constructor(
    readonly name: string,
    /** The index of the block's first statement. */
    readonly start: number,
  ) {}
}

/** Narrower types that hold on one side of a condition. */
export type Facts = readonly (readonly [Slot, ScalarType])[];

export interface Condition {
  readonly test: Expression;
  readonly ifTrue: Facts;
  readonly ifFalse: Facts;
}

export interface Path<T> {
  readonly result: T;
  readonly block: Statement[];
  readonly environment: Environment;
  readonly isReachable: boolean;
  /** The path has neither emitted nor assigned anything. */
  readonly isPure: boolean;
}

export class Flow {
  block: Statement[] = [];
  environment: Environment = new Map();
  isReachable = true;
  /** How many conditions and loops are around this point. */
  conditionDepth = 0;
  /** The innermost of the user's nodes that is being lowered. */
  place: Place | undefined;
  /** The target of each edge that has not landed, in order. */
  #pending: JumpLabel[] = [];
  #assignments = 0;
  #steps = 0;
  /** Within a loop, the types that inner loops have reached. Starting from them saves passes at every level. */
  #loopTypes: Map<string, ScalarType> | undefined;

  constructor(
    readonly hasDouble: boolean,
    /** No arithmetic is done in singles, nor in integers where a double's would differ. */
    readonly isExact: boolean,
    readonly edges: EdgeReads,
  ) {}

  /** Whether every work-item comes here. */
  get isCertain(): boolean {
    return this.conditionDepth === 0 && this.#pending.length === 0;
  }

  /** For a kernel that the library calls from a loop of its own, once for each point of the range. */
  asCertain(lower: () => void): void {
    const [depth, pending] = [this.conditionDepth, this.#pending];
    [this.conditionDepth, this.#pending] = [0, []];
    lower();
    [this.conditionDepth, this.#pending] = [depth, pending];
  }

  spend(steps: number): void {
    if ((this.#steps += steps) <= limits.steps) return;
    refuse(
      'The kernel is too large once its helpers are inlined',
      'Split it, or call its helpers from loops',
    );
  }

  emit(statement: Statement): void {
    statement.place = this.place;
    if (statement.op === 'assign') this.edges.noteCopy(statement.variable, statement.value);
    this.block.push(statement);
  }

  /** Starts a block here. It must land among the same statements. */
  open(name: string): JumpLabel {
    return new JumpLabel(name, this.block.length);
  }

  /** Evaluates now what might change, or is too costly to repeat. */
  saveCode(code: Expression, name = 't'): Expression {
    const root = code.op === 'cast' && isPointer(code.type) ? (code.args[0] as Expression) : code;
    if (root.op === 'literal' || (root.op === 'variable' && root.isFixed)) return code;
    const saved = variable(name, code.type, true);
    this.emit({ op: 'assign', variable: saved, value: code });
    return saved;
  }

  /** The same value, whatever is assigned or stored afterwards. */
  save<T extends Value>(value: T, name?: string): T;
  save(value: Value, name?: string): Value {
    if (value.kind === 'view') {
      return withParts(
        value,
        this.saveCode(value.pointer, name),
        partsOf(value).map((part) => this.save(part, name)),
      );
    }
    if (value.kind === 'text')
      return {
        ...value,
        parts: value.parts.map((part) => (typeof part === 'string' ? part : this.save(part))),
      };
    if (value.kind !== 'scalar') return value;
    const code = this.saveCode(value.code, name);
    if (value.optional) return { ...value, code, optional: this.#saveOptional(value.optional) };
    if (!value.quotient) return code === value.code ? value : { ...value, code };
    return { ...value, code, quotient: [this.save(value.quotient[0]), this.save(value.quotient[1])] };
  }

  /** The same value, with code that is cheap to use several times right away. */
  reusable(value: Scalar): Scalar {
    return value.code.op === 'variable' ? value : this.save(value);
  }

  assign(slot: Slot, value: Value): Value {
    this.#assignments++;
    let held = value;
    if (slot.isFixed || value.kind !== 'scalar') {
      held = this.save(value, slot.name);
    } else if (value.code.op !== 'literal' || value.type.constant === undefined) {
      const { type } = value;
      const optional = value.optional && this.#saveOptional(value.optional);
      const code =
        type.kind === 'plain' ? toFloating(value, representationOf(type, this.hasDouble)) : value.code;
      const target = slot.variableFor(code.type);
      if (target !== code) this.emit({ op: 'assign', variable: target, value: code });
      held = optional ? { ...scalar(type, target), optional } : scalar(type, target);
    }
    this.environment.set(slot, held);
    return held;
  }

  tupleOf(values: readonly Value[], name = 'element'): Tuple {
    if (values.length > limits.tupleLength) {
      refuse(
        `An array literal can have at most ${limits.tupleLength} elements`,
        'Capture a longer one as USM',
      );
    }
    const slots = values.map(() => new Slot(name, false));
    values.forEach((value, i) => this.assign(slots[i] as Slot, value));
    return { kind: 'tuple', slots, isFrozen: false };
  }

  learn(facts: Facts): void {
    for (const [slot, type] of facts)
      this.environment.set(slot, { ...(this.environment.get(slot) as Scalar), type });
  }

  /** Lowers something on the side, in a block and an environment of its own. */
  path<T>(facts: Facts, lower: () => T): Path<T> {
    const { block, environment, isReachable } = this;
    const assignments = this.#assignments;
    this.spend(environment.size >> 4);
    this.block = [];
    this.environment = new Map(environment);
    this.conditionDepth++;
    this.learn(facts);
    const result = lower();
    const isPure = this.block.length === 0 && assignments === this.#assignments;
    const path = {
      result,
      block: this.block,
      environment: this.environment,
      isReachable: this.isReachable,
      isPure,
    };
    this.conditionDepth--;
    [this.block, this.environment, this.isReachable] = [block, environment, isReachable];
    return path;
  }

  /** Runs one of two paths, and goes on from whichever ends. */
  choose(test: Expression, then: Path<unknown>, otherwise: Path<unknown>): void {
    this.emit({ op: 'if', value: test, then: then.block, otherwise: otherwise.block });
    const ends = [then, otherwise].filter(({ isReachable }) => isReachable);
    this.#join(ends.map(({ environment, block }) => ({ environment, moves: block })));
  }

  branch({ test, ifTrue, ifFalse }: Condition, then: () => void, otherwise: () => void = () => {}): void {
    if (test.op === 'literal') (test.value ? then : otherwise)();
    else this.choose(test, this.path(ifTrue, then), this.path(ifFalse, otherwise));
  }

  jump(target: JumpLabel): void {
    if (!this.isReachable) return;
    const moves: Statement[] = [];
    target.edges.push({ environment: this.environment, moves });
    this.#pending.push(target);
    this.emit({ op: 'block', body: moves });
    this.emit({ op: 'break', label: target });
    this.isReachable = false;
  }

  jumpUnless({ test, ifTrue, ifFalse }: Condition, target: JumpLabel): void {
    const inverse = test.op === 'literal' ? { ...test, value: !test.value } : unary('!', test);
    this.branch({ test: inverse, ifTrue: ifFalse, ifFalse: ifTrue }, () => this.jump(target));
  }

  /** Goes on from all the jumps to a target, and from this point. */
  land(target: JumpLabel): void {
    if (target.edges.length === 0) return;
    this.jump(target);
    this.emit({ op: 'block', label: target, body: this.block.splice(target.start) });
    this.#pending = this.#pending.filter((each) => each !== target);
    this.#join(target.edges);
  }

  /** Lowers a loop's body again and again, until the types at its head cover those at its end. */
  loop(key: string, lowerBody: (exit: JumpLabel) => void): void {
    const outerTypes = this.#loopTypes;
    const reached = (this.#loopTypes ??= new Map<string, ScalarType>());
    const entry = this.environment;
    const samples = new Map<Slot, Sample[]>();
    const addSample = (slot: Slot, sample: Sample): unknown =>
      samples.get(slot)?.push(sample) ??
      samples.set(slot, [{ value: entry.get(slot) as Value, environment: entry }, sample]);
    for (const [slot, { kind }] of outerTypes ? entry : []) {
      const type = kind === 'scalar' && !slot.isFixed ? reached.get(`${key} ${slot.key}`) : undefined;
      if (type) addSample(slot, { value: scalar(type, variable('', 'void', true)), environment: entry });
    }

    for (;;) {
      const head = new ControlFlowJoin(new Map(entry), this.hasDouble, true);
      for (const [slot, seen] of samples) head.environment.set(slot, head.unify(slot, seen));
      const pendingCount = this.#pending.length;
      const exit = this.open('after');
      this.environment = head.environment;
      const body = this.path([], () => lowerBody(exit));
      const moves: Move[] = [];
      const misfits = (body.isReachable ? [...entry.keys()] : []).filter((slot) => {
        const sample = { value: body.environment.get(slot) as Value, environment: body.environment };
        return !head.plan(head.environment.get(slot) as Value, sample, moves) && addSample(slot, sample);
      });
      if (misfits.length > 0) {
        for (const target of this.#pending.splice(pendingCount)) target.edges.pop();
        continue;
      }
      this.#enter(head, { environment: entry, moves: this.block }, samples.keys());
      this.emit({ op: 'loop', body: [...body.block, ...this.#statementsFor(moves)] });
      for (const slot of samples.keys()) {
        const value = head.environment.get(slot) as Value;
        if (slot.key && value.kind === 'scalar') reached.set(`${key} ${slot.key}`, value.type);
      }
      this.#loopTypes = outerTypes;
      this.isReachable = false;
      return this.land(exit);
    }
  }

  /** Lowers what each work-item of a box does. Nothing that it assigns is seen afterwards. */
  forEachItem(ids: Variable[], counts: Expression[], lowerItem: () => void): void {
    const { block: body } = this.path([], () => this.asCertain(lowerItem));
    this.emit({ op: 'items', ids, counts, step: 1, body });
  }

  #saveOptional({ isPresent, present }: Optional): Optional {
    return { isPresent: this.save(isPresent, 'is_present'), present: present && this.save(present) };
  }

  #statementsFor(moves: readonly Move[]): Statement[] {
    for (const move of moves) this.edges.noteCopy(move.variable, move.value);
    return statementsFor(moves);
  }

  #join(edges: readonly Edge[]): void {
    const [first, ...others] = edges;
    this.isReachable = first !== undefined;
    if (first) this.environment = first.environment;
    if (!first || others.length === 0) return;
    const join = new ControlFlowJoin(new Map(first.environment), this.hasDouble, false);
    const changed: Slot[] = [];
    this.spend((edges.length * first.environment.size) >> 4);
    first.environment.forEach((value, slot) => {
      if (others.every(({ environment }) => environment.get(slot) === value)) return;
      if (others.some(({ environment }) => !environment.has(slot))) return void join.environment.delete(slot);
      const samples = edges.map(({ environment }) => ({
        value: environment.get(slot) as Value,
        environment,
      }));
      join.environment.set(slot, join.unify(slot, samples));
      changed.push(slot);
    });
    for (const edge of edges) this.#enter(join, edge, changed);
    this.environment = join.environment;
  }

  #enter(join: ControlFlowJoin, { environment, moves: block }: Edge, slots: Iterable<Slot>): void {
    const moves: Move[] = [];
    for (const slot of slots) {
      const sample = { value: environment.get(slot) as Value, environment };
      if (!join.plan(join.environment.get(slot) as Value, sample, moves)) {
        refuse(
          `'${slot.name}' is given arrays in different branches that cannot share one variable`,
          'Use a separate variable in each branch',
        );
      }
    }
    for (const move of this.#statementsFor(moves)) block.push({ ...move, place: this.place });
  }
}
