// Values that may be `undefined` or `null`.
import { type Expression, binary, literal } from '../ir/nodes.js';
import { absentExtent } from '../signature.js';
import { excerptOf, refuse } from '../source.js';
import { choice, narrowed, unconditional } from './choice.js';
import type { Context } from './context.js';
import { holdsFor, truthOf } from './convert.js';
import { expected } from './descriptions.js';
import { reportFault } from './faults.js';
import { type Value, isConflict, isNullish, optionsOf, withinEdges } from './values.js';
import { arrayId } from './views.js';

/** Lowers one thing where a value is there, and another where it is absent. */
export function ifPresent(
  { flow }: Context,
  given: Value,
  then: (present: Value) => Value,
  otherwise: () => Value,
  countsAsAbsent: (option: Value) => boolean = isNullish,
  testsReads = true,
): Value {
  if (isConflict(given)) expected('a value', given);
  const saved = flow.hold(flow.save(given));
  if (testsReads) flow.edges.noteTest(saved);
  const value = withinEdges(saved);
  if (value.kind !== 'union') return countsAsAbsent(value) ? otherwise() : then(value);
  const test = holdsFor(value, (option) => literal('bool', !countsAsAbsent(option)));
  return choice(
    flow,
    unconditional(test),
    () => then(narrowed(value, (option) => !countsAsAbsent(option))),
    otherwise,
  );
}

/** For a use that would throw on `null` or `undefined`. Like a stray index, that is found only under `checkBounds`. */
export function withoutAbsent(context: Context, given: Value, what: string): Value {
  const value = withinEdges(given);
  if (value.kind === 'nothing' || (value.kind === 'union' && optionsOf(value).every(isNullish)))
    expected(what, value);
  if (value.kind !== 'union' || !optionsOf(value).some(isNullish)) return value;
  if (context.frame.isGuarded)
    refuse('This may be null or undefined, and a kernel cannot catch the error', 'Test for it, or use ?.');
  if (context.boundsErrorRecord) {
    const { code } = arrayId(context, excerptOf(context.flow.place));
    const isAbsentHere = holdsFor(value, (option) => literal('bool', isNullish(option)));
    reportFault(
      context,
      isAbsentHere,
      binary('+', code, literal('int', 1)),
      undefined,
      literal('long', absentExtent),
    );
  }
  return narrowed(value, (option) => !isNullish(option));
}

/** As a condition, in which `undefined` is false. */
export function testedTruthOf({ flow }: Context, value: Value): Expression {
  flow.edges.noteTest(value);
  return truthOf(value);
}
