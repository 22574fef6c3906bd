// Ties the parts of the lowering together, for one kernel function.
import type { AnyNode, Expression as ExpressionNode, Pattern, Statement as StatementNode } from 'acorn';

import type { Geometry } from '../builtins/items.js';
import type { Form } from '../form.js';
import { type Variable, literal, variable } from '../ir/nodes.js';
import { limits } from '../limits.js';
import type { Revisions } from '../revisions.js';
import type { Signature } from '../signature.js';
import { type Place, Refusal, type Source, parseFunction, refuseWith, tooDeep } from '../source.js';
import { hasEffects, namesIn } from '../syntax.js';
import { withoutAbsent } from './absence.js';
import { dispatch, unconditional } from './choice.js';
import { condition } from './conditions.js';
import type { Context, Findings, Frame, OutsideAccess } from './context.js';
import type { EdgeReads } from './edge-reads.js';
import { effect, value } from './expressions.js';
import { type Condition, Flow } from './flow.js';
import { callBuiltin, inline } from './inline.js';
import { bind } from './patterns.js';
import { readProperty } from './properties.js';
import { slotNamed } from './scopes.js';
import { statement } from './statements.js';
import { type Closure, type Nothing, type Outside, type Value, nothing } from './values.js';

const preludes = new Map<string, Source>();

/** What an expression gives once it has been refused, so that the search for more problems can go on. */
const refused: Nothing = {
  kind: 'nothing',
  conflict: () => refuseWith({ isEcho: true }, 'This follows from another problem', 'Mend that'),
};

export function closureOf(source: Source, outside?: Outside): Closure {
  return { kind: 'closure', node: source.root, source, scope: undefined, outside };
}

export interface LoweringParts {
  readonly signature: Signature;
  readonly form: Form;
  readonly findings: Findings;
  readonly boundsErrorRecord: Variable | undefined;
  readonly edges: EdgeReads;
  readonly revisions: Revisions;
  readonly makeGlobal: (context: Context, path: string) => Value | undefined;
  /** If given, refusals are gathered here, and lowering goes on after each. What it then makes is of no use. */
  readonly problems: Refusal[] | undefined;
}

export class Lowering implements Context {
  readonly signature: Signature;
  readonly form: Form;
  readonly findings: Findings;
  readonly boundsErrorRecord: Variable | undefined;
  readonly flow: Flow;
  outside!: OutsideAccess;
  /** There is none outside the outermost function. */
  frame!: Frame;
  geometry: Geometry | undefined;
  drawRandom: Value | undefined;
  #depth = 0;
  #node: AnyNode | undefined;
  readonly #globals = new Map<string, Value | undefined>();

  constructor(private readonly parts: LoweringParts) {
    const { signature, edges, revisions } = parts;
    this.signature = signature;
    this.form = parts.form;
    this.findings = parts.findings;
    this.boundsErrorRecord = parts.boundsErrorRecord;
    this.flow = new Flow(signature.device.hasDouble, signature.hasExactNumbers, edges, revisions);
  }

  get site(): string {
    return `${(this.frame as Frame | undefined)?.key} ${this.#node?.end}`;
  }

  get calls(): Place[] {
    const sites: Place[] = [];
    for (let frame: Frame | undefined = this.frame; frame; frame = frame.caller)
      if (frame.source.subject && frame.site) sites.push(frame.site);
    return sites;
  }

  value(node: ExpressionNode): Value {
    return this.flow.hold(
      this.#lower(
        node,
        () => value(this, node),
        () => refused,
      ),
    );
  }

  effect(node: ExpressionNode): void {
    this.#lower(
      node,
      () => effect(this, node),
      () => undefined,
    );
  }

  condition(node: ExpressionNode): Condition {
    const outcome = this.#lower(
      node,
      () => condition(this, node),
      () => unconditional(variable('unknown', 'bool', true)),
    );
    if (outcome.test.op === 'literal') return outcome;
    const site = `${this.frame.key} ${node.start} ${node.end}`;
    const question = this.flow.revisions.has('decide', site)
      ? this.outside.questionFor(outcome.test)
      : undefined;
    if (question) return unconditional(literal('bool', this.outside.answer(question)));
    this.frame.tests.push({ code: outcome.test, site });
    return outcome;
  }

  statement(node: StatementNode, labels: readonly string[] = []): void {
    this.#lower(
      node,
      () => statement(this, node, labels),
      () => {
        if (node.type === 'ThrowStatement') this.flow.isReachable = false;
      },
    );
  }

  bind(pattern: Pattern, given: Value, isDeclaration: boolean): void {
    this.#lower(
      pattern,
      () => bind(this, pattern, given, isDeclaration),
      () => {
        for (const { name } of namesIn(pattern)) {
          const slot = slotNamed(this, name);
          if (slot && isDeclaration) this.flow.assign(slot, refused);
        }
      },
    );
  }

  call(callee: Value, args: readonly Value[], self: Value = nothing, heldCount?: number): Value {
    const { flow } = this;
    if (callee.kind === 'union')
      return dispatch(flow, withoutAbsent(this, callee, 'a function'), (option) =>
        this.call(option, args, self),
      );
    if (callee.kind !== 'closure') return flow.hold(callBuiltin(callee, args, self));
    const key = flow.revisions.keyOfCall(`${this.site} ${callee.source.id} ${callee.node.start}`);
    const isPlainCall = /^(Call|Chain)Expression$/.test(this.#node?.type ?? 'CallExpression');
    return flow.hold(inline(this, callee, { args, self, key, isPlainCall, heldCount }));
  }

  property(object: Value, key: string, mayLack = false): Value {
    return readProperty(this, object, key, mayLack);
  }

  mayAct(node: AnyNode): boolean {
    return hasEffects(node) || this.flow.revisions.has('getters');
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
      if (error instanceof Refusal && !error.place) {
        Object.assign(error, { place: this.flow.place, calls: this.calls });
        if (!error.isProvisional && !error.isFinal) this.#decideTests();
      }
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

  global(path: string): Value | undefined {
    if (!this.#globals.has(path)) this.#globals.set(path, this.parts.makeGlobal(this, path));
    return this.#globals.get(path);
  }

  /** A refused branch may be dead for the values at this submit, as one behind `if (DEBUG)` or `if (size < 0)` is. */
  #decideTests(): void {
    const sites: string[] = [];
    for (let frame: Frame | undefined = this.frame; frame; frame = frame.caller)
      for (const { code, site } of frame.tests) if (this.outside.questionFor(code)) sites.push(site);
    this.flow.revisions.require('decide', sites);
  }

  /** Lowers a node, and then lets go of its operands. `goOn` stands in for the work where that is refused. */
  #lower<T>(node: AnyNode, work: () => T, goOn: () => T): T {
    const { flow } = this;
    const { problems } = this.parts;
    const restore = problems && this.frame.source.subject ? flow.checkpoint() : undefined;
    const held = flow.held.length;
    try {
      const result = this.at(node, work);
      flow.release(held);
      return result;
    } catch (error) {
      if (!problems || !restore || !(error instanceof Refusal)) throw error;
      if (error.isFinal || (error.isProvisional && flow.loops.length > 0)) throw error;
      const isKnown = ({ place, message }: Refusal): boolean =>
        place?.source === error.place?.source && message === error.message;
      if (!error.isEcho && !problems.some(isKnown)) problems.push(error);
      if (problems.length >= limits.problems) throw Object.assign(error, { isFinal: true });
      restore();
      return goOn();
    }
  }
}
