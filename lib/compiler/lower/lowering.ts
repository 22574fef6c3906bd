// Ties the parts of the lowering together, for one kernel function.
import type { AnyNode, Expression as ExpressionNode, Pattern, Statement as StatementNode } from 'acorn';

import type { Geometry } from '../builtins/items.js';
import type { Form } from '../form.js';
import type { Expression, Variable } from '../ir/nodes.js';
import { limits } from '../limits.js';
import type { Signature } from '../signature.js';
import { Refusal, type Source, parseFunction, tooDeep } from '../source.js';
import { callBuiltin, inline } from './calls.js';
import { condition } from './conditions.js';
import type { Context, Findings, Frame } from './context.js';
import type { EdgeReads } from './edge-reads.js';
import { effect, value } from './expressions.js';
import { type Condition, Flow } from './flow.js';
import { bind } from './members.js';
import { statement } from './statements.js';
import type { Closure, Value } from './values.js';

const preludes = new Map<string, Source>();

export function closureOf(source: Source): Closure {
  return { kind: 'closure', node: source.root, source, scope: undefined };
}

export class Lowering implements Context {
  readonly flow: Flow;
  /** There is none outside the outermost function. */
  frame!: Frame;
  geometry: Geometry | undefined;
  chainTests: Expression[] = [];
  #depth = 0;
  #node: AnyNode | undefined;
  readonly #globals = new Map<string, Value | undefined>();
  readonly #callKeys = new Map<string, number>();

  constructor(
    readonly signature: Signature,
    readonly form: Form,
    readonly findings: Findings,
    readonly boundsErrorRecord: Variable | undefined,
    edges: EdgeReads,
    private readonly makeGlobal: (context: Context, name: string) => Value | undefined,
  ) {
    this.flow = new Flow(signature.device.hasDouble, signature.hasExactNumbers, edges);
  }

  value(node: ExpressionNode): Value {
    return this.at(node, () => value(this, node));
  }

  effect(node: ExpressionNode): void {
    this.at(node, () => effect(this, node));
  }

  condition(node: ExpressionNode): Condition {
    return this.at(node, () => condition(this, node));
  }

  statement(node: StatementNode, labels: readonly string[] = []): void {
    this.at(node, () => statement(this, node, labels));
  }

  bind(pattern: Pattern, given: Value, isDeclaration: boolean): void {
    this.at(pattern, () => bind(this, pattern, given, isDeclaration));
  }

  call(callee: Value, args: readonly Value[]): Value {
    if (callee.kind !== 'closure') return callBuiltin(callee, args);
    const chain = `${(this.frame as Frame | undefined)?.key} ${this.#node?.end} ${callee.source.id} ${callee.node.start}`;
    if (!this.#callKeys.has(chain)) this.#callKeys.set(chain, this.#callKeys.size);
    return inline(this, callee, args, this.#callKeys.get(chain) as number);
  }

  at<T>(node: AnyNode, work: () => T): T {
    const { source } = this.frame;
    const [outer, outerPlace] = [this.#node, this.flow.place];
    const deeper = node === outer ? 0 : 1;
    this.#node = node;
    if (source.subject) this.flow.place = { source, position: node.start };
    try {
      if ((this.#depth += deeper) > limits.nesting) tooDeep();
      this.flow.spend(1);
      return work();
    } catch (error) {
      if (error instanceof Refusal) error.place ??= this.flow.place;
      throw error;
    } finally {
      this.#depth -= deeper;
      this.#node = outer;
      this.flow.place = outerPlace;
    }
  }

  prelude(text: string): Closure {
    let source = preludes.get(text);
    if (!source) preludes.set(text, (source = parseFunction(text, undefined)));
    return closureOf(source);
  }

  global(name: string): Value | undefined {
    if (!this.#globals.has(name)) this.#globals.set(name, this.makeGlobal(this, name));
    return this.#globals.get(name);
  }
}
