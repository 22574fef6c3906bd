// The library's own functions, as IR. Each is read on its first use, and a program gets only those that it calls.
import { type Call, type Expression, type Helper, call } from '../ir/nodes.js';
import { type PointerType, type ValueType, elementOf } from '../ir/types.js';
import { tidy } from '../passes/tidy.js';
import { type FloatUpdate, floatAtomic, recordFault } from './atomics.js';
import { elementaryHelpers, replacementFor } from './elementary.js';
import { numberHelpers } from './numbers.js';
import { type HelperText, readHelper } from './reader.js';
import { roundingHelpers } from './rounding.js';

const texts = { ...numberHelpers, ...elementaryHelpers, ...roundingHelpers };
export type HelperName = keyof typeof texts;

const known = new Map<string, Helper>();

function helperFrom(name: string, text: () => HelperText): Helper {
  let helper = known.get(name);
  if (!helper) {
    helper = readHelper(name, text(), (other, type) => helperNamed(other as HelperName, elementOf(type)));
    helper.body = tidy(helper.body, helper.result);
    known.set(name, helper);
  }
  return helper;
}

export function helperNamed(name: HelperName, type: ValueType): Helper {
  return helperFrom(`js_${name}_${type}`, () => texts[name](type));
}

const invoke = (helper: Helper, args: readonly Expression[]): Call =>
  call(helper.result?.type ?? 'void', helper, ...args);

/** Calls the helper that is for the type of the first operand. */
export function callHelper(name: HelperName, ...args: [Expression, ...Expression[]]): Call {
  return invoke(helperNamed(name, elementOf(args[0].type)), args);
}

/** The helper that vector code calls in place of one of the driver's functions, if there is one. */
export function elementaryFor({ callee, type }: Call, hasDouble: boolean): Helper | undefined {
  const name = replacementFor(callee.name, elementOf(type), hasDouble);
  return name && helperNamed(name, elementOf(type));
}

/** An integer that may be NaN or infinite, as a floating one. */
export function fromSentinels(type: ValueType, integer: Expression): Call {
  return invoke(helperNamed('from_sentinels', type), [integer]);
}

export function callFloatAtomic(update: FloatUpdate, pointer: Expression, operand: Expression): Call {
  const [{ space }, type] = [pointer.type as PointerType, elementOf(operand.type)];
  const helper = helperFrom(`js_atomic_${update}_${type}_${space}`, () => floatAtomic(update, type, space));
  return invoke(helper, [pointer, operand]);
}

export function callRecordFault(...args: Expression[]): Call {
  return invoke(
    helperFrom('js_record_fault', () => recordFault),
    args,
  );
}
