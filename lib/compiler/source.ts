// Functions' text: parsing it, and pointing at a place in it.
import { type Expression, type Function as FunctionNode, type Node, parse } from 'acorn';

import type { ErrorCode } from '../support/errors.js';
import { limits } from './limits.js';

export interface Source {
  readonly id: number;
  /** Whose text it is, such as "helper 'square'". Undefined for the library's own, which users never see. */
  readonly subject: string | undefined;
  /** With what was put around it for the parser. */
  readonly text: string;
  readonly root: FunctionNode;
}

/** A position in the text of a user's function. */
export interface Place {
  readonly source: Pick<Source, 'subject' | 'text'>;
  readonly position: number;
}

/** Why a kernel cannot be translated. The innermost of the user's nodes that it passes becomes its place. */
export class Refusal extends Error {
  place: Place | undefined;

  constructor(
    message: string,
    readonly code: ErrorCode = 'build',
  ) {
    super(message);
  }
}

export function refuse(problem: string, remedy: string, code?: ErrorCode): never {
  throw new Refusal(`${problem}. ${remedy}.`, code);
}

export function tooDeep(): never {
  refuse(`The code is nested more than ${limits.nesting} deep`, 'Break it up with variables');
}

function functionIn(expression: Expression): Node | undefined {
  const [property] = expression.type === 'ObjectExpression' ? expression.properties : [];
  return property?.type === 'Property' ? property.value : expression;
}

let lastId = 0;

export function parseFunction(own: string, subject: string | undefined): Source {
  if (own.length > limits.characters) {
    refuse(`The text of ${subject} is over the limit of ${limits.characters} characters`, 'Split it');
  }
  if (/\{\s*\[native code\]\s*\}$/.test(own.slice(-40))) {
    refuse(`There is no text for ${subject}, which is bound or built in`, 'Pass an arrow function');
  }
  // A method's text is no expression. The first line is the parser's alone, so it is line 0.
  const isMethod = !/^(async\s*)?(function\b|\(|[^\s(]+\s*=>)|^class\b/.test(own);
  const text = isMethod ? `({\n${own}\n})` : `(\n${own}\n)`;
  try {
    const [statement] = parse(text, { ecmaVersion: 'latest' }).body;
    const root = statement?.type === 'ExpressionStatement' ? functionIn(statement.expression) : undefined;
    if (root?.type.endsWith('FunctionExpression'))
      return { id: ++lastId, subject, text, root: root as FunctionNode };
    throw Object.assign(new SyntaxError('The kernel is a class'), { pos: 2 });
  } catch (error) {
    const { message, pos = 2 } = error as SyntaxError & { pos?: number };
    if (/stack/i.test(message)) tooDeep();
    const refusal = new Refusal(`${message.replace(/ \(\d+:\d+\)$/, '')}. Write a plain function.`);
    refusal.place = { source: { subject, text }, position: pos };
    throw refusal;
  }
}

const widestExcerpt = 120;

/** A place's line with a caret, starting on a new line. */
export function excerptOf(place: Place | undefined): string {
  if (!place) return '';
  const { source, position } = place;
  const lineStart = source.text.lastIndexOf('\n', position - 1) + 1;
  const number = `${source.text.slice(0, lineStart).split('\n').length - 1}`;
  const start = Math.max(lineStart, position - widestExcerpt / 2);
  const [line = ''] = source.text.slice(start, start + widestExcerpt).split(/\r?\n/, 1);
  const indent = line.slice(0, position - start).replace(/[^\t]/g, ' ');
  const gutter = number.padStart(5);
  return `\nIn line ${number} of ${source.subject}:\n${gutter} | ${line}\n${' '.repeat(gutter.length)} | ${indent}^`;
}
