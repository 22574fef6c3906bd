// Turns one work-item's statements into those of a vector of work-items. Uniform control flow stays as it is, and
// the rest becomes masks. Whatever could trap or never end runs only while some lane is on.
import {
  type Call,
  type Expression,
  type Helper,
  type Label,
  type Statement,
  type StatementOf,
  type Variable,
  assign,
  binary,
  block,
  branch,
  call,
  cast,
  countedLoop,
  evaluate,
  lane,
  leave,
  literal,
  load,
  mayTrap,
  select,
  store,
  unary,
  variable,
} from '../ir/nodes.js';
import { elementOf, isPointer, pointerTo, vectorOf } from '../ir/types.js';
import { expressionsOf, mapOperands, someNode, someStatement } from '../ir/walk.js';
import { tidy } from '../passes/tidy.js';
import { type Surroundings, VectorExpressions, type VectorTarget } from './expressions.js';
import { type FieldLoad, Interleaving, type RecordStores, type Store } from './interleaving.js';
import { LikelyStrides } from './likely-strides.js';
import { VectorMemory } from './memory.js';
import { anyLane, maskBits, noLane } from './operations.js';
import { type Shape, Shapes } from './shapes.js';

/** Code that runs under one mask: a varying branch, or a block that lanes leave at different times. */
interface MaskScope {
  readonly mask: Variable;
  readonly end: Label;
  /** Since its mask was last tested. */
  hasLostLanes: boolean;
}

/** A branch that costs no more than this runs without asking whether any lane takes it. */
const cheapBranch = 14;
const accessCosts = { contiguous: 1, strided: 2, guessed: 6, indexed: 40, scalar: Infinity };

const vectorHelpers = new Map<string, Helper>();

export class Vectorizer implements Surroundings {
  readonly expressions: VectorExpressions;
  readonly memory: VectorMemory;
  readonly #scopes: MaskScope[] = [];
  readonly #interleaving: Interleaving;
  /** The values of the stores that wait for the last of their record. */
  readonly #fields = new Map<Statement, Variable>();
  /** Those of the statement that is being made. */
  #fieldLoads: Map<Expression, FieldLoad> | undefined;
  #output: Statement[] = [];

  constructor(
    private readonly target: VectorTarget,
    private readonly body: readonly Statement[],
    private readonly shapes: Shapes,
  ) {
    this.expressions = new VectorExpressions(target, shapes, this);
    this.memory = new VectorMemory(target.lanes, shapes, new LikelyStrides(body, shapes), this.expressions);
    this.#interleaving = new Interleaving(body, (access) => this.memory.strideOf(access));
  }

  /** The body as vector code. At least one lane of `mask` is on, and by default all are. */
  run(mask = cast(vectorOf('bool', this.target.lanes), literal('bool', true))): Statement[] {
    const active = variable('active', mask.type, true);
    return [assign(active, mask), this.#scoped(active, { name: 'end' }, this.body)];
  }

  get mask(): Variable {
    return (this.#scopes.at(-1) as MaskScope).mask;
  }

  emit(statement: Statement): void {
    this.#output.push(statement);
  }

  load(access: Expression): Expression {
    const part = this.#fieldLoads?.get(access);
    return part ? this.memory.loadField(access, part, this.mask) : this.memory.load(access, this.mask);
  }

  /** A helper has no effect and no trap, so it works on every lane, on or off. */
  vectorHelper(helper: Helper): Helper {
    const { target } = this;
    const name = `${helper.name}_x${target.lanes}`;
    const key = `${name} ${target.hasDouble}`;
    const known = vectorHelpers.get(key);
    if (known) return known;
    const result = helper.result as Variable;
    const given = new Map([...helper.parameters, result].map((each): [Variable, Shape] => [each, 'varying']));
    const shapes = new Shapes([...helper.body, evaluate(result)], given);
    const inner = new Vectorizer({ ...target, isHelper: true }, helper.body, shapes);
    const [own, ...parameters] = [result, ...helper.parameters].map((each) => inner.expressions.twinOf(each));
    const body = tidy(inner.run(), own);
    const made = { ...helper, name, parameters, result: own, body };
    vectorHelpers.set(key, made);
    return made;
  }

  #collect(make: () => void): Statement[] {
    const [outer, inner] = [this.#output, []];
    this.#output = inner;
    make();
    this.#output = outer;
    return inner;
  }

  #sequence(statements: readonly Statement[]): Statement[] {
    const records = this.#interleaving.recordsIn(statements);
    const fieldLoads = this.#interleaving.fieldLoadsIn(statements);
    return this.#collect(() => {
      for (const statement of statements) {
        this.#fieldLoads = statement.op === 'assign' || statement.op === 'store' ? fieldLoads : undefined;
        const record = records.get(statement);
        if (record) this.#storeField(statement as Store, record);
        else this.#statement(statement);
      }
    });
  }

  #storeField(statement: Store, record: RecordStores): void {
    const value = variable('field', vectorOf(elementOf(statement.value.type), this.target.lanes), true);
    this.emit(assign(value, this.expressions.vector(statement.value)));
    this.#fields.set(statement, value);
    if (statement !== record.at(-1)?.store) return;
    const values = record.map(({ store }) => this.#fields.get(store) as Variable);
    this.emit(this.memory.storeRecord(record, values, this.mask));
  }

  #scoped(mask: Variable, end: Label, statements: readonly Statement[]): Statement {
    this.#scopes.push({ mask, end, hasLostLanes: false });
    const body = this.#sequence(statements);
    this.#scopes.pop();
    return block(end, body);
  }

  #newMask(name: string, value: Expression): Variable {
    const mask = variable(name, value.type, false);
    this.emit(assign(mask, value));
    return mask;
  }

  #statement(statement: Statement): void {
    const { expressions, shapes } = this;
    switch (statement.op) {
      case 'assign':
        return this.#assign(statement);
      case 'store':
        return this.emit(
          this.memory.store(statement.target, statement.value, this.mask, shapes.blended.has(statement)),
        );
      case 'evaluate':
        if (shapes.of(statement.value) === 0)
          return this.emit(evaluate(expressions.uniform(statement.value)));
        return this.#laneByLane(statement.value as Call, (result) => evaluate(result));
      case 'if':
        return this.#branch(statement);
      case 'block':
        return this.#block(statement);
      case 'break':
        return shapes.divergentBreaks.has(statement)
          ? this.#divergentBreak(statement.label)
          : this.emit(statement);
      default:
        return this.emit({ ...statement, body: this.#sequence(statement.body) });
    }
  }

  #assign(statement: StatementOf<'assign'>): void {
    const { expressions, shapes } = this;
    const { value } = statement;
    const [shape, twin] = [shapes.of(statement.variable), expressions.twinOf(statement.variable)];
    if (shape !== 'varying')
      return this.emit(assign(twin, shape === 0 ? expressions.uniform(value) : expressions.firstLane(value)));
    const lanes = expressions.vector(value);
    this.emit(assign(twin, shapes.blended.has(statement) ? select(this.mask, lanes, twin) : lanes));
  }

  #laneByLane(node: Call, use: (result: Expression, at: Variable) => Statement): void {
    const { expressions } = this;
    const at = variable('lane', 'int', false);
    const own = (operand: Expression): Expression => {
      if (this.shapes.of(operand) === 0) return expressions.uniform(operand);
      if (isPointer(operand.type)) return mapOperands(operand, own);
      return lane(expressions.save(expressions.vector(operand)), at);
    };
    const ownCall = mapOperands(node, own);
    const bits = expressions.save(maskBits(this.mask), 'on');
    const isOn = binary('!=', binary('&', binary('>>', bits, at), literal('uint', 1)), literal('uint', 0));
    for (const each of countedLoop(at, literal('int', this.target.lanes), 1, [
      branch(isOn, [use(ownCall, at)]),
    ]))
      this.emit(each);
  }

  resultsByLane(node: Call): Expression {
    const [element, { lanes }] = [elementOf(node.type), this.target];
    const results = { ...variable('results', pointerTo('private', element), true), length: lanes };
    this.#laneByLane(node, (result, at) => {
      const own = variable('result', element, true);
      return { op: 'block', body: [assign(own, result), store(load(results, at), own)] };
    });
    return call(vectorOf(element, lanes), 'load_lanes', results, literal('int', 0));
  }

  #branch({ value, then, otherwise }: StatementOf<'if'>): void {
    const { expressions, mask } = this;
    if (this.shapes.of(value) === 0) {
      const test = expressions.uniform(value);
      return this.emit(branch(test, this.#sequence(then), this.#sequence(otherwise)));
    }
    const test = expressions.save(expressions.vector(value), 'test');
    const arms = [
      { statements: then, own: this.#newMask('then', binary('&&', mask, test)) },
      { statements: otherwise, own: this.#newMask('otherwise', binary('&&', mask, unary('!', test))) },
    ];
    for (const { statements, own } of arms.filter((arm) => arm.statements.length > 0)) {
      const code = this.#scoped(own, { name: 'next' }, statements);
      this.emit(this.#isCheapAndSafe(statements) ? code : branch(this.#anyTakes(own, statements), [code]));
    }
    this.#leaveIfEmpty();
  }

  /** A call of the driver's scalar function is for rare operands. Knowing that, LLVM keeps its cost out of the loop. */
  #anyTakes(mask: Variable, statements: readonly Statement[]): Expression {
    const isRare = (statement: Statement): boolean =>
      statement.op === 'assign' && statement.value.op === 'call' && statement.value.callee.isRare === true;
    return statements.some(isRare)
      ? call('bool', '__builtin_expect', anyLane(mask), literal('bool', false))
      : anyLane(mask);
  }

  #block({ label, body }: StatementOf<'block'>): void {
    if (!label || !this.shapes.divergentLabels.has(label))
      return this.emit({ op: 'block', label, body: this.#sequence(body) });
    this.emit(this.#scoped(this.#newMask('running', this.mask), label, body));
    this.#leaveIfEmpty();
  }

  /** The lanes that are on go off in each scope that the break leaves, and come on again after its block. */
  #divergentBreak(label: Label): void {
    const scopes = this.#scopes;
    const innermost = scopes.at(-1) as MaskScope;
    const outermost = scopes.findLastIndex(({ end }) => end === label);
    for (const scope of scopes.slice(outermost, -1)) {
      this.emit(assign(scope.mask, binary('&&', scope.mask, unary('!', innermost.mask))));
      scope.hasLostLanes = true;
    }
    this.emit(leave(innermost.end));
  }

  #leaveIfEmpty(): void {
    const scope = this.#scopes.at(-1) as MaskScope;
    if (scope.hasLostLanes) this.emit(branch(noLane(scope.mask), [leave(scope.end)]));
    scope.hasLostLanes = false;
  }

  /** Whether statements may run with every lane off. */
  #isCheapAndSafe(statements: readonly Statement[]): boolean {
    let cost = 0;
    const costOf = (node: Expression): number => {
      if (node.op === 'call') return node.callee.hasEffect ? Infinity : (node.callee.cost ?? 1);
      if (node.op !== 'load') return mayTrap(node) ? Infinity : Math.min(node.args.length, 1);
      return this.shapes.of(node.args[1] as Expression) === 0
        ? Infinity
        : accessCosts[this.memory.kindOf(node)];
    };
    const isTooMuch = (node: Expression): boolean => (cost += costOf(node)) > cheapBranch;
    return !someStatement(
      statements,
      (statement) =>
        statement.op === 'loop' || expressionsOf(statement).some((node) => someNode(node, isTooMuch)),
    );
  }
}
