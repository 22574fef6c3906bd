// What the parts of the lowering share. Syntax is recursive, so they reach each other through this.
import type { AnyNode, Expression as ExpressionNode, Pattern, Statement as StatementNode } from 'acorn';

import type { Geometry } from '../builtins/items.js';
import type { Form } from '../form.js';
import type { Expression, Statement, Variable } from '../ir/nodes.js';
import type { Question } from '../questions.js';
import type { GroupCall, IndexCheck, Race, Signature } from '../signature.js';
import type { Place, Source } from '../source.js';
import type { Step } from '../surroundings.js';
import type { Condition, Flow, JumpLabel } from './flow.js';
import type { Closure, Outside, Scope, Slot, Value } from './values.js';

/** Where a `break` or a `continue` may lead. */
export interface Exit {
  readonly labels: readonly string[];
  /** A labelled block takes only a `break` that names it. */
  readonly takesPlainBreak: boolean;
  readonly onBreak: JumpLabel;
  readonly onContinue?: JumpLabel;
}

/** The `finally` block of a `try` that is under way. */
export interface Finalizer {
  /** Those around the `try`. A jump to one of these passes the block. */
  readonly exits: readonly Exit[];
  lower(): void;
}

/** One call of a function, which is inlined. */
export interface Frame {
  readonly closure: Closure;
  readonly source: Source;
  readonly caller: Frame | undefined;
  /** Where the user's code makes the call, or makes the library do so. */
  readonly site: Place | undefined;
  /** The call is written as one, and is not a constructor's, a getter's or a setter's. */
  readonly isPlainCall: boolean;
  readonly depth: number;
  /** The same whenever this chain of calls is lowered again. */
  readonly key: number;
  readonly result: Slot;
  readonly end: JumpLabel;
  /** The tests of its branches so far, each with its site. */
  readonly tests: { readonly code: Expression; readonly site: string }[];
  scope: Scope;
  exits: readonly Exit[];
  /** From the innermost. */
  finalizers: readonly Finalizer[];
  /** A `catch` is around this point, here or in a caller. */
  isGuarded: boolean;
}

/** What the runtime must know of a kernel. */
export interface Findings {
  /** The code of each of a work-item's global ids, with its dimension. */
  readonly ids: Map<Expression, number>;
  readonly indexChecks: IndexCheck[];
  readonly arrayNames: string[];
  readonly groupCalls: GroupCall[];
  readonly writtenCaptures: Set<number>;
  readonly pausingFunctions: Map<string, Set<number>>;
  /** By a function's text, where the reads end that are certain to give `undefined`. */
  readonly readsPastEdges: Map<string, Set<number>>;
  readonly growingStores: Map<string, Set<number>>;
  readonly namingCalls: Map<string, Set<number>>;
  readonly spilledNumbers: number[];
  /** The stores to ordinary typed arrays, each of which may be a race. */
  readonly ordinaryStores: Map<Statement, Race>;
  synchronizes: boolean;
  usesSubGroups: boolean;
  seesGroups: boolean;
  readonly laterFeatures: { subGroups: boolean; scopedFences: boolean };
  usesWholeIndex: boolean;
}

/** The values around the kernel. */
export interface OutsideAccess {
  /** A variable that a function closes over. Undefined if it has none of that name. */
  variable(owner: Outside, name: string): Value | undefined;
  shadows(owner: Outside, name: string): boolean;
  isNamer(owner: Outside, name: string): boolean;
  follow(from: Outside, step: Step, key?: string): Value;
  keysOf(object: Outside, withInherited?: boolean): string[];
  /** The index must be within the array. */
  elementOf(array: Outside, index: Expression): Value;
  /** Whether two captured arrays have bytes in common. */
  overlap(capture: number, other: number): boolean;
  hasHoles(array: Outside): boolean;
  /** `'Array'`, or a typed array's class. */
  classOf(array: Outside): string;
  /** As the user's code reaches it, such as `scene.camera`. */
  nameOf(capture: number): string;
  /** Whether some code is a captured number or an array's length. */
  isCaptured(code: Expression): boolean;
  /** Undefined unless a test only compares captured numbers and lengths with each other and with constants. */
  questionFor(test: Expression): Question | undefined;
  /** The kernel is then built for that answer. */
  answer(question: Question): boolean;
  /** Restarts, to build the kernel for the values of the captures that each of these follows from, if it follows from no more. */
  fix(codes: readonly Expression[]): void;
}

export interface Context {
  readonly signature: Signature;
  readonly form: Form;
  readonly flow: Flow;
  readonly findings: Findings;
  /** Where a failed bounds check is recorded, if there are checks. */
  readonly boundsErrorRecord: Variable | undefined;
  /** Set before any function is called. */
  outside: OutsideAccess;
  frame: Frame;
  /** Set within the library's own loop over a work-group, where the driver's ids are not the kernel's. */
  geometry: Geometry | undefined;
  /** Gives the work-item's next random number. Set within a kernel that is known to draw some. */
  drawRandom: Value | undefined;
  /** Names the expression that is being lowered, in this chain of calls. */
  readonly site: string;
  /** The calls that lead here, from the innermost. */
  readonly calls: Place[];

  value(node: ExpressionNode): Value;
  /** For an expression whose value is not used. */
  effect(node: ExpressionNode): void;
  condition(node: ExpressionNode): Condition;
  statement(node: StatementNode, labels?: readonly string[]): void;
  /** `isDeclaration`: a constant may be given its value. */
  bind(pattern: Pattern, value: Value, isDeclaration: boolean): void;
  /** `heldCount`: the callee alone needs what has been held beyond so many values. */
  call(callee: Value, args: readonly Value[], self?: Value, heldCount?: number): Value;
  /** Calls a getter. `mayLack`: one of the library's own objects need not have it. */
  property(object: Value, key: string, mayLack?: boolean): Value;
  /** Whether evaluating it might change a variable or memory. */
  mayAct(node: AnyNode): boolean;
  /** Makes a node the place of any refusal during some work. */
  at<T>(node: AnyNode, work: () => T): T;
  /** A function of the library's own, from its text. */
  prelude(text: string): Closure;
  /** One of JavaScript's own objects or functions, by a path such as `'Math.sin'`. */
  global(path: string): Value | undefined;
}
