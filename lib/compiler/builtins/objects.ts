// `Object`, with what transpilers' helpers use of it.
import { constantOf } from '../ir/nodes.js';
import { classOfArray } from '../lower/array-facts.js';
import { booleanOf, dispatch, mapOptions, unconditional } from '../lower/choice.js';
import type { Context } from '../lower/context.js';
import { truthOf } from '../lower/convert.js';
import { areEqual, hasProperty, isInstance, testOptions } from '../lower/equality.js';
import { forName } from '../lower/keys.js';
import { typeNameOf } from '../lower/likeness.js';
import { defineField, forEachOwn, ownKeys } from '../lower/objects.js';
import { readProperty, writeProperty } from '../lower/properties.js';
import {
  type Builtin,
  type Value,
  builtin,
  constant,
  isArray,
  isHeap,
  isNullish,
  nothing,
  optionsOf,
  text,
  withinEdges,
} from '../lower/values.js';
import { refuse } from '../source.js';

const texts = {
  values: '(o) => Object.keys(o).map((key) => o[key])',
  entries: '(o) => Object.keys(o).map((key) => [key, o[key]])',
  is: `(a, b) => {
    if (typeof a !== 'number' || typeof b !== 'number') return a === b;
    return a === b ? a !== 0 || 1 / a === 1 / b : a !== a && b !== b;
  }`,
  fromEntries:
    '(entries) => { const o = {}; [...entries].forEach(([key, value]) => { o[key] = value; }); return o; }',
  getOwnPropertySymbols: '() => []',
  getOwnPropertyDescriptor: `(o, key) =>
    Object.hasOwn(o, key) ? { value: o[key], writable: true, enumerable: true, configurable: true } : undefined`,
  getOwnPropertyDescriptors:
    '(o) => Object.fromEntries(Object.keys(o).map((key) => [key, Object.getOwnPropertyDescriptor(o, key)]))',
  defineProperties:
    '(o, all) => { Object.keys(all).forEach((key) => Object.defineProperty(o, key, all[key])); return o; }',
};

function defineProperty(
  context: Context,
  [object = nothing, key = nothing, descriptor = nothing]: readonly Value[],
): Value {
  const isSet = (name: string): boolean => constantOf(truthOf(readProperty(context, descriptor, name))) === 1;
  if (object.kind !== 'object' || !['writable', 'enumerable'].every(isSet))
    refuse('A kernel can define only ordinary fields, on objects that it has made', 'Assign the field');
  return forName(context, key, (name) => {
    defineField(context, object, name, readProperty(context, descriptor, 'value'));
    return object;
  });
}

export function objectClass(context: Context): Builtin {
  const { flow } = context;
  const functions: Record<string, (args: readonly Value[]) => Value> = {
    keys: ([object = nothing]) =>
      dispatch(flow, withinEdges(object), (option) => flow.tupleOf(ownKeys(context, option).map(text))),
    hasOwn: ([object = nothing, key = nothing]) => hasProperty(context, object, key, true),
    defineProperty: (args) => defineProperty(context, args),
    assign([target = nothing, ...sources]) {
      for (const source of sources)
        forEachOwn(context, source, (key, value) => writeProperty(context, target, key, value));
      return target;
    },
    freeze([object = nothing]) {
      for (const option of optionsOf(object)) if (isHeap(option)) option.frozenBecause = 'This is frozen';
      return object;
    },
  };
  const members: Record<string, () => Value> = {
    prototype: () => context.global('Object.prototype') as Value,
  };
  for (const [name, call] of Object.entries(functions)) members[name] = () => builtin(name, call);
  for (const [name, source] of Object.entries(texts)) members[name] = () => context.prelude(source);
  const convert = ([value = nothing]: readonly Value[]): Value =>
    dispatch(flow, withinEdges(value), (option) =>
      isNullish(option) || option.kind === 'scalar' ? flow.objectOf() : option,
    );
  return { kind: 'builtin', name: 'Object', call: convert, construct: convert, members };
}

function isPrototypeOf(context: Context, prototype: Value, value: Value): Value {
  const maker = readProperty(context, prototype, 'constructor');
  const isOfClass =
    maker.kind === 'closure' &&
    constantOf(areEqual(context, readProperty(context, maker, 'prototype'), prototype, true)) === 1;
  if (!isOfClass || value.kind === 'outside')
    refuse(
      "In a kernel, isPrototypeOf takes a class's prototype and an object that the kernel has made",
      'Use instanceof',
    );
  return booleanOf(unconditional(testOptions(value, (option) => isInstance(context, option, maker))));
}

export function objectPrototype(context: Context): Builtin {
  const owns = (name: string): Value =>
    builtin(name, ([key = nothing], self) => hasProperty(context, self, key, true));
  const tagOf = (value: Value): string => {
    if (isArray(value)) return classOfArray(context, value);
    const name = value.kind === 'nothing' && value.isNull ? 'null' : typeNameOf(value);
    return name === 'bigint' ? 'BigInt' : name.charAt(0).toUpperCase() + name.slice(1);
  };
  const members = {
    isPrototypeOf: () =>
      builtin('isPrototypeOf', ([value = nothing], self) => isPrototypeOf(context, self, value)),
    hasOwnProperty: () => owns('hasOwnProperty'),
    propertyIsEnumerable: () =>
      builtin('propertyIsEnumerable', ([key = nothing], self) =>
        forName(context, key, (name) => constant(ownKeys(context, self).includes(name))),
      ),
    toString: () =>
      builtin('toString', (_, self) =>
        mapOptions(context.flow, withinEdges(self), (option) => text(`[object ${tagOf(option)}]`)),
      ),
  };
  return { kind: 'builtin', name: 'an object', members };
}
