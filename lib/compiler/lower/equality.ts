// Comparing values of any kind, and asking what kind they are.
import { type Expression, literal } from '../ir/nodes.js';
import { refuse } from '../source.js';
import { withoutAbsent } from './absence.js';
import { classOfArray } from './array-facts.js';
import { booleanOf, mapOptions, unconditional } from './choice.js';
import { descendsFrom, inheritedFrom } from './classes.js';
import { compare } from './compare.js';
import type { Context } from './context.js';
import { holdsFor, truthOf } from './convert.js';
import { describeValue, expected } from './descriptions.js';
import { forName } from './keys.js';
import { isAlike, typeNameOf } from './likeness.js';
import { ownField, ownKeys } from './objects.js';
import { hasElement } from './past-edges.js';
import { propertyOf } from './properties.js';
import { knownValueOf, refuseRunTimeString } from './strings.js';
import { mayHaveHoles } from './tuples.js';
import {
  type Outside,
  type Value,
  type View,
  isAbsent,
  isArray,
  isConflict,
  isNullish,
  missing,
  optionsOf,
  outsideOf,
  stringOf,
  text,
  withinEdges,
} from './values.js';

export const typeOf = ({ flow }: Context, value: Value): Value =>
  mapOptions(flow, withinEdges(value), (option) => text(typeNameOf(option)));

const known = (outcome: boolean): Expression => literal('bool', outcome);

function areOneView(context: Context, a: View, b: View): Expression {
  if (a.element.name !== b.element.name) return known(false);
  if (!a.identity || !b.identity) {
    if (a.pointer.type !== b.pointer.type) return known(false);
    refuse('Translation cannot tell whether these are the same array or struct', 'Compare their indices');
  }
  const [own, other] = [a.identity.capture, b.identity.capture];
  if (a.identity === b.identity || own === undefined || other === undefined)
    return known(a.identity === b.identity);
  return truthOf(
    context.outside.follow(
      { kind: 'outside', capture: own, row: undefined, isArray: true },
      'is',
      `${other}`,
    ),
  );
}

function areOneOutside(context: Context, a: Outside, b: Outside): Expression {
  if (!a.row && !b.row)
    return a.capture === b.capture ? known(true) : truthOf(context.outside.follow(a, 'is', `${b.capture}`));
  const [own, other] = [a, b].map((each) => context.outside.follow(each, 'identity')) as [Value, Value];
  return truthOf(compare(context.flow, '==', own, other));
}

/** Neither is a union. */
function areEqualOptions(context: Context, a: Value, b: Value, isStrict: boolean): Expression {
  const [own, other] = [typeNameOf(a), typeNameOf(b)];
  if (a.kind === 'scalar' && b.kind === 'scalar')
    return truthOf(compare(context.flow, isStrict ? '===' : '==', a, b));
  if (isNullish(a) || isNullish(b)) return known(a.kind === b.kind && (!isStrict || own === other));
  if (own !== other && !isStrict && [a, b].some(({ kind }) => kind === 'scalar' || kind === 'text')) {
    const [x, y] = [knownValueOf(a), knownValueOf(b)];
    if (x && y) return known(Number(x.known) === Number(y.known));
    refuse(`This compares ${describeValue(a)} with ${describeValue(b)} loosely`, 'Use ===');
  }
  if (a.kind !== b.kind) return known(false);
  if (a.kind === 'view') return areOneView(context, a, b as View);
  const [first, second] = [a, b].map((each) => (each.kind === 'closure' ? outsideOf(each) : each));
  if (first?.kind === 'outside' && second?.kind === 'outside') return areOneOutside(context, first, second);
  if (a.kind === 'text' && own === 'string' && (stringOf(a) === undefined || stringOf(b) === undefined))
    refuseRunTimeString();
  return known(isAlike(a, b));
}

/** A test of whichever option a value is. */
export function testOptions(given: Value, test: (option: Value) => Expression): Expression {
  const value = withinEdges(given);
  return value.kind === 'union' ? holdsFor(value, test) : test(value);
}

export function areEqual(context: Context, left: Value, right: Value, isStrict: boolean): Expression {
  const { flow } = context;
  const meansUndefined = (value: Value): boolean =>
    optionsOf(withinEdges(value)).some(isStrict ? isAbsent : isNullish);
  if (meansUndefined(left)) flow.edges.noteTest(right);
  if (meansUndefined(right)) flow.edges.noteTest(left);
  const [a, b] =
    left.kind === 'union' || right.kind === 'union' ? [flow.save(left), flow.save(right)] : [left, right];
  return testOptions(a, (first) =>
    testOptions(b, (second) => areEqualOptions(context, first, second, isStrict)),
  );
}

/** The value is no union. */
export function isInstance(context: Context, value: Value, maker: Value): Expression {
  if (maker.kind === 'builtin' && maker.construct) {
    const isObject = !isNullish(value) && /^(object|function)$/.test(typeNameOf(value));
    return known(
      maker.key === 'Object' ? isObject : isArray(value) && classOfArray(context, value) === maker.key,
    );
  }
  if (maker.kind !== 'closure') return expected('a class', maker);
  if (value.kind === 'object') return truthOf(descendsFrom(context, value.maker, maker));
  const outside = outsideOf(maker);
  return value.kind === 'outside' && outside
    ? truthOf(context.outside.follow(value, 'inherits', `${outside.capture}`))
    : known(isConflict(value) && expected('a value', value));
}

/** `key in object`, or with `isOwn` whether the property is the object's own. */
export function hasProperty(context: Context, given: Value, key: Value, isOwn: boolean): Value {
  const object = withoutAbsent(context, given, 'an object');
  const hasName = (option: Value, name: string): Expression => {
    const outside = option.kind === 'closure' ? outsideOf(option) : option;
    if (outside?.kind === 'outside')
      return truthOf(context.outside.follow(outside, isOwn ? 'owns' : 'has', name));
    if (option.kind !== 'object')
      return known(
        ownKeys(context, option).includes(name) ||
          (isArray(option) &&
            (name === 'length' || (!isOwn && !isNullish(propertyOf(context, option, name))))),
      );
    return testOptions(ownField(context, option, name), (own) =>
      known(own !== missing || (!isOwn && !isNullish(inheritedFrom(context, option.maker, name)))),
    );
  };
  if (
    isArray(object) &&
    key.kind === 'scalar' &&
    !optionsOf(object).some((each) => mayHaveHoles(context, each))
  )
    return booleanOf(unconditional(hasElement(context, object, context.flow.save(key))));
  return forName(context, key, (name) =>
    booleanOf(unconditional(testOptions(object, (option) => hasName(option, name)))),
  );
}
