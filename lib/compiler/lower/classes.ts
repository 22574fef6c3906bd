// Classes and constructors. One from outside is asked for its prototype's members. One in the kernel has them in its text.
import type { Class, FunctionExpression, MethodDefinition, PropertyDefinition } from 'acorn';

import { refuse } from '../source.js';
import { keyPrefixes } from '../surroundings.js';
import { isClass } from '../syntax.js';
import { mapOptions } from './choice.js';
import type { Context } from './context.js';
import { expected } from './descriptions.js';
import { isSameClosure, typeNameOf } from './likeness.js';
import { defineField, valueOfProperty } from './objects.js';
import { closureHere, declare, inScopeOf, readName, readThis, slotNamed } from './scopes.js';
import {
  type Closure,
  type Instance,
  type Outside,
  type Slot,
  type Value,
  constant,
  missing,
  nothing,
  outsideOf,
  stringOf,
} from './values.js';

export function constructorIn({ body }: Class): FunctionExpression | undefined {
  return body.body.find(
    (each): each is MethodDefinition => each.type === 'MethodDefinition' && each.kind === 'constructor',
  )?.value;
}

function nameOfMember({ key, computed }: MethodDefinition | PropertyDefinition): string | undefined {
  if (key.type === 'PrivateIdentifier') return keyPrefixes.private + key.name;
  if (key.type === 'Literal') return String(key.value);
  return key.type === 'Identifier' && !computed ? key.name : undefined;
}

export function classValue(context: Context, node: Class): Closure {
  for (const member of node.body.body) {
    const isUnfit =
      member.type === 'StaticBlock' ||
      nameOfMember(member) === undefined ||
      (member.static && member.type === 'PropertyDefinition');
    const keepsName =
      member.type === 'StaticBlock' &&
      /^static\s*\{\s*[\w$]+\(this,\s*"[^"]*"\);?\s*\}$/.test(
        context.frame.source.text.slice(member.start, member.end),
      );
    if (isUnfit && !keepsName)
      context.at(member, () =>
        refuse(
          'A class in a kernel cannot have static fields or computed names',
          'Declare the class outside the kernel',
        ),
      );
  }
  const parent = node.superClass ? context.value(node.superClass) : undefined;
  return inScopeOf(context, [], () => {
    const made = { ...closureHere(context, node), parent };
    if (node.id) context.flow.assign(declare(context, node.id, true), made);
    return made;
  });
}

/** The class that a class extends. */
function parentOf(context: Context, maker: Closure): Closure | undefined {
  if (!isClass(maker.node) || !maker.node.superClass) return undefined;
  const outside = outsideOf(maker);
  const parent = outside ? context.outside.follow(outside, 'prototype') : (maker.parent as Value);
  return parent.kind === 'closure' ? parent : expected('a class of your own to extend', parent);
}

/** A method or an accessor from the text of a class or of those that it extends. */
export function memberInText(
  context: Context,
  maker: Closure | undefined,
  key: string,
  isStatic: boolean,
): Value | undefined {
  if (!maker || !isClass(maker.node)) return undefined;
  const ofKind = (kind: string): Closure | undefined => {
    const found = (maker.node as Class).body.body.findLast(
      (each): each is MethodDefinition =>
        each.type === 'MethodDefinition' &&
        each.kind === kind &&
        each.static === isStatic &&
        nameOfMember(each) === key,
    );
    return found && { ...maker, node: found.value, home: maker, parent: undefined };
  };
  const [method, get, set] = ['method', 'get', 'set'].map(ofKind);
  if (method ?? get ?? set) return method ?? { kind: 'accessor', get, set };
  return key.startsWith(keyPrefixes.private) && !isStatic
    ? memberInText(context, parentOf(context, maker), key, false)
    : undefined;
}

function prototypeOf(context: Context, maker: Outside): Outside {
  const prototype = context.outside.follow(maker, 'property', 'prototype');
  return prototype.kind === 'outside' ? prototype : expected('a class or a constructor', prototype);
}

/** What the objects of a class find under a key that is not their own. */
export function inheritedFrom(context: Context, maker: Closure | undefined, key: string): Value {
  if (!maker)
    return key === 'constructor'
      ? (context.global('Object') as Value)
      : (context.global(`Object.prototype.${key}`) ?? missing);
  const outside = outsideOf(maker);
  if (key.startsWith(keyPrefixes.private)) return memberInText(context, maker, key, false) ?? missing;
  if (outside) return context.outside.follow(prototypeOf(context, outside), 'inherited', key);
  if (key === 'constructor') return maker;
  return memberInText(context, maker, key, false) ?? inheritedFrom(context, parentOf(context, maker), key);
}

/** A static member of a class in the kernel. */
export function staticOf(context: Context, maker: Closure, key: string): Value | undefined {
  const parent = parentOf(context, maker);
  return memberInText(context, maker, key, true) ?? (parent && context.property(parent, key));
}

/** Whether the objects of `maker` are instances of `ancestor`. */
export function descendsFrom(context: Context, maker: Closure | undefined, ancestor: Closure): Value {
  if (!maker || isSameClosure(maker, ancestor)) return constant(maker !== undefined);
  const [own, other] = [outsideOf(maker), outsideOf(ancestor)];
  if (!own) return descendsFrom(context, parentOf(context, maker), ancestor);
  return other
    ? context.outside.follow(prototypeOf(context, own), 'inherits', `${other.capture}`)
    : constant(false);
}

const initializers = new WeakMap<PropertyDefinition, FunctionExpression>();

/** A field's first value is worked out as in a method. */
function initializerOf(field: PropertyDefinition): FunctionExpression {
  if (!initializers.has(field)) {
    const node = {
      type: 'FunctionExpression',
      start: field.start,
      end: field.end,
      params: [],
      body: field.value,
    };
    initializers.set(field, node as unknown as FunctionExpression);
  }
  return initializers.get(field) as FunctionExpression;
}

function defineFields(context: Context, maker: Closure, self: Instance): void {
  for (const field of (maker.node as Class).body.body) {
    if (field.type !== 'PropertyDefinition' || field.static) continue;
    const key =
      nameOfMember(field) ??
      refuse('This class has a field with a computed name', 'Assign the field in the constructor');
    if (
      key.startsWith(keyPrefixes.private) &&
      self.fields.has(key) &&
      context.flow.environment.has(self.fields.get(key) as Slot)
    )
      refuse(`This class and one that it extends both have a private field ${key}`, 'Rename one of them');
    defineField(
      context,
      self,
      key,
      field.value ? context.call({ ...maker, node: initializerOf(field), home: maker }, [], self) : nothing,
    );
  }
}

function initializeAsParent(context: Context, maker: Closure, self: Instance, args: readonly Value[]): void {
  if (initialize(context, parentOf(context, maker) as Closure, self, args) !== self)
    refuse('The constructor of the class that this extends returns another object', 'Let it fill in this');
  defineFields(context, maker, self);
}

/** Gives `self`, unless the constructor returns an object. */
function initialize(context: Context, maker: Closure, self: Instance, args: readonly Value[]): Value {
  const { node } = maker;
  if (node.type === 'ArrowFunctionExpression')
    refuse('An arrow function is no constructor', 'Call it without new');
  const body = isClass(node) ? constructorIn(node) : undefined;
  if (isClass(node) && !node.superClass) defineFields(context, maker, self);
  else if (isClass(node) && !body) initializeAsParent(context, maker, self, args);
  if (isClass(node) && !body) return self;
  const result = context.call(body ? { ...maker, node: body, home: maker } : maker, args, self);
  return mapOptions(context.flow, result, (option) =>
    typeNameOf(option) === 'object' && option.kind !== 'nothing' ? option : self,
  );
}

export function construct(context: Context, maker: Value, args: readonly Value[]): Value {
  if (maker.kind === 'closure') return initialize(context, maker, context.flow.objectOf(maker), args);
  if (maker.kind !== 'builtin') return expected('a class', maker);
  return maker.construct?.(args) ?? refuse(`${maker.name} is no class`, 'Call it without new');
}

/** The method or constructor that a `super` lies in. */
function methodOfSuper(context: Context): Closure {
  if (!slotNamed(context, 'super'))
    refuse("This arrow function takes 'super' from outside the kernel", 'Call the method by its class');
  return readName(context, 'super') as Closure;
}

export function callSuper(context: Context, args: readonly Value[]): Value {
  const self = readThis(context) as Instance;
  initializeAsParent(
    context,
    methodOfSuper(context).home as Closure,
    self,
    args.map((each) => context.flow.hold(context.flow.save(each))),
  );
  return self;
}

export function superMember(context: Context, given: Value): Value {
  const [method, self] = [methodOfSuper(context), readThis(context)];
  const key = stringOf(given) ?? expected('the name of a property', given);
  const outside = outsideOf(method);
  let found: Value;
  if (outside) {
    const home = context.outside.follow(outside, 'home');
    const above = context.outside.follow(
      home.kind === 'closure' ? (home.outside as Outside) : (home as Outside),
      'prototype',
    );
    const holder = above.kind === 'closure' ? above.outside : above;
    found =
      holder?.kind === 'outside'
        ? context.outside.follow(holder, 'inherited', key)
        : inheritedFrom(context, undefined, key);
  } else {
    const parent = parentOf(
      context,
      method.home ??
        refuse("In a kernel, only a class's methods can use 'super'", 'Call the function by its name'),
    );
    found =
      self.kind === 'closure' && parent ? context.property(parent, key) : inheritedFrom(context, parent, key);
  }
  return valueOfProperty(context, found, self);
}
