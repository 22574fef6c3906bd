// `atomicRef`, on the atomics that OpenCL 1.2 has: relaxed ones, and fences around them.
import type { FloatUpdate } from '../helpers/atomics.js';
import { callFloatAtomic } from '../helpers/index.js';
import type { AtomicOperation } from '../ir/intrinsics.js';
import { type Expression, binary, call, cast, literal, reinterpret } from '../ir/nodes.js';
import { type PointerType, type ValueType, isFloating, pointerTo } from '../ir/types.js';
import { choice, unconditional } from '../lower/choice.js';
import type { Context } from '../lower/context.js';
import { scalarOf } from '../lower/convert.js';
import { expected } from '../lower/descriptions.js';
import { decode } from '../lower/elements.js';
import { addressOf, noteWrite } from '../lower/indices.js';
import { booleanType } from '../lower/types.js';
import { requireDoublesFor } from '../lower/unchangeable.js';
import { type Value, type View, builtin, nothing, scalar } from '../lower/values.js';
import { refuse } from '../source.js';
import { fenceAfter, fenceBefore, orderingFrom, orderingOfCall } from './fences.js';
import { optionsFrom } from './options.js';

const integerFor: Partial<Record<ValueType, ValueType>> = {
  int: 'int',
  uint: 'uint',
  long: 'long',
  ulong: 'ulong',
  float: 'int',
  double: 'long',
};

function bitsTypeOf({ signature }: Context, view: View): ValueType {
  const { element, space } = view.pointer.type as PointerType;
  const bits = integerFor[element];
  if (!bits || space === 'private') {
    refuse(
      'atomicRef needs global or local memory with elements of 32 or 64 bits',
      'Use an Int32Array, or a plain variable',
    );
  }
  if (bits.endsWith('long') && !signature.device.hasAtomic64) {
    refuse(
      "Atomics of 64 bits need the aspect 'atomic64', which the device lacks",
      'Use 32 bits',
      'kernel_not_supported',
    );
  }
  return bits;
}

export function atomicRef(context: Context, [view, index = nothing, options]: readonly Value[]): Value {
  const { flow } = context;
  requireDoublesFor(context, view);
  if (view?.kind !== 'view' || view.strides.length > 0)
    return expected('an array of one dimension, or a row', view);
  const { order, scope } = optionsFrom(context, options, ['order', 'scope']);
  const usualOrdering = orderingFrom(order, scope);
  let ordering = usualOrdering;
  const [{ element: type, space }, bits] = [view.pointer.type as PointerType, bitsTypeOf(context, view)];
  const address = addressOf(context, view, index);
  const exists = flow.saveCode(address.exists);
  const start = cast(pointerTo(space, bits, true), flow.saveCode(view.pointer));
  const pointer = binary('+', start, flow.saveCode(address.index, 'index'));

  const encode = (value: Value | undefined): Expression => view.element.encode(scalarOf(value));
  const native = (name: AtomicOperation, ...operands: Expression[]): Expression =>
    call(
      bits,
      `${bits.endsWith('long') ? 'atom' : 'atomic'}_${name}`,
      pointer,
      ...operands.map((each) => reinterpret(bits, each)),
    );
  /** Gives what the element held before. */
  const run = (operation: Expression): Value => {
    noteWrite(context, view);
    const old = (code: Expression): Value => decode(context, view.element, reinterpret(type, code));
    const perform = (): Value => {
      // No other work-group sees local memory.
      const needed = space === 'local' ? ({ ...ordering, scope: 'work_group' } as const) : ordering;
      fenceBefore(context, needed);
      const result = flow.saveCode(operation, 'old');
      fenceAfter(context, needed);
      return old(result);
    };
    return choice(flow, unconditional(exists), perform, () => old(literal(type, 0)));
  };
  const fetch =
    (name: AtomicOperation) =>
    ([value]: readonly Value[]): Value => {
      if (!isFloating(type)) return run(native(name, encode(value)));
      if (/^(and|or|xor)$/.test(name))
        refuse('Only integers have atomic bit operations', 'Use an integer array');
      return run(callFloatAtomic(name as FloatUpdate, pointer, encode(value)));
    };
  const compareExchange = ([wanted, desired]: readonly Value[]): Value => {
    const before = flow.saveCode(encode(wanted), 'expected');
    const old = encode(run(native('cmpxchg', before, encode(desired))));
    return scalar(booleanType, binary('==', reinterpret(bits, old), reinterpret(bits, before)));
  };
  const methods: Record<string, (args: readonly Value[]) => Value> = {
    load: () =>
      view.isReadOnly
        ? refuse("atomicRef cannot take a 'read' accessor", 'Read it as any array')
        : run(native('or', literal(bits, 0))),
    store([value]) {
      run(native('xchg', encode(value)));
      return nothing;
    },
    exchange: ([value]) => run(native('xchg', encode(value))),
    compareExchangeStrong: compareExchange,
    compareExchangeWeak: compareExchange,
    ...Object.fromEntries(
      ['Add', 'Sub', 'Min', 'Max', 'And', 'Or', 'Xor'].map((name) => [
        `fetch${name}`,
        fetch(name.toLowerCase() as AtomicOperation),
      ]),
    ),
  };
  const members = Object.entries(methods).map(([name, method]) => {
    const operands = name === 'load' ? 0 : name.startsWith('compare') ? 2 : 1;
    const withOwnOrder = (args: readonly Value[]): Value => {
      ordering = orderingOfCall(args.slice(operands), usualOrdering);
      return method(args);
    };
    return [name, () => builtin(name, withOwnOrder)] as const;
  });
  return { kind: 'builtin', name: 'an atomicRef', members: Object.fromEntries(members) };
}
