// Reading and writing a property whose name is known, on any kind of value.
import { quoteAll } from '../../support/errors.js';
import { laneNames } from '../../support/struct-layout.js';
import { elementTypeNamed } from '../../support/typed-arrays.js';
import { refuse } from '../source.js';
import { keyPrefixes } from '../surroundings.js';
import { isClass } from '../syntax.js';
import { withoutAbsent } from './absence.js';
import { classOfArray, lengthOf } from './array-facts.js';
import { elementAt, fieldOf } from './arrays.js';
import { dispatch, mapOptions } from './choice.js';
import { inheritedFrom, memberInText, staticOf } from './classes.js';
import type { Context } from './context.js';
import { describeValue, expected } from './descriptions.js';
import { defineField, ownField, valueOfProperty } from './objects.js';
import { checkedRead } from './past-edges.js';
import { propertyOfText } from './strings.js';
import { isStruct } from './structs.js';
import { shorten } from './tuples.js';
import { isNumber } from './types.js';
import { refuseOutsideWrite } from './unchangeable.js';
import {
  type Builtin,
  type Closure,
  type Instance,
  type Nothing,
  type Outside,
  type Value,
  type View,
  constant,
  isArray,
  missing,
  nothing,
  optionsOf,
  outsideOf,
} from './values.js';

const absentAs = (origin: string): Nothing => ({ kind: 'nothing', origin });

/** The index that a key stands for, if any. */
const indexIn = (key: string): number | undefined => (/^(0|[1-9]\d*)$/.test(key) ? Number(key) : undefined);

function laneIn(context: Context, array: Value, key: string): number | undefined {
  const isVector =
    (array.kind === 'view' && array.isVector) || (array.kind === 'tuple' && array.field !== undefined);
  const lane = isVector ? laneNames.indexOf(key) : -1;
  return lane >= 0 && lane < Number(lengthOf(context, array).type.constant) ? lane : undefined;
}

function propertyOfArray(context: Context, array: Value, key: string): Value {
  if (key === 'length') return lengthOf(context, array);
  const index = indexIn(key) ?? laneIn(context, array, key);
  if (index !== undefined) return checkedRead(context, array, constant(index));
  const className = classOfArray(context, array);
  if (key === 'constructor') return context.global(className) as Value;
  if (key === 'BYTES_PER_ELEMENT' && className !== 'Array')
    return constant(elementTypeNamed(className)?.bytes as number);
  const name = key.startsWith(keyPrefixes.symbol)
    ? Symbol[key.slice(keyPrefixes.symbol.length) as 'iterator']
    : key;
  const isStandard =
    name in (className === 'Array' ? Array : Float32Array).prototype ||
    (key === 'subarray' && array.kind === 'view');
  if (!isStandard)
    return array.kind === 'outside'
      ? context.outside.follow(array, 'property', key)
      : absentAs(`'${key}', which an array lacks in a kernel`);
  return (
    context.global(`${className === 'Array' ? 'Array' : 'TypedArray'}.prototype.${key}`) ??
    refuse(
      `In a kernel, an array has no '${key}'`,
      /^(buffer|byte)/.test(key)
        ? 'Make both views of the memory outside the kernel'
        : 'Write a loop that does the same',
    )
  );
}

function propertyOfFunction(context: Context, fn: Closure, key: string): Value {
  const outside = outsideOf(fn);
  const method = isClass(fn.node) ? undefined : context.global(`Function.prototype.${key}`);
  if (method) return method;
  const inText = key.startsWith(keyPrefixes.private) || !outside ? staticOf(context, fn, key) : undefined;
  if (inText ?? outside) return inText ?? context.outside.follow(outside as Outside, 'property', key);
  if (key === 'prototype' || key in Function.prototype)
    refuse(`A function in a kernel has no '${key}'`, 'Declare it outside the kernel');
  return absentAs(`a function's '${key}'`);
}

function propertyOfBuiltin(
  context: Context,
  { name, members = {}, call, key: path }: Builtin,
  key: string,
  mayLack: boolean,
): Value {
  const member = Object.hasOwn(members, key)
    ? (path && context.global(`${path}.${key}`)) || members[key]?.()
    : call && context.global(`Function.prototype.${key}`);
  if (member ?? mayLack) return member ?? nothing;
  const known = quoteAll(Object.keys(members));
  refuse(
    `In a kernel, ${name} has no '${key}'`,
    `${known && `It has ${known}. `}For anything else, call it before the submit and use its result`,
  );
}

function propertyOfOutside(context: Context, object: Outside, key: string): Value {
  if (!key.startsWith(keyPrefixes.private)) return context.outside.follow(object, 'property', key);
  const maker = context.outside.follow(object, 'property', 'constructor');
  return (
    memberInText(context, maker.kind === 'closure' ? maker : undefined, key, false) ??
    context.outside.follow(object, 'property', key)
  );
}

/** A property's value, or its accessor. The object is no union. */
export function propertyOf(context: Context, object: Value, key: string, mayLack = false): Value {
  if (isStruct(object)) return fieldOf(context, object as View, key).read();
  if (isArray(object)) return propertyOfArray(context, object, key);
  switch (object.kind) {
    case 'object':
      return mapOptions(context.flow, ownField(context, object, key), (own) => {
        const found = own === missing ? inheritedFrom(context, object.maker, key) : own;
        return found === missing ? absentAs(`the field '${key}', which the object lacks`) : found;
      });
    case 'outside':
      return propertyOfOutside(context, object, key);
    case 'closure':
      return propertyOfFunction(context, object, key);
    case 'builtin':
      return propertyOfBuiltin(context, object, key, mayLack);
    case 'text':
      return propertyOfText(object, key);
    case 'scalar':
      if (key === 'constructor' && isNumber(object.type)) return context.global('Number') as Value;
      if (key in Number.prototype)
        refuse(
          `In a kernel, a number has no '${key}'`,
          'To round it, write Math.round(x * 100) / 100. Format it on the host',
        );
      return absentAs(`the property '${key}' of ${describeValue(object)}`);
    default:
      return expected(`something with the property '${key}'`, object);
  }
}

/** Whether looking a key up on a value touches no memory and runs no code, so that no branch need guard it. */
function isInert(context: Context, object: Value, key: string): boolean {
  if (object.kind === 'view')
    return key === 'length' || !(isStruct(object) || object.isVector || indexIn(key) !== undefined);
  return (
    object.kind !== 'object' ||
    !optionsOf(propertyOf(context, object, key)).some(({ kind }) => kind === 'accessor')
  );
}

export function readProperty(context: Context, given: Value, key: string, mayLack = false): Value {
  const object = withoutAbsent(context, given, `something with the property '${key}'`);
  const read = (option: Value): Value =>
    valueOfProperty(context, propertyOf(context, option, key, mayLack), option);
  if (object.kind !== 'union') return read(object);
  const isHarmless =
    !key.startsWith(keyPrefixes.private) &&
    optionsOf(object).every((option) => isInert(context, option, key));
  return (isHarmless ? mapOptions : dispatch)(context.flow, object, read);
}

/** Some libraries' constructors mark their prototype each time. That changes nothing once it has been done. */
function writeOutside(context: Context, object: Outside, key: string, value: Value): void {
  const current =
    value.kind === 'scalar' && value.type.constant === true
      ? context.outside.follow(object, 'inherited', key)
      : nothing;
  if (current.kind !== 'scalar' || current.type.constant !== true) refuseOutsideWrite(context, object);
}

function writeField(context: Context, object: Instance, key: string, value: Value): void {
  const own = ownField(context, object, key);
  const found = own === missing && object.maker ? inheritedFrom(context, object.maker, key) : own;
  if (key === '__proto__') refuse("A kernel cannot set an object's prototype", 'Use a class');
  if (found.kind !== 'accessor') return defineField(context, object, key, value);
  context.call(
    found.set ?? refuse(`The property '${key}' has only a getter`, 'Give it a setter'),
    [value],
    object,
  );
}

function writeTo(context: Context, object: Value, key: string, value: Value): void {
  const outside =
    object.kind === 'closure' ? outsideOf(object) : object.kind === 'outside' ? object : undefined;
  const index = isArray(object) ? (indexIn(key) ?? laneIn(context, object, key)) : undefined;
  if (outside) writeOutside(context, outside, key, value);
  else if (object.kind === 'object') writeField(context, object, key, value);
  else if (isStruct(object)) fieldOf(context, object as View, key).write(value);
  else if (index !== undefined) elementAt(context, object, constant(index), true).write(value);
  else if (object.kind === 'tuple' && key === 'length') shorten(context, object, value);
  else
    refuse(`The property '${key}' of ${describeValue(object)} cannot be assigned`, 'Copy it to a variable');
}

export function writeProperty(context: Context, given: Value, key: string, value: Value): void {
  const object = withoutAbsent(context, given, `something with the property '${key}'`);
  const saved = context.flow.hold(object.kind === 'union' ? context.flow.save(value) : value);
  dispatch(context.flow, object, (option) => {
    writeTo(context, option, key, saved);
    return nothing;
  });
}
