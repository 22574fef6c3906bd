// Functions' text: parsing it, and pointing at a place in it.
import { type Class, type Expression, type Function as FunctionNode, type Node, parse } from 'acorn';

import type { ErrorCode } from '../support/errors.js';
import { limits } from './limits.js';

export interface Source {
  readonly id: number;
  /** Whose text it is, such as "helper 'square'". Undefined for the library's own, which users never see. */
  readonly subject: string | undefined;
  /** The index of the function's capture, or -1 for the kernel. */
  readonly owner: number;
  /** With what was put around it for the parser. */
  readonly text: string;
  readonly root: FunctionNode | Class;
}

/** A position in the text of a user's function. */
export interface Place {
  readonly source: Pick<Source, 'subject' | 'text' | 'owner'>;
  readonly position: number;
}

/** Why a kernel cannot be translated. The innermost of the user's nodes that it passes becomes its place. */
export class Refusal extends Error {
  place: Place | undefined;
  /** The calls that lead to the place, from the innermost. */
  calls: readonly Place[] | undefined;
  /** A later round of a loop may give the variable at fault a value, which would end the problem. */
  isProvisional = false;
  /** The refusal only follows from one that has been noted. */
  isEcho = false;
  /** A limit has been passed, so there is no use in looking for more problems. */
  isFinal = false;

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

export function refuseWith(traits: Partial<Refusal>, problem: string, remedy: string): never {
  throw Object.assign(new Refusal(`${problem}. ${remedy}.`), traits);
}

export function tooDeep(): never {
  refuseWith(
    { isFinal: true },
    `The code is nested more than ${limits.nesting} deep`,
    'Break it up with variables',
  );
}

function functionIn(expression: Expression): Node | undefined {
  const [property] = expression.type === 'ObjectExpression' ? expression.properties : [];
  return property?.type === 'Property' ? property.value : expression;
}

/** A function's text may use what only the class or the module around it allows. */
const asPartOfProgram = {
  ecmaVersion: 'latest',
  allowSuperOutsideMethod: true,
  allowImportExportEverywhere: true,
  checkPrivateFields: false,
} as const;

export const isNativeText = (text: string): boolean => /\{\s*\[native code\]\s*\}$/.test(text.slice(-40));

let lastId = 0;

export function parseFunction(own: string, subject: string | undefined, owner = -1): Source {
  if (own.length > limits.characters) {
    refuse(`The text of ${subject} is over the limit of ${limits.characters} characters`, 'Split it');
  }
  if (isNativeText(own)) {
    refuse(
      `There is no text for ${subject}, which is bound or built in`,
      'Use an arrow function that does the same',
    );
  }
  // A method's text is no expression. The first line is the parser's alone, so it is line 0.
  const isMethod = !/^(async\s*)?(function\b|\(|[^\s(]+\s*=>)|^class\b/.test(own);
  const text = isMethod ? `({\n${own}\n})` : `(\n${own}\n)`;
  try {
    const [statement] = parse(text, asPartOfProgram).body;
    const root = statement?.type === 'ExpressionStatement' ? functionIn(statement.expression) : undefined;
    return { id: ++lastId, subject, owner, text, root: root as Source['root'] };
  } catch (error) {
    const { message, pos = 2 } = error as SyntaxError & { pos?: number };
    if (/stack/i.test(message)) tooDeep();
    const refusal = new Refusal(`${message.replace(/ \(\d+:\d+\)$/, '')}. Write a plain function.`);
    refusal.place = { source: { subject, text, owner }, position: pos };
    throw refusal;
  }
}

const widestExcerpt = 120;

/** A line with a caret under one of its characters, starting on a new line. */
export function markedLine(number: number, line: string, column: number): string {
  const start = Math.max(0, column - widestExcerpt / 2);
  const indent = line.slice(start, column).replace(/[^\t]/g, ' ');
  const gutter = `${number}`.padStart(5);
  return `\n${gutter} | ${line.slice(start, start + widestExcerpt)}\n${' '.repeat(gutter.length)} | ${indent}^`;
}

/** The line of a text that has a position. Lines and columns count from 0. */
export function lineAt(text: string, position: number): { number: number; line: string; column: number } {
  const start = position === 0 ? 0 : text.lastIndexOf('\n', position - 1) + 1;
  const end = text.indexOf('\n', position);
  return {
    number: text.slice(0, start).split('\n').length - 1,
    line: text.slice(start, end < 0 ? undefined : end).trimEnd(),
    column: position - start,
  };
}

export function excerptOf(place: Place | undefined): string {
  if (!place) return '';
  const { number, line, column } = lineAt(place.source.text, place.position);
  return `\nIn line ${number} of ${place.source.subject}:${markedLine(number, line, column)}`;
}
