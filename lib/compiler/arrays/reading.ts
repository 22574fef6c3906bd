// The methods of arrays that only read them.
import type { Context } from '../lower/context.js';
import { rangeOf } from '../lower/integer-arithmetic.js';
import { checkedRead } from '../lower/past-edges.js';
import { joinTexts } from '../lower/strings.js';
import { type Builtin, type Value, builtin, constant, nothing } from '../lower/values.js';
import { refuse } from '../source.js';
import { keyPrefixes } from '../surroundings.js';
import { iteratorText, lastIndexFor, positionIn, runLoop, wholeFrom } from './loops.js';
import { type Method, callbackOf, fromEnd, keepingLength, requireNoHoles } from './method-call.js';

function visiting(
  name: 'forEach' | 'some' | 'every' | 'find' | 'findIndex' | 'findLast' | 'findLastIndex',
): Method {
  return (call) => {
    const { context, array, length } = call;
    if (!name.startsWith('find')) requireNoHoles(call);
    return keepingLength(call, () =>
      runLoop(context, name, [array, length, callbackOf(call), lastIndexFor(context, array, length)]),
    );
  };
}

function reducing(name: 'reduce' | 'reduceRight'): Method {
  return (call) => {
    const { context, array, length, args } = call;
    const [f = nothing, start = nothing] = args;
    requireNoHoles(call);
    if (args.length < 2 && rangeOf(length).high === 0)
      refuse('This reduces an empty array', 'Give it a first value');
    return keepingLength(call, () =>
      runLoop(context, name, [
        array,
        length,
        f,
        lastIndexFor(context, array, length),
        start,
        constant(args.length < 2 ? 1 : 0),
      ]),
    );
  };
}

function searching(name: 'indexOf' | 'includes'): Method {
  return (call) => {
    const { context, array, length, args } = call;
    if (name === 'indexOf') requireNoHoles(call);
    return runLoop(context, name, [
      array,
      length,
      args[0] ?? nothing,
      positionIn(context, length, wholeFrom(context, args[1], constant(0))),
    ]);
  };
}

/** An object with `next`, as transpiled loops and patterns ask for. */
function iteratorOver(context: Context, sequence: NonNullable<Builtin['sequence']>): Value {
  const text = `(array, of) => (${iteratorText})(() => array.length, (k) => (of === 'keys' ? k : of === 'values' ? array[k] : [k, array[k]]))`;
  return context.call(context.prelude(text), [sequence.array, joinTexts([sequence.of])]);
}

function iterating(of: 'keys' | 'values' | 'entries'): Method {
  return ({ context, array }) => {
    const { loops, copies } = context.flow;
    let usedAt: string | undefined;
    // Nothing keeps track of how far an iterator has come.
    const use = (): void => {
      if (
        (usedAt ??= context.site) !== context.site ||
        context.flow.loops.length > loops.length ||
        context.flow.copies > copies
      )
        refuse('In a kernel, an iterator can be used only once', `Call ${of}() where it is used`);
    };
    const sequence = { array, of, use };
    const members = {
      [`${keyPrefixes.symbol}iterator`]: () => builtin('iterator', () => iteratorOver(context, sequence)),
    };
    return { kind: 'builtin', name: 'an iterator', sequence, members };
  };
}

/** These take an array that is any of several. */
export const readingMethods: Record<string, Method> = {
  ...Object.fromEntries(
    (['forEach', 'some', 'every', 'find', 'findIndex', 'findLast', 'findLastIndex'] as const).map((name) => [
      name,
      visiting(name),
    ]),
  ),
  reduce: reducing('reduce'),
  reduceRight: reducing('reduceRight'),
  indexOf: searching('indexOf'),
  includes: searching('includes'),
  lastIndexOf(call) {
    const { context, array, length, args } = call;
    requireNoHoles(call);
    const upTo =
      args.length < 2 ? length : fromEnd(context, length, wholeFrom(context, args[1], constant(0)));
    return runLoop(context, 'lastIndexOf', [
      array,
      length,
      args[0] ?? nothing,
      upTo,
      lastIndexFor(context, array, length),
    ]);
  },
  at: ({ context, array, length, args }) =>
    checkedRead(context, array, fromEnd(context, length, wholeFrom(context, args[0], constant(0)))),
  keys: iterating('keys'),
  values: iterating('values'),
  entries: iterating('entries'),
  [`${keyPrefixes.symbol}iterator`]: ({ context, array }) => iteratorOver(context, { array, of: 'values' }),
};
