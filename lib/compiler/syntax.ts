// Questions about a syntax tree that need no types.
import type { AnyNode, Function as FunctionNode, Identifier, Node, Pattern } from 'acorn';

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
}

const factsByFunction = new WeakMap<FunctionNode, FunctionFacts>();

export function factsOf(root: FunctionNode): FunctionFacts {
  let facts = factsByFunction.get(root);
  if (facts) return facts;
  const vars: Identifier[] = [];
  const assigned = new Set<string>();
  const note = (target: Node): void => namesIn(target as Pattern).forEach(({ name }) => assigned.add(name));
  walk(root, (node) => {
    if (node !== root && isFunction(node)) {
      for (const name of factsOf(node).assigned) assigned.add(name);
      return false;
    }
    if (node.type === 'AssignmentExpression' || node.type === 'ForOfStatement') note(node.left);
    if (node.type === 'UpdateExpression') note(node.argument);
    if (node.type === 'VariableDeclaration' && node.kind === 'var') {
      for (const { id } of node.declarations) vars.push(...namesIn(id));
    }
    return true;
  });
  for (const { name } of vars) assigned.add(name);
  factsByFunction.set(root, (facts = { vars, assigned }));
  return facts;
}

function isMathCall(node: AnyNode): boolean {
  const callee = node.type === 'CallExpression' ? node.callee : undefined;
  return (
    callee?.type === 'MemberExpression' &&
    callee.object.type === 'Identifier' &&
    callee.object.name === 'Math'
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

/** For a call by which esbuild keeps a function's name, `__name(fn, 'name')` or that minified: the function. */
export function namedFunctionIn(node: AnyNode, isDeclared: (name: string) => boolean): AnyNode | undefined {
  if (node.type !== 'CallExpression' || node.callee.type !== 'Identifier' || node.arguments.length !== 2) {
    return undefined;
  }
  const [subject, name] = node.arguments as [AnyNode, AnyNode];
  const isNamed = name.type === 'Literal' && typeof name.value === 'string';
  const mayBeFunction = isFunction(subject) || subject.type === 'Identifier';
  return isNamed && mayBeFunction && !isDeclared(node.callee.name) ? subject : undefined;
}
