// Prints kernels as OpenCL C.
import { definitionsFor } from './library.js';
import {
  type Expression,
  type KernelFunction,
  type Label,
  type Statement,
  type Variable,
  blocksOf,
  expressionsOf,
  forEachVariable,
  pointeeOf,
  unary,
} from './nodes.js';
import { printExpression } from './print-expression.js';

/** Every name ends in an underscore, which no keyword, built-in or macro of OpenCL C does. */
export class Names {
  readonly #given = new Map<object, string>();
  readonly #counts = new Map<string, number>();
  readonly #taken = new Set<string>();

  of(thing: { readonly name: string }): string {
    let name = this.#given.get(thing);
    if (name) return name;
    const stem =
      thing.name
        .replace(/[^A-Za-z0-9]+/g, '_')
        .replace(/^[_\d]+|_+$/g, '')
        .slice(0, 40) || 'v';
    let count = this.#counts.get(stem) ?? 0;
    do name = `${stem}${++count > 1 ? count : ''}_`;
    while (this.#taken.has(name));
    this.#counts.set(stem, count);
    this.#taken.add(name);
    this.#given.set(thing, name);
    return name;
  }
}

/** For each statement, the variables to declare there: in the innermost block that has all their uses. */
function placeDeclarations({ parameters, body }: KernelFunction): Map<Statement, Variable[]> {
  const path: { block: readonly Statement[]; statement: Statement }[] = [];
  const homes = new Map<Variable, typeof path>();
  const note = (variable: Variable): void => {
    const home = homes.get(variable);
    if (!home) homes.set(variable, [...path]);
    else while (path[home.length - 1]?.block !== home.at(-1)?.block) home.pop();
  };
  const visit = (block: readonly Statement[]): void => {
    for (const statement of block) {
      path.push({ block, statement });
      for (const expression of expressionsOf(statement)) forEachVariable(expression, note);
      if (statement.op === 'assign') note(statement.variable);
      blocksOf(statement).forEach(visit);
      path.pop();
    }
  };
  visit(body);
  for (const parameter of parameters) homes.delete(parameter);
  const declarations = new Map<Statement, Variable[]>();
  for (const [variable, home] of homes) {
    const { statement } = home.at(-1) as (typeof path)[number];
    if (!declarations.get(statement)?.push(variable)) declarations.set(statement, [variable]);
  }
  return declarations;
}

class Printer {
  readonly lines: string[] = [];
  readonly #names = new Names();
  readonly #declarations: Map<Statement, Variable[]>;
  /** Those that a goto names. */
  readonly #labels = new Set<Label>();
  readonly #end: Label | undefined;

  constructor(kernel: KernelFunction) {
    this.#declarations = placeDeclarations(kernel);
    this.#end = labelOf(kernel.body.at(-1));
    const parameters = kernel.parameters.map((each) => `\n    ${each.type} ${this.#names.of(each)}`);
    this.lines.push(`kernel void ${kernel.name}(${parameters.join(',') || 'void'}) {`);
    this.#block(kernel.body, '  ', undefined);
    this.lines.push('}\n');
  }

  #text(expression: Expression): string {
    return printExpression(expression, (variable) => this.#names.of(variable));
  }

  /** `exit` is where a `break` would lead. */
  #block(block: readonly Statement[], indent: string, exit: Label | undefined): void {
    block.forEach((statement, index) => {
      let type = '';
      for (const variable of this.#declarations.get(statement) ?? []) {
        const name = this.#names.of(variable);
        if (statement.op === 'assign' && statement.variable === variable) type = `${variable.type} `;
        else if (variable.length)
          this.lines.push(`${indent}${pointeeOf(variable)} ${name}[${variable.length}];`);
        else this.lines.push(`${indent}${variable.type} ${name};`);
      }
      if (statement.op === 'if') this.#if(statement, indent, exit);
      else if (statement.op === 'loop') this.#loop(statement.body, indent, labelOf(block[index + 1]));
      else if (statement.op !== 'label') this.lines.push(`${indent}${type}${this.#simple(statement, exit)};`);
      else if (this.#labels.has(statement.label))
        this.lines.push(`${indent}${this.#names.of(statement.label)}:;`);
    });
  }

  #simple(statement: Statement, exit: Label | undefined): string {
    switch (statement.op) {
      case 'assign':
        return `${this.#text(statement.variable)} = ${this.#text(statement.value)}`;
      case 'store':
        return `${this.#text(statement.place)} = ${this.#text(statement.value)}`;
      case 'jump':
        if (statement.label === exit) return 'break';
        if (statement.label === this.#end) return 'return';
        this.#labels.add(statement.label);
        return `goto ${this.#names.of(statement.label)}`;
      default:
        return this.#text(expressionsOf(statement)[0] as Expression);
    }
  }

  #if(
    { value, then, otherwise }: Extract<Statement, { op: 'if' }>,
    indent: string,
    exit: Label | undefined,
  ): void {
    const [only] = then;
    if (only?.op === 'jump' && otherwise.length === 0) {
      this.lines.push(`${indent}if (${this.#text(value)}) ${this.#simple(only, exit)};`);
      return;
    }
    this.lines.push(`${indent}if (${this.#text(value)}) {`);
    this.#block(then, `${indent}  `, exit);
    if (otherwise.length > 0) this.lines.push(`${indent}} else {`);
    this.#block(otherwise, `${indent}  `, exit);
    this.lines.push(`${indent}}`);
  }

  #loop(body: readonly Statement[], indent: string, exit: Label | undefined): void {
    const [first] = body;
    const [jump] = first?.op === 'if' && first.otherwise.length === 0 ? first.then : [];
    const startsWithTest =
      first?.op === 'if' && jump?.op === 'jump' && jump.label === exit && !this.#declarations.has(first);
    this.lines.push(`${indent}while (${startsWithTest ? this.#text(unary('!', first.value)) : 'true'}) {`);
    this.#block(startsWithTest ? body.slice(1) : body, `${indent}  `, exit);
    this.lines.push(`${indent}}`);
  }
}

function labelOf(statement: Statement | undefined): Label | undefined {
  return statement?.op === 'label' ? statement.label : undefined;
}

const extensions: [RegExp, string[]][] = [
  [/\bdouble\b/, ['fp64']],
  [/write_only image3d_t/, ['3d_image_writes']],
  [/\batom_[a-z]+\(/, ['int64_base_atomics', 'int64_extended_atomics']],
];

export function emit(kernels: readonly KernelFunction[]): string {
  const code = kernels.map((kernel) => new Printer(kernel).lines.join('\n')).join('\n');
  const program = [...definitionsFor(code), code].join('\n');
  const withoutStrings = program.replace(/"(\\.|[^"\\])*"/g, '');
  const pragmas = extensions
    .flatMap(([pattern, names]) => (pattern.test(withoutStrings) ? names : []))
    .map((name) => `#pragma OPENCL EXTENSION cl_khr_${name} : enable\n`);
  return pragmas.join('') + (pragmas.length > 0 ? '\n' : '') + program;
}
