// What one reduction combines, and how. A struct is taken apart into its numbers, each of which has arrays of its own.
import { mayRound } from '../../support/device-names.js';
import type { Layout } from '../../support/struct-layout.js';
import { arrayNameFor } from '../../support/typed-arrays.js';
import type { Stored } from '../builtins/exchange.js';
import { namedOperator, returning } from '../builtins/operators.js';
import { type Expression, cast, variable } from '../ir/nodes.js';
import { type ValueType, isFloating } from '../ir/types.js';
import { expressionsOf, someNode, someStatement } from '../ir/walk.js';
import { elementAt, fieldFrom, lanesOf } from '../lower/arrays.js';
import type { Context } from '../lower/context.js';
import { scalarOf } from '../lower/convert.js';
import { decode, elementOf, storageTypes } from '../lower/elements.js';
import { defineField } from '../lower/objects.js';
import {
  type Element,
  type Scalar,
  type Value,
  type View,
  builtin,
  constant,
  nothing,
  scalar,
} from '../lower/values.js';
import type { Captures } from '../outside/captures.js';
import { type CaptureType, type ReductionTraits, partNames, traitsOfReduction } from '../signature.js';

function classesIn(type: Layout): string[] {
  if (!('fields' in type)) return Array<string>(type.lanes).fill(arrayNameFor(type.scalar));
  return type.vector ? classesIn(type.vector) : type.fields.flatMap((field) => classesIn(field.type));
}

function takeApart(context: Context, type: Layout, value: Value): Value[] {
  if (!('fields' in type))
    return type.lanes === 1 ? [context.flow.save(value)] : lanesOf(context, value, type.lanes);
  if (type.vector) return takeApart(context, type.vector, value);
  const source = context.flow.hold(context.flow.save(value));
  return type.fields.flatMap((field) =>
    takeApart(context, field.type, fieldFrom(context, source, field.name)),
  );
}

/** Takes the numbers that it needs from the front of the list. */
function putTogether(context: Context, type: Layout, numbers: Scalar[], field = 'a vector'): Value {
  const { flow } = context;
  if (!('fields' in type))
    return type.lanes === 1
      ? (numbers.shift() as Scalar)
      : flow.tupleOf(numbers.splice(0, type.lanes), 'element', { field });
  if (type.vector) return putTogether(context, type.vector, numbers);
  const object = flow.objectOf();
  for (const { name, type: inner } of type.fields)
    defineField(context, object, name, putTogether(context, inner, numbers, name));
  return object;
}

function rounds(node: Expression): boolean {
  if (!isFloating(node.type)) return false;
  return node.op === 'binary' || (node.op === 'call' && !/min|max|abs/.test(node.callee.name));
}

export class Operands {
  readonly name: string;
  readonly traits: ReductionTraits;
  /** Its indices are never checked. */
  readonly target: View;
  /** How each of a value's numbers is held until the end. */
  readonly held: readonly Stored[];
  /** Takes and gives values as `held` has them. A number's result is converted only as it is stored. */
  readonly combine: Value;
  /** Each of a value's numbers, as the target has it. */
  readonly #given: readonly Stored[];
  readonly #parts: ReadonlyMap<string, number>;

  /** `isAtomic`: it is held in 32 bits at least. */
  constructor(
    private readonly context: Context,
    private readonly captures: Captures,
    readonly capture: number,
    isAtomic = false,
  ) {
    const type = context.signature.captures[capture] as CaptureType;
    this.name = type.name;
    this.traits = traitsOfReduction(type);
    this.#parts = captures.partsOf(capture);
    this.target = { ...(this.#part(partNames.target) as View), id: constant(-1) };
    const { layout, name } = this.target.element;
    this.#given = (layout ? classesIn(layout) : [name]).map((each) => this.#stored(each));
    const isWidened = this.#needsDoubles();
    this.held = this.#given.map((given) => {
      if (isWidened && given.storage === 'float') return this.#stored('Float64Array');
      if (!isAtomic || !/char|short/.test(given.storage)) return given;
      return { ...given, storage: 'int', encode: (value) => cast('int', given.encode(value)) };
    });
    this.combine = layout
      ? builtin('combine', (args) => this.asHeld(this.#apply(args.map((operand) => this.asHeld(operand)))))
      : this.#operator();
  }

  get isStruct(): boolean {
    return this.target.element.layout !== undefined;
  }

  get identity(): Value {
    const identity = this.#part(partNames.identity);
    return this.isStruct ? this.operand(identity) : identity;
  }

  /** A kernel's value, as it is to be combined. A struct becomes one of the target's, and a bigint takes its sign. */
  operand(value: Value | undefined): Value {
    if (this.isStruct) return this.asHeld(this.#converted(value ?? nothing, this.#given));
    const [element, number] = [this.#given[0] as Element, scalarOf(value)];
    return element.type.kind === 'bigint' ? scalar(element.type, element.encode(number)) : number;
  }

  /** What storing a value among the partial results, and reading it back, would give. */
  asHeld(value: Value): Value {
    return this.#converted(value, this.held);
  }

  /** Leaves a total in an element of the target. */
  conclude(row: Value, column: Value, total: Value): Value {
    const { context } = this;
    const element = elementAt(context, row, context.flow.save(column));
    const before = (): Value => (this.isStruct ? this.operand(element.read()) : element.read());
    element.write(this.traits.keepsTarget ? context.call(this.combine, [before(), total]) : total);
    return nothing;
  }

  numbersOf(value: Value): Scalar[] {
    const { layout } = this.target.element;
    return (layout ? takeApart(this.context, layout, value) : [value]).map((number) => scalarOf(number));
  }

  valueOf(numbers: readonly Scalar[]): Value {
    const { layout } = this.target.element;
    return layout ? putTogether(this.context, layout, [...numbers]) : (numbers[0] as Scalar);
  }

  #part(name: string): Value {
    return this.captures.valueOf(this.#parts.get(name) as number);
  }

  #stored(className: string): Stored {
    return { ...elementOf(this.context.flow, className), storage: storageTypes[className] as ValueType };
  }

  #operator(): Value {
    const { operator } = this.traits;
    return operator
      ? namedOperator(this.context, operator).combine
      : returning(this.context, this.#part(partNames.operator), `The operator of reduction '${this.name}'`);
  }

  /** A named operator takes a vector's lanes one by one. */
  #apply(operands: readonly Value[]): Value {
    const { context } = this;
    if (!this.traits.operator) return context.call(this.#operator(), operands);
    const [left, right] = operands.map((operand) => this.numbersOf(operand)) as [Scalar[], Scalar[]];
    return this.valueOf(
      left.map((a, i) => scalarOf(context.call(this.#operator(), [a, right[i] as Scalar]))),
    );
  }

  /** A new struct, so an operator may change the one that it is given. */
  #converted(value: Value, elements: readonly Element[]): Value {
    const { context } = this;
    const convert = (number: Scalar, i: number): Scalar => {
      const element = elements[i] as Element;
      return context.flow.save(decode(context, element, element.encode(number)));
    };
    return this.valueOf(this.numbersOf(value).map(convert));
  }

  /** A CPU's work-item combines millions of values, and a single would drift. */
  #needsDoubles(): boolean {
    const { flow, signature } = this.context;
    const { hasDouble, prefersContiguousChunks } = signature.device;
    const hasSingles = this.#given.some(({ storage }) => storage === 'float');
    if (!hasSingles || !hasDouble || !prefersContiguousChunks || !mayRound(this.traits.operator))
      return false;
    if (!this.isStruct) return true;
    // An operator that only chooses, as for a minimum and its place, is much faster in singles.
    const sample = (): Value =>
      this.valueOf(
        this.#given.map((each) => decode(this.context, each, variable('operand', each.storage, true))),
      );
    const { block } = flow.path([], () => this.numbersOf(this.#apply([sample(), sample()])));
    return someStatement(block, (statement) =>
      expressionsOf(statement).some((node) => someNode(node, rounds)),
    );
  }
}
