// Arithmetic on rounded singles, for devices without doubles. Only an integer keeps all their digits there, but only a
// float holds the largest, so both are worked out.
import { callHelper } from '../helpers/index.js';
import { type Expression, binary, call, literal, select } from '../ir/nodes.js';
import { convert, isHuge, toFloating } from './convert.js';
import type { Flow } from './flow.js';
import { hugeWhole, integer, largestExact } from './types.js';
import { type Scalar, scalar } from './values.js';

const isWholeFloat = ({ type, asFloat }: Scalar): boolean =>
  asFloat !== undefined || (type.kind === 'plain' && type.isIntegral && type.constant === undefined);

export function areWholeFloats(a: Scalar, b: Scalar): boolean {
  return (
    [a, b].some(isWholeFloat) && [a, b].every((each) => isWholeFloat(each) || each.type.kind === 'integer')
  );
}

/** A finite number that no long holds becomes the nearest of `hugeWhole` and its negative. */
function saturated(code: Expression): Expression {
  const within = call(
    'float',
    'fmin',
    call('float', 'fmax', code, literal('float', -hugeWhole)),
    literal('float', hugeWhole),
  );
  return callHelper('to_sentinels', select(call('bool', 'isfinite', code), within, code));
}

export function onWholeFloats(
  flow: Flow,
  operands: readonly [Scalar, Scalar],
  operate: (a: Scalar, b: Scalar) => Scalar,
): Scalar {
  const saved = operands.map((each) => flow.save(each));
  const floats = saved.map((each) =>
    flow.save(scalar({ kind: 'single', isIntegral: true }, toFloating(each, 'float'))),
  );
  const integers = saved.map(({ type, code }) =>
    type.kind === 'integer'
      ? scalar(type, code)
      : scalar(integer(-largestExact, largestExact, true), saturated(code)),
  );
  const [rough, exact] = [floats, integers].map(([a, b]) => flow.save(operate(a as Scalar, b as Scalar))) as [
    Scalar,
    Scalar,
  ];
  const isAnyHuge = [...floats, rough].map(({ code }) => isHuge(code)).reduce((a, b) => binary('||', a, b));
  const code = select(isAnyHuge, saturated(rough.code), convert(exact, exact.type, false, 'long'));
  return { ...scalar({ ...exact.type, constant: undefined }, code), asFloat: rough.code };
}
