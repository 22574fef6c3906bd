// Turns the elements of a fused kernel's temporaries into variables. The runtime has shown that each element belongs to
// one work-item, and that nothing else needs it.
import { type ArrayUse, arrayUsesIn } from '../fusion/array-uses.js';
import { Polynomials } from '../fusion/polynomials.js';
import {
  type Expression,
  type Statement,
  type StatementOf,
  type Variable,
  assign,
  binary,
  cast,
  literal,
  variable,
} from '../ir/nodes.js';
import { byteSizes, elementOf } from '../ir/types.js';
import {
  forEachStatement,
  mapOperands,
  replaceStatements,
  rewriteStatement,
  variablesIn,
} from '../ir/walk.js';
import { Shapes } from '../vector/shapes.js';

/** Where an element lies: `moving` differs between work-items, and `byte` between the elements of one. */
function placeOf(element: Expression, polynomials: Polynomials): { moving: string; byte: number } {
  const unit = byteSizes[elementOf(element.type)];
  const polynomial = polynomials.of(element.args[1] as Expression);
  const terms = Array.from(polynomial, ([key, { coefficient }]) => key && `${coefficient * unit}*${key}`);
  return {
    moving: terms.filter(Boolean).sort().join(' '),
    byte: unit * (polynomial.get('')?.coefficient ?? 0),
  };
}

/** By each use's element, its variable. Empty unless the indices show which uses meet. */
function variablesFor(uses: readonly ArrayUse[], polynomials: Polynomials): Map<Expression, Variable> {
  const [byElement, byByte] = [new Map<Expression, Variable>(), new Map<number, Variable>()];
  let shared: string | undefined;
  for (const { pointer, element } of uses) {
    if (!element) return new Map();
    const { moving, byte } = placeOf(element, polynomials);
    const held = byByte.get(byte) ?? variable((pointer as Variable).name, element.type, false);
    if (moving !== (shared ??= moving) || held.type !== element.type) return new Map();
    byByte.set(byte, held);
    byElement.set(element, held);
  }
  return byElement;
}

function itemLoopsIn(body: readonly Statement[]): StatementOf<'items'>[] {
  const loops: StatementOf<'items'>[] = [];
  forEachStatement(body, (statement) => statement.op === 'items' && loops.push(statement));
  return loops;
}

/** Those of which all lanes of a vector use one element, as they do in a range with a single column. */
function sharedByLanes(body: readonly Statement[], temporaries: readonly Expression[]): Expression[] {
  return itemLoopsIn(body).flatMap((items) => {
    const shapes = new Shapes(items.body, new Map([[items.ids.at(-1) as Variable, 1]]));
    return arrayUsesIn(items.body, (node) => temporaries.includes(node))
      .filter(({ element }) => element && shapes.of(element) === 0)
      .map(({ pointer }) => pointer);
  });
}

/**
 * Vector code does scalar arithmetic on what all lanes share, which may round differently. So a variable must differ
 * between lanes just as its load did, whatever is stored in it.
 */
export function keepInRegisters(
  body: Statement[],
  temporaries: readonly Expression[],
  isVector: boolean,
): Statement[] {
  const polynomials = new Polynomials(body);
  const uses = arrayUsesIn(body, (node) => temporaries.includes(node));
  const inMemory = new Set(isVector && uses.length > 0 ? sharedByLanes(body, temporaries) : []);
  const variables = new Map(
    temporaries
      .filter((pointer) => !inMemory.has(pointer))
      .flatMap((pointer) => [
        ...variablesFor(
          uses.filter((use) => use.pointer === pointer),
          polynomials,
        ),
      ]),
  );
  if (variables.size === 0) return body;

  const replace = (node: Expression): Expression => variables.get(node) ?? mapOperands(node, replace);
  const replaced = replaceStatements(body, (statement) => {
    const stored = statement.op === 'store' && variables.get(statement.target);
    rewriteStatement(statement, replace);
    return stored ? [{ ...assign(stored, statement.value), place: statement.place }] : [statement];
  });

  // A work-item may read an element that it has not written, so each variable starts as zero.
  const all = [...new Set(variables.values())];
  const zerosFor = (statements: readonly Statement[], column?: Variable): Statement[] => {
    const used = variablesIn(statements);
    const inEachLane = column && binary('&', column, literal(column.type, 0));
    return all
      .filter((each) => used.has(each))
      .map((each) => assign(each, inEachLane ? cast(each.type, inEachLane) : literal(each.type, 0)));
  };
  const loops = itemLoopsIn(replaced);
  for (const items of loops)
    items.body = [...zerosFor(items.body, isVector ? items.ids.at(-1) : undefined), ...items.body];
  return loops.length > 0 ? replaced : [...zerosFor(replaced), ...replaced];
}
