// From a JavaScript index to an address, with its bounds check.
import { callHelper } from '../helpers/index.js';
import { type Expression, type Statement, binary, call, cast, literal, unary } from '../ir/nodes.js';
import { isFloating } from '../ir/types.js';
import { refuse } from '../source.js';
import type { Context } from './context.js';
import { toFloating, toNumeric, truthOf } from './convert.js';
import { reportFault } from './faults.js';
import { isIntegralType, representationOf } from './types.js';
import type { Scalar, Value, View } from './values.js';

export function both(a: Expression, b: Expression): Expression {
  return a.op === 'literal' && a.value ? b : b.op === 'literal' && b.value ? a : binary('&&', a, b);
}

interface Index {
  readonly code: Expression;
  /** Whether the index has no fractional part. */
  readonly isIntegral: Expression;
  /** Whether it is within bounds, as far as that is checked. */
  readonly isInside: Expression;
}

export function indexFrom(context: Context, given: Value, id: Scalar, extent: Scalar): Index {
  const { flow, boundsErrorRecord } = context;
  const isChecked = boundsErrorRecord !== undefined && id.type.constant !== -1;
  const numeric = toNumeric(given);
  const index = isChecked || !isIntegralType(numeric.type) ? flow.save(numeric) : numeric;
  let [code, isIntegral] = [index.code, literal('bool', true)];
  if (isFloating(code.type)) {
    const floating =
      code.type === 'float' ? code : toFloating(index, representationOf(index.type, flow.hasDouble));
    code = isChecked ? callHelper('to_sentinels', floating) : cast('long', floating);
    if (!isIntegralType(index.type))
      isIntegral = binary('==', call(floating.type, 'floor', floating), floating);
  }
  if (!isChecked) return { code, isIntegral, isInside: literal('bool', true) };
  const [at, length] = [cast('long', code), cast('long', extent.code)];
  const isInside = flow.saveCode(
    both(binary('>=', at, literal('long', 0)), binary('<', at, length)),
    'inside',
  );
  reportFault(
    context,
    unary('!', isInside),
    binary('+', cast('int', id.code), literal('int', 1)),
    at,
    length,
  );
  return { code, isIntegral, isInside };
}

export function noteIndex({ flow, findings }: Context, { captures, axis, isPart }: View, index: Value): void {
  const position = index.kind === 'scalar' ? index.position : undefined;
  if (!position || !flow.isCertain || captures.length !== 1 || isPart) return;
  findings.indexChecks.push({ ...position, capture: captures[0] as number, axis });
}

export function offsetBy({ offset }: View, code: Expression): Expression {
  return offset.type.constant === 0 ? code : binary('+', cast('long', offset.code), cast('long', code));
}

export function noteWrite({ findings }: Context, view: View): void {
  if (view.isReadOnly) refuse("This writes to a 'read' accessor", "Give it the mode 'write' or 'read_write'");
  for (const capture of view.captures) findings.writtenCaptures.add(capture);
}

export function noteStore(context: Context, { captures }: View, statement: Statement): void {
  const { signature, findings, flow } = context;
  const capture = captures.find((index) => signature.captures[index]?.isOrdinary);
  if (capture !== undefined && flow.place)
    findings.ordinaryStores.set(statement, { capture, place: flow.place, calls: context.calls });
}

export interface Address {
  readonly index: Expression;
  readonly isIntegral: Expression;
  /** Whether the element may be touched. */
  readonly exists: Expression;
}

export function addressOf(context: Context, view: View, given: Value): Address {
  noteIndex(context, view, given);
  const { code, isIntegral, isInside } = indexFrom(context, given, view.id, view.extents[0] as Scalar);
  return {
    index: offsetBy(view, code),
    isIntegral,
    exists: both(both(truthOf(view.isValid), isInside), isIntegral),
  };
}
