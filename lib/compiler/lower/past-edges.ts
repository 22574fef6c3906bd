// Reads that may pass an array's edge, where they give `undefined`.
import { type Expression, literal, select } from '../ir/nodes.js';
import { notePosition } from '../syntax.js';
import { checkIndex, lengthOf } from './array-facts.js';
import { elementAt } from './arrays.js';
import { choice, dispatch, pick, unconditional } from './choice.js';
import { compare } from './compare.js';
import type { Context } from './context.js';
import { convert, scalarOf, toNumeric, truthOf } from './convert.js';
import { both } from './indices.js';
import { rangeOf } from './integer-arithmetic.js';
import { isAlike } from './likeness.js';
import { integer, isIntegralType, largestExact, representationOf } from './types.js';
import { refuseOutsideWrite } from './unchangeable.js';
import {
  type Reference,
  type ReadSite,
  type Scalar,
  type Value,
  constant,
  nothing,
  optionsOf,
  scalar,
} from './values.js';

export function hasElement(context: Context, array: Value, index: Scalar): Expression {
  const { flow } = context;
  const tests: Value[] = [
    compare(flow, '>=', index, constant(0)),
    compare(flow, '<', index, lengthOf(context, array)),
  ];
  if (!isIntegralType(index.type))
    tests.push(context.call(context.prelude('(x) => Math.floor(x) === x'), [index]));
  const codes = tests.map(truthOf);
  return (
    codes.find((each) => each.op === 'literal' && !each.value) ?? flow.saveCode(codes.reduce(both), 'inside')
  );
}

/** An element, or `pastEdge` where there is none. */
export function checkedRead(context: Context, array: Value, given: Value, pastEdge: Value = nothing): Value {
  const { flow } = context;
  const index = flow.save(toNumeric(given), 'index');
  const isInside = hasElement(context, array, index);
  if (isInside.op === 'literal' && !isInside.value) return nothing;
  const [least, most] = index.type.kind === 'integer' ? [index.type.low, index.type.high] : [0, Infinity];
  const type = integer(
    Math.max(0, least),
    Math.max(0, Math.min(largestExact, most, rangeOf(lengthOf(context, array)).high)),
  );
  const within =
    index.type.constant === undefined ? scalar(type, convert(index, type, flow.hasDouble)) : index;
  const read = (at: Scalar): Value =>
    dispatch(flow, array, (option) => {
      if (option.kind !== 'view') return elementAt(context, option, at, false, false).read();
      const part = elementAt(context, { ...option, id: constant(-1), isPart: true }, at).read();
      return part.kind === 'view' ? { ...part, id: option.id } : part;
    });
  const touchesMemory = optionsOf(array).some(
    (option) => option.kind === 'view' && option.strides.length === 0 && !option.element.layout,
  );
  if (isInside.op === 'literal') return read(within);
  if (touchesMemory) {
    const zero = (found: Value): Value =>
      found.kind === 'scalar' ? constant(found.type.kind === 'bigint' ? 0n : 0) : nothing;
    let found: Value = nothing;
    return pick(
      flow,
      isInside,
      choice(
        flow,
        unconditional(isInside),
        () => (found = read(within)),
        () => zero(found),
      ),
      pastEdge,
    );
  }
  // Picking a row, or an element of a literal or a table, is harmless at the first index.
  const harmless =
    within.type.constant !== undefined && optionsOf(array).every(({ kind }) => kind === 'tuple')
      ? within
      : scalar(
          { ...type, low: 0 },
          select(
            isInside,
            convert(within, type, flow.hasDouble),
            literal(representationOf(type, flow.hasDouble), 0),
          ),
        );
  return pick(flow, isInside, read(harmless), pastEdge);
}

/** Whether each element has code of its own, by which `EdgeReads` can follow it. */
function isTraceable(context: Context, array: Value, index: Scalar): boolean {
  if (array.kind === 'union') return optionsOf(array).every((option) => isTraceable(context, option, index));
  if (array.kind !== 'tuple') return array.kind === 'view';
  const elements = array.slots.map((slot) => context.flow.environment.get(slot));
  const isFixed = lengthOf(context, array).type.constant !== undefined;
  const reachesMany =
    index.type.kind === 'integer' &&
    Math.min(index.type.high, elements.length - 1) > Math.max(index.type.low, 0);
  return (
    isFixed &&
    reachesMany &&
    elements.every(
      (each) =>
        each?.kind === 'scalar' &&
        isAlike(each, elements[0]) &&
        (each === elements[0] || each.code !== (elements[0] as Scalar).code),
    )
  );
}

/** An element that the user's code names. Reading it gives `undefined` past the edge, if the kernel tests for that. */
export function namedElement(
  context: Context,
  array: Value,
  given: Value,
  end: number,
  isLiteral: boolean,
): Reference {
  const { flow, frame, boundsErrorRecord } = context;
  const index = scalarOf(given);
  const plain = (): Reference => {
    const element = elementAt(context, array, index, isLiteral);
    const write = (value: Value): void => {
      const before = array.kind === 'tuple' && lengthOf(context, array);
      element.write(value);
      if (before && before !== lengthOf(context, array))
        notePosition(context.findings.growingStores, frame.source.text, end);
    };
    return { read: () => element.read(), write };
  };
  // The library's own functions have no subject, and stay within their arrays.
  if (frame.source.subject === undefined) return plain();
  const known = index.type.constant;
  // Such an element is read by itself, so it may be anything. Elsewhere a counter only seems constant in a first pass.
  if (
    array.kind === 'outside' &&
    known !== undefined &&
    (isLiteral || (flow.loops.length === 0 && flow.copies === 1))
  )
    return {
      read: () => context.outside.follow(array, 'property', String(known)),
      write: () => refuseOutsideWrite(context, array),
    };
  const { low, high } = rangeOf(lengthOf(context, array));
  const { type } = index;
  if (type.kind === 'integer' && !type.mayBeNonFinite && type.low >= 0 && type.high < low) return plain();
  const site: ReadSite = { callKey: frame.key, source: frame.source, end };
  const isLocal = optionsOf(array).every(({ kind }) => kind === 'tuple');
  if (flow.edges.isChecked(site)) {
    if (array.kind === 'tuple') array.isSparse = true;
    return {
      read: () => checkedRead(context, array, index),
      // As in `x[i] ??= 0`. A write past a typed array's edge is lost, and with bounds checks it is an error.
      write(value) {
        const test =
          boundsErrorRecord || isLocal ? literal('bool', true) : hasElement(context, array, toNumeric(index));
        flow.branch(unconditional(test), () => plain().write(value));
      },
    };
  }
  if (isTraceable(context, array, index)) {
    const reference = plain();
    const read = (): Value => {
      const value = reference.read();
      flow.edges.noteRead(site, value);
      return value;
    };
    return { read, write: (value) => reference.write(value) };
  }
  const read = (): Value => {
    if (typeof known === 'number' && isLocal && !(known >= 0 && known < high)) {
      notePosition(context.findings.readsPastEdges, frame.source.text, end);
      return { kind: 'nothing', origin: `the index ${known} of an array that has only ${high} elements` };
    }
    if (boundsErrorRecord) checkIndex(context, array, index);
    return checkedRead(context, array, index, flow.edges.markerFor(site));
  };
  return { read, write: (value) => plain().write(value) };
}
