// Builds statements while following what each slot holds along every path.
import { type Expression, type Label, type Statement, type Variable, unary, variable } from '../ir/nodes.js';
import { isPointer } from '../ir/types.js';
import { limits } from '../limits.js';
import type { Revisions } from '../revisions.js';
import { type Place, Refusal, refuse, refuseWith } from '../source.js';
import { Arrival, type Move, statementsFor } from './arrival.js';
import { collapseUnions } from './collapse.js';
import { toFloating } from './convert.js';
import type { EdgeReads } from './edge-reads.js';
import { ControlFlowJoin } from './merge.js';
import { type ScalarType, integer, representationOf } from './types.js';
import {
  type Closure,
  type Environment,
  type Instance,
  type Scalar,
  Slot,
  type Tuple,
  type Value,
  constant,
  emptyTuple,
  nextSerial,
  partsOf,
  scalar,
  simplest,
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

/** What holds on one side of a condition: a narrower type, or the options that a union has left. */
export type Facts = readonly (readonly [Slot, ScalarType | readonly number[]])[];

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

export interface OpenLoop {
  readonly key: string;
  readonly serial: number;
}

/** Where objects keep growing in a loop's head for this many passes, they would for ever. */
const mostGrowingPasses = 8;

export class Flow {
  block: Statement[] = [];
  environment: Environment = new Map();
  isReachable = true;
  /** How many conditions and loops are around this point. */
  conditionDepth = 0;
  /** The innermost of the user's nodes that is being lowered. */
  place: Place | undefined;
  /** The values that unfinished expressions still need. A join keeps these, and what variables lead to. */
  readonly held: Value[] = [];
  /** The loops around this point, from the outermost, but for those that are written out. */
  loops: readonly OpenLoop[] = [];
  /** How often this point is lowered, because of the loops around it that are written out. */
  copies = 1;
  /** A provisional refusal in this round of a loop. It stands if the round turns out to be the last. */
  #deferred: Refusal | undefined;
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
    readonly revisions: Revisions,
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
    refuseWith(
      { isFinal: true },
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
    if (value.kind === 'outside') return value.row ? { ...value, row: this.save(value.row, name) } : value;
    if (value.kind === 'union') {
      const options = value.options.map((option, index) =>
        value.possible.includes(index) ? this.save(option, name) : option,
      );
      return simplest({ ...value, tag: this.save(value.tag, name && `${name}_is`), options });
    }
    if (value.kind !== 'scalar') return value;
    const code = this.saveCode(value.code, name);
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
    if (slot.isFixed || value.kind !== 'scalar' || slot.role === 'field' || slot.role === 'element') {
      held = this.save(value, slot.name);
      if (held.kind === 'scalar' && held.position && !slot.isFixed) held = { ...held, position: undefined };
    } else if (value.code.op !== 'literal' || value.type.constant === undefined) {
      const { type } = value;
      const code =
        type.kind === 'plain' ? toFloating(value, representationOf(type, this.hasDouble)) : value.code;
      const target = slot.variableFor(code.type);
      if (target !== code) this.emit({ op: 'assign', variable: target, value: code });
      held = scalar(type, target);
    }
    this.environment.set(slot, held);
    return held;
  }

  tupleOf(values: readonly Value[], name = 'element', traits: Partial<Tuple> = {}): Tuple {
    if (values.length > limits.tupleLength) refuseLongArray();
    const tuple = this.hold(emptyTuple(traits));
    for (const value of values) {
      const slot = Slot.within('element', name);
      tuple.slots.push(slot);
      this.assign(slot, value);
    }
    this.assign(tuple.length, constant(values.length));
    return tuple;
  }

  objectOf(maker?: Closure): Instance {
    this.#assignments++;
    return this.hold({ kind: 'object', fields: new Map(), maker });
  }

  learn(facts: Facts): void {
    for (const [slot, fact] of facts) {
      const value = this.environment.get(slot);
      if (value?.kind === 'union' && !('kind' in fact)) {
        const possible = value.possible.filter((index) => fact.includes(index));
        if (possible.length > 0) this.environment.set(slot, { ...value, possible });
      } else if (value?.kind === 'scalar' && 'kind' in fact) {
        this.environment.set(slot, { ...value, type: fact });
      }
    }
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
    const held = this.held.length;
    const result = lower();
    this.release(held);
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

  /** One side of a branch. In a loop, a refusal that later rounds may end only makes it a dead end for now. */
  side<T>(facts: Facts, lower: () => T): Path<T | undefined> {
    if (this.loops.length === 0) return this.path(facts, lower);
    const restore = this.checkpoint();
    try {
      return this.path(facts, lower);
    } catch (error) {
      if (!(error instanceof Refusal) || !error.isProvisional) throw error;
      restore();
      this.#deferred ??= error;
      return {
        result: undefined,
        block: [],
        environment: this.environment,
        isReachable: false,
        isPure: false,
      };
    }
  }

  /** Gives a function that comes back to this point, after a refusal has cut some lowering short. */
  checkpoint(): () => void {
    const { block, environment, isReachable, conditionDepth, loops, copies } = this;
    const [loopTypes, pending, held] = [this.#loopTypes, this.#pending.length, this.held.length];
    return () => {
      Object.assign(this, { block, environment, isReachable, conditionDepth, loops, copies });
      this.#loopTypes = loopTypes;
      for (const target of this.#pending.splice(pending)) target.edges.pop();
      this.release(held);
    };
  }

  hold<T extends Value>(value: T): T {
    if (value.kind !== 'scalar') this.held.push(value);
    return value;
  }

  /** Lets go of all but the first so many values that are held. */
  release(count: number): void {
    if (this.held.length > count) this.held.length = count;
  }

  /** Runs one of two paths, and goes on from whichever ends. */
  choose(test: Expression, then: Path<unknown>, otherwise: Path<unknown>): void {
    this.emit({ op: 'if', value: test, then: then.block, otherwise: otherwise.block });
    const ends = [then, otherwise].filter(({ isReachable }) => isReachable);
    this.#join(ends.map(({ environment, block }) => ({ environment, moves: block })));
  }

  branch({ test, ifTrue, ifFalse }: Condition, then: () => void, otherwise: () => void = () => {}): void {
    if (test.op === 'literal') (test.value ? then : otherwise)();
    else this.choose(test, this.side(ifTrue, then), this.side(ifFalse, otherwise));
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

  /** Lowers a loop's body again and again, until the values at its head cover those at its end. */
  loop(key: string, lowerBody: (exit: JumpLabel) => void): void {
    const { loops, environment: entry, revisions } = this;
    const [outerTypes, outerRefusal, serial] = [this.#loopTypes, this.#deferred, nextSerial()];
    const reached = (this.#loopTypes ??= new Map<string, ScalarType>());
    const hintFor = (slot: Slot): ScalarType | undefined =>
      outerTypes && slot.key ? reached.get(`${key} ${slot.key}`) : undefined;
    const paths: [Environment, ...Environment[]] = [entry];
    const unsettled = new Set<Slot>();
    this.loops = [...loops, { key, serial }];

    for (let [size, growingPasses] = [0, 0]; ;) {
      const head = new ControlFlowJoin(paths, this.held, this.hasDouble, { serial, key, revisions, hintFor });
      if (head.environment.size + head.births.size > size && ++growingPasses > mostGrowingPasses)
        revisions.require('unroll', [key]);
      size = head.environment.size + head.births.size;
      const pendingCount = this.#pending.length;
      const exit = this.open('after');
      [this.environment, this.#deferred] = [head.environment, undefined];
      const body = this.path([], () => {
        lowerBody(exit);
        if (this.isReachable) collapseUnions(this);
      });
      const wayBack = new Arrival(head, body.environment);
      const misfits = body.isReachable ? wayBack.misfits() : [];
      if (misfits.length > 0) {
        for (const target of this.#pending.splice(pendingCount)) target.edges.pop();
        for (const slot of misfits) unsettled.add(slot);
        // What has only been narrowed, or fits its variable, counts as unchanged.
        for (const [slot, value] of entry) if (!unsettled.has(slot)) body.environment.set(slot, value);
        this.spend((paths.push(body.environment) * entry.size) >> 4);
        continue;
      }
      this.#enter(head, 0, this.block);
      this.emit({ op: 'loop', body: [...body.block, ...this.#statementsFor(wayBack.moves)] });
      for (const [slot, type] of head.types) if (slot.key) reached.set(`${key} ${slot.key}`, type);
      [this.loops, this.#loopTypes, this.isReachable] = [loops, outerTypes, false];
      this.#deferred = outerRefusal ?? this.#deferred;
      if (this.#deferred && loops.length === 0) throw Object.assign(this.#deferred, { isProvisional: false });
      this.land(exit);
      return this.#boundLengths(serial);
    }
  }

  /** A length that has grown in a loop seems to have no bound, but is at most the count of its array's slots. */
  #boundLengths(serial: number): void {
    for (const [{ tuple }, length] of this.environment) {
      if (
        !tuple ||
        length.kind !== 'scalar' ||
        length.type.kind !== 'integer' ||
        length.type.constant !== undefined
      )
        continue;
      const isStillGrowing = this.loops.some((loop) => loop.serial > tuple.serial) && tuple.serial < serial;
      if (!isStillGrowing)
        this.learn([
          [
            tuple.length,
            integer(Math.max(0, length.type.low), Math.min(length.type.high, tuple.slots.length)),
          ],
        ]);
    }
  }

  /** Lowers what each work-item of a box does. Nothing that it assigns is seen afterwards. */
  forEachItem(ids: Variable[], counts: Expression[], lowerItem: () => void): void {
    const { block: body } = this.path([], () => this.asCertain(lowerItem));
    this.emit({ op: 'items', ids, counts, step: 1, body });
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
    const paths = edges.map(({ environment }) => environment) as [Environment];
    this.spend((edges.length * first.environment.size) >> 4);
    const join = new ControlFlowJoin(paths, this.held, this.hasDouble);
    edges.forEach(({ moves }, path) => this.#enter(join, path, moves));
    this.environment = join.environment;
  }

  #enter(join: ControlFlowJoin, path: number, block: Statement[]): void {
    if (join.changed.length === 0) return;
    const moves = Arrival.movesOf(join, path);
    this.spend(moves.length >> 2);
    for (const move of this.#statementsFor(moves)) block.push({ ...move, place: this.place });
  }
}

export function refuseLongArray(): never {
  refuse(
    `An ordinary array that a kernel makes can have at most ${limits.tupleLength} elements`,
    'Use a typed array, or make it outside the kernel',
  );
}
