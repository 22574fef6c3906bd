// Questions about a syntax tree that need no types.
import type {
  AnyNode,
  CallExpression,
  Class,
  Function as FunctionNode,
  Identifier,
  Node,
  Pattern,
} from 'acorn';

export function childrenOf(node: Node): AnyNode[] {
  const children: AnyNode[] = [];
  for (const key in node) {
    const value: unknown = node[key as keyof Node];
    if (typeof value !== 'object') continue;
    for (const child of Array.isArray(value) ? (value as unknown[]) : [value]) {
      if (typeof (child as Node | null)?.type === 'string') children.push(child as AnyNode);
    }
  }
  return children;
}

export function isFunction(node: Node): node is FunctionNode {
  return node.type.includes('Function');
}

export const isClass = (node: Node): node is Class =>
  node.type === 'ClassDeclaration' || node.type === 'ClassExpression';

/** Visits a tree without recursion. `visit` returns false to leave out a node's children. */
function walk(root: Node, visit: (node: AnyNode) => boolean | void): void {
  const stack = [root as AnyNode];
  for (let node = stack.pop(); node; node = stack.pop()) {
    if (visit(node) !== false) for (const child of childrenOf(node)) stack.push(child);
  }
}

export function namesIn(pattern: Pattern | null): Identifier[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern];
    case 'ArrayPattern':
      return pattern.elements.flatMap(namesIn);
    case 'ObjectPattern':
      return pattern.properties.flatMap((property) =>
        namesIn('value' in property ? property.value : property),
      );
    case 'AssignmentPattern':
      return namesIn(pattern.left);
    case 'RestElement':
      return namesIn(pattern.argument);
    default:
      return [];
  }
}

export interface FunctionFacts {
  /** The function's own `var` declarations. */
  readonly vars: readonly Identifier[];
  /** The names that it or a function within it assigns to. */
  readonly assigned: ReadonlySet<string>;
  /** Which of `this`, `super` and `arguments` it uses, itself or in an arrow function. */
  readonly implicit: ReadonlySet<string>;
}

const factsByFunction = new WeakMap<Node, FunctionFacts>();

export function factsOf(root: Node): FunctionFacts {
  let facts = factsByFunction.get(root);
  if (facts) return facts;
  const vars: Identifier[] = [];
  const assigned = new Set<string>();
  const implicit = new Set<string>();
  const note = (target: Node): void => namesIn(target as Pattern).forEach(({ name }) => assigned.add(name));
  walk(root, (node) => {
    if (node !== root && isFunction(node)) {
      for (const name of factsOf(node).assigned) assigned.add(name);
      if (node.type === 'ArrowFunctionExpression')
        for (const name of factsOf(node).implicit) implicit.add(name);
      return false;
    }
    if (node.type === 'ThisExpression') implicit.add('this');
    if (node.type === 'Super') implicit.add('this').add('super');
    if (node.type === 'Identifier' && node.name === 'arguments') implicit.add('arguments');
    if (
      node.type === 'AssignmentExpression' ||
      node.type === 'ForOfStatement' ||
      node.type === 'ForInStatement'
    )
      note(node.left);
    if (node.type === 'UpdateExpression') note(node.argument);
    if (node.type === 'VariableDeclaration' && node.kind === 'var') {
      for (const { id } of node.declarations) vars.push(...namesIn(id));
    }
    return true;
  });
  for (const { name } of vars) assigned.add(name);
  factsByFunction.set(root, (facts = { vars, assigned, implicit }));
  return facts;
}

function isMathCall(node: AnyNode): boolean {
  const callee = node.type === 'CallExpression' ? node.callee : undefined;
  return (
    callee?.type === 'MemberExpression' &&
    callee.object.type === 'Identifier' &&
    callee.object.name === 'Math' &&
    !callee.computed &&
    (callee.property as Identifier).name !== 'random'
  );
}

/** Whether evaluating it might change a variable or memory. */
export function hasEffects(node: AnyNode & { hasEffects?: boolean }): boolean {
  switch (node.type) {
    case 'Identifier':
    case 'Literal':
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
      return false;
    case 'AssignmentExpression':
    case 'UpdateExpression':
    case 'NewExpression':
      return true;
    // The answer is kept on the node, or each level of a deep expression would walk all that is below it.
    case 'BinaryExpression':
      return (node.hasEffects ??= hasEffects(node.left) || hasEffects(node.right));
    case 'MemberExpression':
      return (node.hasEffects ??= hasEffects(node.object) || hasEffects(node.property));
    default:
      return (node.hasEffects ??=
        (node.type === 'CallExpression' && !isMathCall(node)) || childrenOf(node).some(hasEffects));
  }
}

/** Whether it is a counter that Istanbul has put in, such as `cov_1x2y().s[3]++`. */
export function isCoverageCounter(node: AnyNode): boolean {
  if (node.type !== 'UpdateExpression' || node.argument.type !== 'MemberExpression') return false;
  let root: AnyNode = node.argument;
  while (root.type === 'MemberExpression') root = root.object;
  if (root.type === 'CallExpression') root = root.callee;
  return root.type === 'Identifier' && /^cov_[a-z0-9]{6,}$/.test(root.name);
}

/** For a call that may be one by which esbuild keeps a function's name, `__name(fn, 'name')`: the callee's name. */
export function possibleNamerIn({ callee, arguments: args }: CallExpression): string | undefined {
  const [subject, name] = args;
  if (callee.type !== 'Identifier' || !subject || args.length !== 2) return undefined;
  const isNamed = name?.type === 'Literal' && typeof name.value === 'string';
  const mayBeFunction = isFunction(subject) || isClass(subject) || subject.type === 'Identifier';
  return isNamed && mayBeFunction ? callee.name : undefined;
}

/** Whether a branch does nothing but lead to a `throw`. */
export function endsInThrow(node: AnyNode | null | undefined): boolean {
  return node?.type === 'BlockStatement' ? endsInThrow(node.body.at(-1)) : node?.type === 'ThrowStatement';
}

/** Adds a position in a function to a set for that function's text. */
export function notePosition(positions: Map<string, Set<number>>, text: string, position: number): void {
  positions.set(text, (positions.get(text) ?? new Set<number>()).add(position));
}

/** The names that a function uses and nowhere declares. */
export function freeNamesOf(root: Node): string[] {
  const [used, declared, labels] = [new Map<string, number>(), new Set(['arguments']), new Set<Node>()];
  const declare = (pattern: Pattern | null | undefined): void =>
    namesIn(pattern ?? null).forEach(({ name }) => declared.add(name));
  walk(root, (node) => {
    if (isFunction(node)) node.params.forEach(declare);
    if ('id' in node) declare(node.id);
    if (node.type === 'CatchClause') declare(node.param);
    if ('label' in node && node.label) labels.add(node.label);
    if (node.type === 'MemberExpression' && !node.computed) labels.add(node.property);
    if ('computed' in node && 'key' in node && !node.computed && !('shorthand' in node && node.shorthand))
      labels.add(node.key);
    if (node.type === 'Identifier' && !labels.has(node))
      used.set(node.name, Math.min(node.start, used.get(node.name) ?? Infinity));
  });
  return [...used].sort((a, b) => a[1] - b[1]).flatMap(([name]) => (declared.has(name) ? [] : name));
}
