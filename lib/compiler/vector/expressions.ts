// Turns one work-item's expressions into those of a vector of work-items.
import { elementaryFor, helperNamed } from '../helpers/index.js';
import type { IntrinsicName } from '../ir/intrinsics.js';
import {
  type Call,
  type Expression,
  type Helper,
  type Statement,
  type Variable,
  assign,
  binary,
  call,
  cast,
  constantOf,
  isCallOf,
  isHelper,
  keepsValue,
  lane,
  literal,
  reinterpret,
  select,
  unary,
  variable,
} from '../ir/nodes.js';
import { type ValueType, byteSizes, elementOf, intervalOfType, isInteger, vectorOf } from '../ir/types.js';
import { mapOperands } from '../ir/walk.js';
import { convert, divide, maskBits, predicates, ramp } from './operations.js';
import type { Shapes } from './shapes.js';

export interface VectorTarget {
  readonly lanes: number;
  readonly hasDouble: boolean;
  /** An index may need more than 32 bits. */
  readonly isLarge: boolean;
  /** The code is a helper's, and not a kernel's. */
  readonly isHelper?: boolean;
}

/** What expressions need of the rest of the vectorizer. */
export interface Surroundings {
  /** The lanes that are on. */
  readonly mask: Expression;
  /** Runs before the statement that is being made. */
  emit(statement: Statement): void;
  load(access: Expression): Expression;
  resultsByLane(node: Call): Expression;
  vectorHelper(helper: Helper): Helper;
}

export class VectorExpressions {
  readonly #twins = new Map<Variable, Variable>();

  constructor(
    private readonly target: VectorTarget,
    private readonly shapes: Shapes,
    private readonly around: Surroundings,
  ) {}

  /**
   * What stands for a variable. A linear one is its first lane's value. That lane may be off, and its value outside the
   * variable's type, so it is a long. A varying array has the lanes of each element side by side.
   */
  twinOf(original: Variable): Variable {
    const shape = this.shapes.of(original);
    if (shape === 0) return original;
    let twin = this.#twins.get(original);
    if (twin) return twin;
    const { lanes } = this.target;
    if (original.length) twin = { ...original, length: original.length * lanes };
    else
      twin = { ...original, type: shape === 'varying' ? vectorOf(elementOf(original.type), lanes) : 'long' };
    this.#twins.set(original, twin);
    return twin;
  }

  /** For a value that is used more than once. */
  save(value: Expression, name = 't'): Expression {
    if (value.op === 'variable') return value;
    const saved = variable(name, value.type, true);
    this.around.emit(assign(saved, value));
    return saved;
  }

  uniform(node: Expression): Expression {
    const [operand, which] = node.args as [Expression, Expression];
    if (isCallOf(node, 'active_lanes')) return maskBits(this.around.mask);
    if (!isCallOf(node, 'read_lane') && !isCallOf(node, 'read_lane_in_turn'))
      return mapOperands(node, (each) => this.uniform(each));
    const shape = this.shapes.of(operand);
    if (shape === 0) return this.uniform(operand);
    if (shape !== 'varying' && constantOf(which) === 0) return cast(node.type, this.firstLane(operand));
    return lane(this.vector(operand), this.uniform(which));
  }

  /** Of an integer that is not varying, as a long. */
  firstLane(node: Expression): Expression {
    if (this.shapes.of(node) === 0) return cast('long', this.uniform(node));
    const [a, b, c] = node.args as [Expression, Expression, Expression];
    if (node.op === 'variable') return this.twinOf(node);
    if (node.op === 'binary') return binary(node.operator, this.firstLane(a), this.firstLane(b));
    if (node.op === 'select') return select(this.uniform(a), this.firstLane(b), this.firstLane(c));
    return node.op === 'cast' ? this.firstLane(a) : literal('long', 0);
  }

  vector(node: Expression): Expression {
    const shape = this.shapes.of(node);
    const element = elementOf(node.type);
    if (shape !== 'varying') return this.#regular(node, element);
    const [first, second, third] = node.args as [Expression, Expression, Expression];
    switch (node.op) {
      case 'variable':
        return this.twinOf(node);
      case 'load':
        return this.around.load(node);
      case 'cast':
        if (isInteger(element) && isInteger(first.type) && this.shapes.of(first) !== 'varying')
          return this.#regular(first, element);
        return convert(element, this.vector(first));
      case 'bits':
        return reinterpret(vectorOf(element, this.target.lanes), this.vector(first));
      case 'unary':
        return unary(node.operator, this.vector(first));
      case 'select': {
        const test = this.shapes.of(first) === 0 ? this.uniform(first) : this.vector(first);
        return select(test, this.vector(second), this.vector(third));
      }
      case 'binary':
        return this.#binary(node);
      default:
        return this.#call(node as Call);
    }
  }

  /** A valid index fits an int unless the launch is large, so its terms may wrap at 32 bits. */
  index(node: Expression): Expression {
    if (this.target.isLarge) return convert('long', this.vector(node));
    if (this.shapes.of(node) !== 'varying') return this.#regular(node, 'int');
    const [first, second] = node.args as [Expression, Expression];
    if (node.op === 'cast' && node.type === 'long')
      return isInteger(first.type) ? this.index(first) : convert('int', this.vector(first));
    const isRing = node.op === 'binary' && ['+', '-', '*'].includes(node.operator);
    return isRing
      ? binary(node.operator, this.index(first), this.index(second))
      : convert('int', this.vector(node));
  }

  /** A uniform or linear value, converted to `element`. */
  #regular(node: Expression, element: ValueType): Expression {
    const [stride, { lanes }] = [this.shapes.of(node) as number, this.target];
    const first = cast(element, stride === 0 ? this.uniform(node) : this.firstLane(node));
    const all = cast(vectorOf(element, lanes), first);
    return stride === 0 ? all : binary('+', all, ramp(element, lanes, stride));
  }

  #binary(node: Expression & { operator: string }): Expression {
    const { operator, args } = node;
    const [left, right] = args as [Expression, Expression];
    const element = elementOf(left.type);
    if (operator === '<<' || operator === '>>')
      return binary(operator, this.vector(left), this.vector(cast(element, right)));
    const divisor = constantOf(right);
    // LLVM multiplies in place of dividing by a constant, but only 32-bit lanes have the high half of a product.
    const isCheap = divisor > 0 && (byteSizes[element] === 4 || Number.isInteger(Math.log2(divisor)));
    if (!isInteger(element) || (operator !== '/' && operator !== '%') || isCheap)
      return binary(operator, this.vector(left), this.vector(right));
    // The result is no larger than the dividend, so 32 bits serve if they hold that, whatever the divisor.
    const [inner] = left.op === 'cast' && keepsValue(left) ? left.args : [];
    const dividend = inner?.type === 'int' && (node.range?.low ?? -1) >= 0 ? inner : left;
    const result = divide(operator, this.save(this.vector(dividend)), this.save(this.vector(right)), {
      bounds: dividend === left ? (node.range ?? intervalOfType(element)) : { low: 0, high: 2 ** 31 },
      mask: this.around.mask,
      hasDouble: this.target.hasDouble,
      longQuotient: this.target.isHelper
        ? undefined
        : () => this.around.vectorHelper(helperNamed('long_quotient', 'long')),
      shared: this.shapes.of(right) === 0 ? this.uniform(right) : undefined,
    });
    return convert(element, result);
  }

  #call(node: Call): Expression {
    if (node.callee.inVectors === 'laneByLane') return this.around.resultsByLane(node);
    const type = vectorOf(elementOf(node.type), this.target.lanes);
    const args = node.args.map((operand) => this.vector(operand));
    if (isCallOf(node, 'shuffle_lanes')) return call(type, 'permute', ...args);
    const predicate = predicates[node.callee.name as IntrinsicName];
    if (predicate) return predicate(this.save(args[0] as Expression));
    const callee = elementaryFor(node, this.target.hasDouble) ?? node.callee;
    return call(type, isHelper(callee) ? this.around.vectorHelper(callee) : callee, ...args);
  }
}
