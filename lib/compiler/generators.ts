// Rewrites a function as a generator, so that the host device can pause a work-item at a barrier.
// The text has been translated already, and therefore uses no name from outside.
import type { AnyNode } from 'acorn';

import { type Place, parseFunction } from './source.js';
import { childrenOf, isCoverageCounter, isFunction, namedFunctionIn } from './syntax.js';

/** Takes what a call returned, and runs a paused function or a group function on to its result. */
type Resume = (result: unknown, call: Place) => Generator<unknown, unknown, unknown>;

function rewrite(text: string, node: AnyNode, canYield: boolean): string {
  const inner = (child: AnyNode): string => rewrite(text, child, canYield);
  if (isCoverageCounter(node)) return '0';
  const named = namedFunctionIn(node, () => false);
  if (named) return inner(named);
  if (isFunction(node)) {
    const parameters = node.params.map((each) => rewrite(text, each, false)).join(', ');
    const body = rewrite(text, node.body, true);
    return `function* ${node.id?.name ?? ''}(${parameters}) ${node.body.type === 'BlockStatement' ? body : `{ return (${body}); }`}`;
  }
  let [result, position] = ['', node.start];
  // A shorthand property's key and value are at one place.
  for (const child of childrenOf(node).sort((a, b) => a.start - b.start || b.end - a.end)) {
    if (child.start < position) continue;
    result += text.slice(position, child.start) + inner(child);
    position = child.end;
  }
  result += text.slice(position, node.end);
  if (node.type === 'ArrayExpression' || node.type === 'NewExpression') return ` $$made(${result})`;
  if (node.type !== 'CallExpression') return result;
  // The replacement starts with a name, so that it cannot continue a line that lacks its semicolon.
  return canYield
    ? ` $$same(yield* $$resume(${result}, ${node.start}))`
    : ` $$resume(${result}, ${node.start}).next().value`;
}

/** The result takes what each array that the function makes is to be replaced with, and gives the generator. */
export function generatorFrom(
  original: string,
  subject: string,
  resume: Resume,
): (made: (array: never) => unknown) => (...args: unknown[]) => unknown {
  const parsed = parseFunction(original, subject);
  const { text, root } = parsed;
  const source = `'use strict'; (($$resume, $$same) => ($$made) => ${rewrite(text, root as AnyNode, true)})`;
  const make = process.getBuiltinModule('node:vm').runInThisContext(source) as (
    resume: (result: unknown, position: number) => ReturnType<Resume>,
    same: (value: unknown) => unknown,
  ) => ReturnType<typeof generatorFrom>;
  return make(
    (result, position) => resume(result, { source: parsed, position }),
    (value) => value,
  );
}
