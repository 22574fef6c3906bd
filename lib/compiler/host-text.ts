// Rewrites a function so that the host device can make a copy of it, with variables of the device's choosing. A
// function that waits at a barrier becomes a generator, and a private name becomes a symbol that all copies share.
import type { AnyNode, Class, Function as FunctionNode } from 'acorn';

import type { Translation } from './signature.js';
import type { Source } from './source.js';
import { childrenOf, isClass, isCoverageCounter, isFunction } from './syntax.js';

/** What the rewritten text calls, under the name `$$`. */
export interface Hooks {
  /** Takes what a call returned, and runs a paused function or a group function on to its result. */
  resume(result: unknown, position: number): Generator<unknown, unknown, unknown>;
  same(value: unknown): unknown;
  /** Gives what is to replace something that the function has made. */
  made(value: unknown): unknown;
  /** Gives the index back. The next access, which uses it, may pass the edge. */
  tested(index: unknown): unknown;
  /** Gives the index back. The next access is not such a one. */
  untested(index: unknown): unknown;
  /** Gives what `made` has replaced. */
  unchecked(value: unknown): unknown;
  privateKey(name: string): symbol;
  /** What a class extends. */
  readonly parent: unknown;
}

/** The one member of the object that a method's text becomes. */
export const methodKey = 'method';

class Rewriter {
  readonly #text: string;

  constructor(
    private readonly source: Source,
    private readonly translation: Translation,
    private readonly checksBounds: boolean,
  ) {
    this.#text = source.text;
  }

  root(isMethod: boolean): string {
    const root = this.source.root as AnyNode;
    return isMethod ? `{ ${this.#method(root as FunctionNode, methodKey)} }` : this.#node(root, false);
  }

  #has(
    positions: 'testedReads' | 'growingStores' | 'pausingFunctions' | 'namingCalls',
    position: number,
  ): boolean {
    return this.translation[positions].get(this.#text)?.has(position) === true;
  }

  /** `canYield`: the node is in the body of a generator. */
  #node(node: AnyNode, canYield: boolean, isInChain = false): string {
    if (isCoverageCounter(node)) return '0';
    if (isFunction(node)) return this.#function(node);
    if (isClass(node)) return this.#class(node);
    switch (node.type) {
      case 'PrivateIdentifier':
        return `$$.privateKey(${JSON.stringify(node.name)})`;
      case 'MetaProperty':
        return node.meta.name === 'import' ? 'undefined' : 'new.target';
      case 'Property':
      case 'MethodDefinition':
      case 'PropertyDefinition':
        return this.#member(node, canYield);
      case 'MemberExpression': {
        const object = this.#node(node.object, canYield, isInChain);
        const key = this.#node(node.property, canYield);
        const isNamed = !node.computed && node.property.type === 'Identifier';
        const hook = this.#has('testedReads', node.end) ? 'tested' : 'untested';
        const index = node.computed && this.translation.testedReads.size > 0 ? `$$.${hook}((${key}))` : key;
        const access = isNamed
          ? `${node.optional ? '?.' : '.'}${key}`
          : `${node.optional ? '?.' : ''}[${index}]`;
        if (this.#has('growingStores', node.end)) return ` $$.unchecked((${object}))[${key}]`;
        // Parentheses around the object are not part of its node.
        const opening = node.object.start > node.start ? this.#text.slice(node.start, node.object.start) : '';
        return `${opening ? `(${object})` : object}${access}`;
      }
      case 'ChainExpression':
        return this.#resumed(node, this.#node(node.expression, canYield, true), canYield);
      case 'CallExpression': {
        if (this.#has('namingCalls', node.end))
          return ` $$.same(${this.#node(node.arguments[0] as AnyNode, canYield)})`;
        const call = this.#children(node, (child) =>
          this.#node(child, canYield, isInChain && child === node.callee),
        );
        return isInChain || node.callee.type === 'Super' ? call : this.#resumed(node, call, canYield);
      }
      default: {
        const own = this.#children(node, (child) => this.#node(child, canYield));
        return this.checksBounds && (node.type === 'ArrayExpression' || node.type === 'NewExpression')
          ? ` $$.made(${own})`
          : own;
      }
    }
  }

  #children(node: AnyNode, rewrite: (child: AnyNode) => string): string {
    let [result, position] = ['', node.start];
    for (const child of childrenOf(node).sort((a, b) => a.start - b.start)) {
      result += this.#text.slice(position, child.start) + rewrite(child);
      position = child.end;
    }
    return result + this.#text.slice(position, node.end);
  }

  /** The replacement starts with a name, so that it cannot continue a line that lacks its semicolon. */
  #resumed({ start }: AnyNode, call: string, canYield: boolean): string {
    if (!this.translation.synchronizes) return call;
    return canYield
      ? ` $$.same(yield* $$.resume(${call}, ${start}))`
      : ` $$.resume(${call}, ${start}).next().value`;
  }

  #parametersAndBody(node: FunctionNode, pauses: boolean): string {
    const parameters = node.params.map((each) => this.#node(each, false)).join(', ');
    const body = this.#node(node.body, pauses);
    return `(${parameters}) ${node.body.type === 'BlockStatement' ? body : `{ return (${body}); }`}`;
  }

  #function(node: FunctionNode): string {
    if (!this.#has('pausingFunctions', node.start))
      return this.#children(node as AnyNode, (child) => this.#node(child, false));
    const generator = `function* ${node.id?.name ?? ''}${this.#parametersAndBody(node, true)}`;
    return node.type === 'ArrowFunctionExpression' ? ` $$.same(${generator}).bind(this)` : generator;
  }

  #method(node: FunctionNode, key: string): string {
    const pauses = this.#has('pausingFunctions', node.start);
    return `${node.async ? 'async ' : ''}${pauses || node.generator ? '*' : ''}${key}${this.#parametersAndBody(node, pauses)}`;
  }

  #member(
    node: AnyNode & { type: 'Property' | 'MethodDefinition' | 'PropertyDefinition' },
    canYield: boolean,
  ): string {
    if (node.type === 'Property' && node.shorthand) return this.#node(node.value, canYield);
    const name = this.#node(node.key, canYield);
    const key = node.computed || node.key.type === 'PrivateIdentifier' ? `[${name}]` : name;
    const prefix = 'static' in node && node.static ? 'static ' : '';
    if (node.type === 'PropertyDefinition')
      return `${prefix}${key}${node.value ? ` = (${this.#node(node.value, false)})` : ''};`;
    if (node.type === 'Property' && node.kind === 'init' && !node.method)
      return `${key}: ${this.#value(node.value, canYield)}`;
    return `${prefix}${node.kind === 'get' || node.kind === 'set' ? `${node.kind} ` : ''}${this.#method(node.value as FunctionNode, key)}`;
  }

  #value(node: AnyNode, canYield: boolean): string {
    return node.type === 'SequenceExpression'
      ? `(${this.#node(node, canYield)})`
      : this.#node(node, canYield);
  }

  /** A class from outside keeps what `new` runs, and its private methods. Its other members are copied by themselves. */
  #class(node: Class): string {
    const isRoot = node === this.source.root;
    const members = node.body.body.filter((member) => {
      if (member.type === 'StaticBlock') return false;
      if (member.type === 'PropertyDefinition') return !member.static && !member.computed;
      return !isRoot || member.kind === 'constructor' || member.key.type === 'PrivateIdentifier';
    });
    const parent =
      node.superClass && ` extends ${isRoot ? '$$.parent' : `(${this.#node(node.superClass, false)})`}`;
    return `class ${node.id?.name ?? ''}${parent ?? ''} {\n${members.map((member) => this.#node(member, false)).join('\n')}\n}`;
  }
}

/** An expression that gives the function, or for a method an object that has it under `methodKey`. */
export function hostTextOf(
  source: Source,
  translation: Translation,
  checksBounds: boolean,
): { text: string; isMethod: boolean } {
  const isMethod = source.text.startsWith('({');
  return { text: new Rewriter(source, translation, checksBounds).root(isMethod), isMethod };
}
