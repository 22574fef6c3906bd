// What the parts of the lowering share. Syntax is recursive, so they reach each other through this.
import type { AnyNode, Expression as ExpressionNode, Pattern, Statement as StatementNode } from 'acorn';

import type { Geometry } from '../builtins/items.js';
import type { Form } from '../form.js';
import type { Expression, Variable } from '../ir/nodes.js';
import type { GroupCall, IndexCheck, Signature } from '../signature.js';
import type { Source } from '../source.js';
import type { Condition, Flow, JumpLabel } from './flow.js';
import type { Closure, Scope, Slot, Value } from './values.js';

/** Where a `break` or a `continue` may lead. */
export interface Exit {
  readonly labels: readonly string[];
  /** A labelled block takes only a `break` that names it. */
  readonly takesPlainBreak: boolean;
  readonly onBreak: JumpLabel;
  readonly onContinue?: JumpLabel;
}

/** One call of a function, which is inlined. */
export interface Frame {
  readonly closure: Closure;
  readonly source: Source;
  readonly caller: Frame | undefined;
  readonly depth: number;
  /** The same whenever this chain of calls is lowered again. */
  readonly key: number;
  readonly result: Slot;
  readonly end: JumpLabel;
  scope: Scope;
  exits: readonly Exit[];
}

/** What the runtime must know of a kernel. */
export interface Findings {
  readonly indexChecks: IndexCheck[];
  readonly arrayNames: string[];
  readonly groupCalls: GroupCall[];
  readonly writtenCaptures: Set<number>;
  synchronizes: boolean;
  usesSubGroups: boolean;
}

export interface Context {
  readonly signature: Signature;
  readonly form: Form;
  readonly flow: Flow;
  readonly findings: Findings;
  /** Where a failed bounds check is recorded, if there are checks. */
  readonly boundsErrorRecord: Variable | undefined;
  frame: Frame;
  /** For each `?.` of the chain that is being lowered, whether its object is there. */
  chainTests: Expression[];
  /** Set within the library's own loop over a work-group, where the driver's ids are not the kernel's. */
  geometry: Geometry | undefined;

  value(node: ExpressionNode): Value;
  /** For an expression whose value is not used. */
  effect(node: ExpressionNode): void;
  condition(node: ExpressionNode): Condition;
  statement(node: StatementNode, labels?: readonly string[]): void;
  /** `isDeclaration`: a constant may be given its value. */
  bind(pattern: Pattern, value: Value, isDeclaration: boolean): void;
  call(callee: Value, args: readonly Value[]): Value;
  /** Makes a node the place of any refusal during some work. */
  at<T>(node: AnyNode, work: () => T): T;
  /** A function of the library's own, from its text. */
  prelude(text: string): Closure;
  global(name: string): Value | undefined;
}
