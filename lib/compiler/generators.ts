// Rewrites a function as a generator, so that the host device can pause a work-item at a barrier.
// The text has been translated already, and therefore uses no name from outside.
import type { AnyNode } from 'acorn';

import type { Translation } from './signature.js';
import { type Place, parseFunction } from './source.js';
import { childrenOf, isCoverageCounter, isFunction, namedFunctionIn } from './syntax.js';

/** Takes what a call returned, and runs a paused function or a group function on to its result. */
type Resume = (result: unknown, call: Place) => Generator<unknown, unknown, unknown>;

interface Original {
  readonly text: string;
  /** Where the reads end that may pass an array's edge. */
  readonly testedReads: ReadonlySet<number> | undefined;
}

/** What the rewritten function tells the host device. */
export interface Hooks {
  /** Gives what is to replace an array that the function has made. */
  made(array: never): unknown;
  /** Gives the index back. The next read, which uses it, may pass the edge. */
  tested(index: unknown): unknown;
}

function rewrite(original: Original, node: AnyNode, canYield: boolean): string {
  const { text, testedReads } = original;
  const isTested = node.type === 'MemberExpression' && node.computed && testedReads?.has(node.end);
  const inner = (child: AnyNode): string => {
    const rewritten = rewrite(original, child, canYield);
    return isTested && child === node.property ? `$$hooks.tested((${rewritten}))` : rewritten;
  };
  if (isCoverageCounter(node)) return '0';
  const named = namedFunctionIn(node, () => false);
  if (named) return inner(named);
  if (isFunction(node)) {
    const parameters = node.params.map((each) => rewrite(original, each, false)).join(', ');
    const body = rewrite(original, node.body, true);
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
  if (node.type === 'ArrayExpression' || node.type === 'NewExpression') return ` $$hooks.made(${result})`;
  if (node.type !== 'CallExpression') return result;
  // The replacement starts with a name, so that it cannot continue a line that lacks its semicolon.
  return canYield
    ? ` $$same(yield* $$resume(${result}, ${node.start}))`
    : ` $$resume(${result}, ${node.start}).next().value`;
}

/** The result takes the hooks, and gives the generator. */
export function generatorFrom(
  original: string,
  subject: string,
  resume: Resume,
  testedReads: Translation['testedReads'],
): (hooks: Hooks) => (...args: unknown[]) => unknown {
  const parsed = parseFunction(original, subject);
  const { text, root } = parsed;
  const source = `'use strict'; (($$resume, $$same) => ($$hooks) => ${rewrite({ text, testedReads: testedReads.get(text) }, root as AnyNode, true)})`;
  const make = process.getBuiltinModule('node:vm').runInThisContext(source) as (
    resume: (result: unknown, position: number) => ReturnType<Resume>,
    same: (value: unknown) => unknown,
  ) => ReturnType<typeof generatorFrom>;
  return make(
    (result, position) => resume(result, { source: parsed, position }),
    (value) => value,
  );
}
