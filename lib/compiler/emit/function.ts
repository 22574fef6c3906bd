// Prints functions as OpenCL C.
import {
  type Helper,
  type IrFunction,
  type Label,
  type Statement,
  type StatementOf,
  type Variable,
  isHelper,
  unary,
} from '../ir/nodes.js';
import { elementOf } from '../ir/types.js';
import { someStatement } from '../ir/walk.js';
import { placeDeclarations } from './declarations.js';
import { Definitions } from './definitions.js';
import { ExpressionPrinter } from './expression.js';
import { Names } from './names.js';

/** Vector code loads and stores a whole line at a time, and one that straddled two would take much longer. */
const onCacheLine = ' __attribute__((aligned(64)))';

/** The labels that C's own `break` leads to, and those whose blocks end where the current statement does. */
interface Exits {
  readonly byBreak: readonly Label[];
  readonly atEnd: readonly Label[];
}

class FunctionPrinter {
  readonly #lines: string[] = [];
  readonly #names = new Names();
  readonly #expressions: ExpressionPrinter;
  readonly #declarations: Map<Statement, Variable[]>;
  /** The labels that a goto names. */
  readonly #labels = new Set<Label>();
  readonly #byReturn = new Set<Label | undefined>();

  constructor(
    private readonly definitions: Definitions,
    private readonly fn: IrFunction,
  ) {
    const define = (helper: Helper): string =>
      definitions.require(helper.name, () => new FunctionPrinter(definitions, helper).text());
    this.#expressions = new ExpressionPrinter(definitions, (variable) => this.#names.of(variable), define);
    this.#declarations = placeDeclarations(fn);
    for (let last = fn.body.at(-1); last?.op === 'block'; last = last.body.at(-1))
      this.#byReturn.add(last.label);
  }

  text(): string {
    const { fn } = this;
    // `restrict` would let the driver's compiler move an access across an atomic or a fence.
    const isOrdered =
      !isHelper(fn) &&
      someStatement(
        fn.body,
        (each) => 'value' in each && each.value.op === 'call' && each.value.callee.ordersMemory === true,
      );
    const parameters = fn.parameters.map(
      (each) =>
        `${this.definitions.typeName(each.type)}${each.isRestrict && !isOrdered ? ' restrict' : ''} ${this.#names.of(each)}`,
    );
    if (fn.attribute) this.#lines.push(`__attribute__((${fn.attribute}))`);
    this.#lines.push(
      isHelper(fn)
        ? `static ${this.definitions.typeName(fn.result?.type ?? 'void')} ${fn.name}(${parameters.join(', ')}) {`
        : `kernel void ${fn.name}(${parameters.map((each) => `\n    ${each}`).join(',') || 'void'}) {`,
    );
    this.#block(fn.body, '  ', { byBreak: [], atEnd: [] });
    if (fn.result) this.#lines.push(`  ${this.#return};`);
    return `${this.#lines.join('\n')}\n}\n`;
  }

  get #return(): string {
    return this.fn.result ? `return ${this.#names.of(this.fn.result)}` : 'return';
  }

  #block(statements: readonly Statement[], indent: string, { byBreak, atEnd }: Exits): void {
    statements.forEach((statement, index) => {
      const exits = { byBreak, atEnd: index === statements.length - 1 ? atEnd : [] };
      const type = this.#declare(statement, indent);
      if (statement.op === 'if') this.#if(statement, indent, exits);
      else if (statement.op === 'loop') this.#loop(statement.body, indent, exits.atEnd);
      else if (statement.op === 'block') this.#labelled(statement, indent, exits);
      else if (statement.op === 'items') this.#items(statement, indent);
      else this.#lines.push(`${indent}${type}${this.#simple(statement, exits)};`);
    });
  }

  /** Gives the type to put before the statement, if that declares its own variable. */
  #declare(statement: Statement, indent: string): string {
    let own = '';
    for (const variable of this.#declarations.get(statement) ?? []) {
      const { length, isShared } = variable;
      const name = this.#names.of(variable);
      const type = this.definitions.typeName(length ? elementOf(variable.type) : variable.type);
      if (statement.op === 'assign' && statement.variable === variable) own = `${type} `;
      else
        this.#lines.push(
          `${indent}${type} ${name}${length ? `[${length}]${length >= 16 ? onCacheLine : ''}` : ''}${isShared ? ' = {0}' : ''};`,
        );
    }
    return own;
  }

  #simple(statement: StatementOf<'assign' | 'store' | 'evaluate' | 'break'>, { byBreak }: Exits): string {
    const expressions = this.#expressions;
    switch (statement.op) {
      case 'assign':
        return `${expressions.print(statement.variable)} = ${expressions.print(statement.value)}`;
      case 'store':
        return `${expressions.print(statement.target)} = ${expressions.print(statement.value)}`;
      case 'evaluate':
        return expressions.print(statement.value);
      case 'break':
        if (byBreak.includes(statement.label)) return 'break';
        if (this.#byReturn.has(statement.label)) return this.#return;
        this.#labels.add(statement.label);
        return `goto ${this.#names.of(statement.label)}`;
    }
  }

  /** C has no labelled blocks, so a label follows the block's statements. */
  #labelled({ label, body }: StatementOf<'block'>, indent: string, { byBreak, atEnd }: Exits): void {
    this.#block(body, indent, { byBreak, atEnd: label ? [...atEnd.slice(-8), label] : atEnd });
    if (label && this.#labels.has(label)) this.#lines.push(`${indent}${this.#names.of(label)}:;`);
  }

  #if({ value, then, otherwise }: StatementOf<'if'>, indent: string, exits: Exits): void {
    const [only] = then;
    const test = this.#expressions.print(value);
    if (only?.op === 'break' && otherwise.length === 0) {
      this.#lines.push(`${indent}if (${test}) ${this.#simple(only, exits)};`);
      return;
    }
    this.#lines.push(`${indent}if (${test}) {`);
    this.#block(then, `${indent}  `, exits);
    if (otherwise.length > 0) this.#lines.push(`${indent}} else {`);
    this.#block(otherwise, `${indent}  `, exits);
    this.#lines.push(`${indent}}`);
  }

  #loop(body: readonly Statement[], indent: string, byBreak: readonly Label[]): void {
    const [first] = body;
    const [exit] = first?.op === 'if' && first.otherwise.length === 0 ? first.then : [];
    const startsWithTest =
      first?.op === 'if' &&
      exit?.op === 'break' &&
      byBreak.includes(exit.label) &&
      !this.#declarations.has(first);
    const test = startsWithTest ? this.#expressions.print(unary('!', first.value)) : 'true';
    this.#lines.push(`${indent}while (${test}) {`);
    this.#block(startsWithTest ? body.slice(1) : body, `${indent}  `, { byBreak, atEnd: [] });
    this.#lines.push(`${indent}}`);
  }

  /** Only dumps show this. No program that is built still has such a statement. */
  #items({ ids, counts, step, body }: StatementOf<'items'>, indent: string): void {
    const sides = ids.map((id, i) => `${this.#names.of(id)} < ${this.#expressions.print(counts[i] ?? id)}`);
    this.#lines.push(`${indent}for each (${sides.join(', ')}; ${step} at a time) {`);
    this.#block(body, `${indent}  `, { byBreak: [], atEnd: [] });
    this.#lines.push(`${indent}}`);
  }
}

/** A whole program. */
export function emit(kernels: readonly IrFunction[], mayAlias = false): string {
  const definitions = new Definitions(mayAlias);
  const texts = kernels.map((kernel) => new FunctionPrinter(definitions, kernel).text());
  return [...definitions.sections, ...texts].join('\n');
}
