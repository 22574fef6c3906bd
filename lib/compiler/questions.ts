// Tests that a submit can make itself, so that a kernel is built for their outcome and not for their numbers.

/** A test of captured values. A leaf is a constant as text, or a capture with the dimension of an array's extent. */
export type Question =
  string | { readonly capture: number; readonly key: string } | readonly [operator: string, ...Question[]];

const operators: Record<string, (a: number, b: number) => number | boolean> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '&&': (a, b) => a && b,
  '||': (a, b) => a || b,
  '!': (a) => !a,
  fabs: Math.abs,
  float: Math.fround,
};

export const isAskable = (operator: string): boolean => Object.hasOwn(operators, operator);

export function answerTo(question: Question, valueOf: (capture: number, key: string) => number): number {
  if (typeof question === 'string') return Number(question);
  if ('capture' in question) return valueOf(question.capture, question.key);
  const [operator, ...operands] = question;
  return Number(
    operators[operator]?.(...(operands.map((each) => answerTo(each, valueOf)) as [number, number])),
  );
}
