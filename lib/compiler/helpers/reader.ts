// Reads a helper's text into IR. The text has JavaScript's syntax and C's meaning: `int(x)` converts, `as_int(x)`
// reinterprets, a variable has the type of its first value, and a literal takes the type of the operand beside it.
// `driver_sin(x)` is the driver's scalar function, which vector code calls for each lane that is on.
import { type AnyNode, parse } from 'acorn';

import { type Callee, intrinsics, isIntrinsicName } from '../ir/intrinsics.js';
import {
  type Expression,
  type Helper,
  type Label,
  type Statement,
  type Variable,
  assign,
  binary,
  block,
  branch,
  call,
  cast,
  evaluate,
  leave,
  literal,
  load,
  reinterpret,
  select,
  store,
  unary,
  variable,
  whileLoop,
} from '../ir/nodes.js';
import { type Type, elementOf, isPointer, isValueType } from '../ir/types.js';

export interface HelperText {
  readonly parameters: Readonly<Record<string, Type>>;
  readonly result: Type;
  readonly body: string;
  /** By default it is a pure function of its operands. */
  readonly traits?: Partial<Callee>;
}

/** Finds another helper, for the type of its first operand. */
export type HelperSource = (name: string, type: Type) => Helper;

const namedConstants: Readonly<Record<string, number>> = { NaN, Infinity };

function constantIn(node: AnyNode): number | bigint | undefined {
  if (node.type === 'Literal') return node.value as number | bigint;
  if (node.type === 'Identifier') return namedConstants[node.name];
  const operand =
    node.type === 'UnaryExpression' && node.operator === '-' ? constantIn(node.argument) : undefined;
  return operand === undefined ? undefined : -operand;
}

const isUntyped = (node: AnyNode): boolean =>
  node.type === 'ConditionalExpression'
    ? isUntyped(node.consequent) && isUntyped(node.alternate)
    : constantIn(node) !== undefined;

class Reader {
  readonly end: Label = { name: 'done' };
  readonly #variables: Map<string, Variable>;

  constructor(
    parameters: readonly Variable[],
    private readonly result: Variable | undefined,
    private readonly helperNamed: HelperSource,
  ) {
    this.#variables = new Map(parameters.map((each) => [each.name, each]));
  }

  statements(node: AnyNode | null | undefined): Statement[] {
    switch (node?.type) {
      case undefined:
        return [];
      case 'Program':
      case 'BlockStatement':
        return node.body.flatMap((each) => this.statements(each));
      case 'VariableDeclaration':
        return node.declarations.map(({ id, init }) => {
          const [{ name }, value] = [id as { name: string }, this.#value(init as AnyNode, 'int')];
          const declared = variable(name, value.type, node.kind === 'const');
          this.#variables.set(name, declared);
          return assign(declared, value);
        });
      case 'IfStatement':
        return [
          branch(
            this.#value(node.test, 'bool'),
            this.statements(node.consequent),
            this.statements(node.alternate),
          ),
        ];
      case 'WhileStatement':
        return [whileLoop(this.#value(node.test, 'bool'), this.statements(node.body))];
      case 'ReturnStatement': {
        const result = this.result as Variable;
        return [assign(result, this.#value(node.argument as AnyNode, result.type)), leave(this.end)];
      }
      case 'ExpressionStatement':
        return [this.#effect(node.expression)];
      default:
        throw new Error(`A helper cannot use a ${node?.type}.`);
    }
  }

  #effect(node: AnyNode): Statement {
    if (node.type !== 'AssignmentExpression') return evaluate(this.#value(node, 'void'));
    const target = this.#value(node.left, 'void');
    const operand = this.#value(node.right, target.type);
    const value = node.operator === '=' ? operand : binary(node.operator.slice(0, -1), target, operand);
    return target.op === 'variable' ? assign(target, value) : store(target, value);
  }

  /** Operands among which literals take the type of the first that has one. */
  #alike(nodes: readonly AnyNode[], wanted: Type): Expression[] {
    const typed = nodes.map((node) => (isUntyped(node) ? undefined : this.#value(node, wanted)));
    const type = typed.find((each) => each)?.type ?? wanted;
    return nodes.map((node, i) => typed[i] ?? this.#value(node, isPointer(type) ? elementOf(type) : type));
  }

  /** `wanted` is the type for a literal that has no operand beside it. */
  #value(node: AnyNode, wanted: Type): Expression {
    const known = constantIn(node);
    if (known !== undefined) return literal(wanted, known);
    switch (node.type) {
      case 'Identifier':
        return this.#variables.get(node.name) as Variable;
      case 'UnaryExpression':
        return unary(node.operator, this.#value(node.argument, wanted));
      case 'BinaryExpression':
      case 'LogicalExpression':
        return binary(
          node.operator,
          ...(this.#alike([node.left, node.right], wanted) as [Expression, Expression]),
        );
      case 'ConditionalExpression': {
        const arms = this.#alike([node.consequent, node.alternate], wanted) as [Expression, Expression];
        return select(this.#value(node.test, 'bool'), ...arms);
      }
      case 'MemberExpression':
        return load(this.#value(node.object, wanted), this.#value(node.property, 'int'));
      case 'CallExpression':
        return this.#call((node.callee as { name: string }).name, node.arguments, wanted);
      default:
        throw new Error(`A helper cannot use a ${node.type}.`);
    }
  }

  #call(name: string, nodes: readonly AnyNode[], wanted: Type): Expression {
    const args = this.#alike(nodes, isValueType(name) ? name : wanted);
    const [first] = args as [Expression];
    const reinterpreted = name.replace(/^as_/, '');
    if (isValueType(name)) return cast(name, first);
    if (isValueType(reinterpreted)) return reinterpret(reinterpreted, first);
    if (isIntrinsicName(name))
      return call(intrinsics[name].isPredicate ? 'bool' : elementOf(first.type), name, ...args);
    const drivers = name.replace(/^driver_/, '');
    if (isIntrinsicName(drivers))
      return call(first.type, { ...intrinsics[drivers], inVectors: 'laneByLane', isRare: true }, ...args);
    const helper = this.helperNamed(name, first.type);
    return call(helper.result?.type ?? 'void', helper, ...args);
  }
}

export function readHelper(name: string, text: HelperText, helperNamed: HelperSource): Helper {
  const parameters = Object.entries(text.parameters).map(([each, type]) => variable(each, type, true));
  const result = text.result === 'void' ? undefined : variable('result', text.result, false);
  const reader = new Reader(parameters, result, helperNamed);
  const program = parse(text.body, { ecmaVersion: 'latest', allowReturnOutsideFunction: true });
  const body = [block(reader.end, reader.statements(program))];
  const usual = { hasEffect: false, sameFor: 'operands', inVectors: 'elementwise', cost: 4 } as const;
  return { ...usual, ...text.traits, name, parameters, result, body };
}
