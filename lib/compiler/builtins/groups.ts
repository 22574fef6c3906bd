// Barriers and group functions, as users call them.
import { withSameArrays } from '../../support/device-names.js';
import { variable } from '../ir/nodes.js';
import { arithmetic } from '../lower/arithmetic.js';
import { booleanOf, unconditional } from '../lower/choice.js';
import type { Context, Frame } from '../lower/context.js';
import { scalarOf, truthOf } from '../lower/convert.js';
import { expected } from '../lower/descriptions.js';
import { exactElement } from '../lower/elements.js';
import {
  type ScalarType,
  integer,
  isWithin,
  join,
  largestLong,
  magnitudeOf,
  representationOf,
  widen,
} from '../lower/types.js';
import {
  type Builtin,
  type Scalar,
  type Value,
  builtin,
  constant,
  nothing,
  scalar,
} from '../lower/values.js';
import { refuse } from '../source.js';
import { notePosition } from '../syntax.js';
import type { Exchange, ScanKind } from './exchange.js';
import { fencedBarrier } from './fences.js';
import { type GroupValue, largestGroup } from './items.js';
import { JointAlgorithms } from './joint.js';
import { type Operator, isFunction, namedOperator, operatorAmong } from './operators.js';

export class GroupFunctions {
  constructor(
    private readonly context: Context,
    private readonly exchange: Exchange,
  ) {}

  /** The group functions that users call, by name. */
  readonly functions: Record<string, (group: GroupValue, args: readonly Value[]) => Value> = {
    groupBarrier: (group, [scope]) => fencedBarrier(this.context, scope, () => this.exchange.barrier(group)),
    groupBroadcast: (group, [x, source = constant(0)]) => this.#shuffle(group, x, source),
    selectFromGroup: (group, [x, source = nothing]) => this.#shuffle(group, x, source),
    shiftGroupLeft: (group, [x, by = constant(1)]) => this.#shuffle(group, x, this.#from(group, '+', by)),
    shiftGroupRight: (group, [x, by = constant(1)]) => this.#shuffle(group, x, this.#from(group, '-', by)),
    permuteGroupByXor: (group, [x, mask = nothing]) => this.#shuffle(group, x, this.#from(group, '^', mask)),
    anyOfGroup: (group, args) => this.#vote(group, this.#condition(args), 'logical_or'),
    allOfGroup: (group, args) => this.#vote(group, this.#condition(args), 'logical_and'),
    noneOfGroup: (group, args) =>
      this.context.call(this.context.prelude('(x) => !x'), [
        this.#vote(group, this.#condition(args), 'logical_or'),
      ]),
    reduceOverGroup: (group, args) => this.#combine(group, 'reduce', args),
    inclusiveScanOverGroup: (group, args) => this.#combine(group, 'inclusive', args),
    exclusiveScanOverGroup: (group, args) => this.#combine(group, 'exclusive', args),
  };

  named(name: string): Builtin {
    return builtin(name, ([group, ...args]) => {
      if (group?.kind !== 'builtin' || !('scope' in group))
        return expected('item.group or item.subGroup', group);
      const { findings, flow, boundsErrorRecord } = this.context;
      findings.synchronizes = true;
      this.#notePausing(name);
      // An operand may read memory that another work-item changes once it is past a barrier.
      const operands = args.map((operand) => flow.save(operand));
      if (boundsErrorRecord) this.exchange.checkAllArrive(group as GroupValue, name);
      const lower = this.functions[name] ?? this.#jointFunctions(name)[name];
      return lower?.(group as GroupValue, operands) as Value;
    });
  }

  #jointFunctions(name: string): GroupFunctions['functions'] {
    return new JointAlgorithms(this.context, {
      barrier: (group) => this.exchange.barrier(group),
      report: (group, when) => this.exchange.reportCall(group, withSameArrays(name), when),
      anyOf: (group, condition) => this.#vote(group, condition, 'logical_or'),
      broadcast: (group, value, source) => this.#shuffle(group, this.context.flow.save(value), source),
      prefix: (group, kind, value, operator) =>
        this.#prefix(group, kind, this.context.flow.save(scalarOf(value)), operator),
    }).functions;
  }

  /** The host device makes generators of the functions that are under way, which only a plain call can resume. */
  #notePausing(name: string): void {
    const { findings, signature } = this.context;
    for (let frame: Frame | undefined = this.context.frame; frame; frame = frame.caller) {
      if (frame.source.subject)
        notePosition(findings.pausingFunctions, frame.source.text, frame.closure.node.start);
      const isCalledByLibrary = frame.source.subject === undefined && frame.site !== undefined;
      if (signature.device.isHost && (!frame.isPlainCall || isCalledByLibrary))
        refuse(
          `On the host device, ${name} cannot be within a constructor, a getter or an array method's callback`,
          'Use a loop, or a plain function',
        );
    }
  }

  #from(group: GroupValue, operator: string, by: Value): Value {
    return arithmetic(this.context.flow, operator, group.localLinearId(), by);
  }

  #shuffle(group: GroupValue, given: Value | undefined, source: Value): Value {
    const value = scalarOf(given);
    if (this.exchange.isAlone(group) || value.type.constant !== undefined) return value;
    return this.exchange.shuffle(group, value, source, exactElement(this.context.flow, anyLike(value)));
  }

  /** SYCL's votes take a condition, or a value and a test of it. */
  #condition([x = nothing, test]: readonly Value[]): Value {
    return isFunction(test) ? this.context.flow.save(this.context.call(test, [x])) : x;
  }

  #vote(group: GroupValue, value: Value, name: 'logical_or' | 'logical_and'): Value {
    return this.#prefix(
      group,
      'reduce',
      booleanOf(unconditional(truthOf(value))),
      namedOperator(this.context, name),
    );
  }

  #prefix(group: GroupValue, kind: ScanKind, value: Scalar, operator: Operator): Value {
    if (this.exchange.isAlone(group)) return value;
    const stored = exactElement(this.context.flow, this.#closedType(value, operator));
    const { name, combine } = operator;
    return this.exchange.scan(
      group,
      kind,
      value,
      { name, combine, isCommutative: name !== undefined },
      stored,
    );
  }

  /** A type that holds any combination of such values. */
  #closedType(value: Scalar, { name, combine }: Operator): ScalarType {
    const { context } = this;
    const { flow } = context;
    let type = anyLike(value);
    if (name === 'plus' && type.kind === 'integer' && magnitudeOf(type) * largestGroup <= largestLong) {
      return integer(
        Math.min(0, type.low * largestGroup),
        Math.max(0, type.high * largestGroup),
        type.mayBeNonFinite,
      );
    }
    for (;;) {
      const held = type;
      const operand = (): Scalar =>
        scalar(held, variable('operand', representationOf(held, flow.hasDouble), true));
      const result = scalarOf(flow.path([], () => context.call(combine, [operand(), operand()])).result).type;
      if (isWithin(result, type)) return type;
      const joined =
        join(type, result) ??
        (type.kind === 'boolean' && result.kind === 'integer' ? integer(0, 1) : undefined);
      if (!joined)
        refuse('The operator gives another kind of value than it takes', 'Convert the value first');
      type = widen(type, joined);
    }
  }

  #combine(group: GroupValue, kind: ScanKind, [given, ...rest]: readonly Value[]): Value {
    const { context } = this;
    const value = scalarOf(given);
    const { operator, init, identity } = operatorAmong(context, rest);
    const first = init ?? identity ?? operator.identityFor(value);
    if (kind === 'exclusive' && !first)
      refuse('An exclusive scan needs its first value', 'Pass { identity } after the operator');

    const prefix = this.#prefix(group, kind, value, operator);
    const result = init ? context.call(operator.combine, [init, prefix]) : prefix;
    if (kind !== 'exclusive') return result;
    return context.call(context.prelude('(id, first, later) => (id === 0 ? first : later)'), [
      group.localLinearId(),
      first as Value,
      result,
    ]);
  }
}

function anyLike({ type }: Scalar): ScalarType {
  return { ...type, constant: undefined };
}
