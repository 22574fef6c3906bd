// From a function's text and its captures' types to OpenCL C.
import { SyclError } from '../support/errors.js';
import { scalars } from '../support/scalars.js';
import { globalNamed } from './builtins/globals.js';
import { coordinates, ndItem, tupleOfIds } from './builtins/items.js';
import { Captures } from './captures.js';
import { Names, emit } from './ir/emit.js';
import { narrowIndices, narrowParameters } from './ir/narrow.js';
import type { KernelFunction } from './ir/nodes.js';
import { neededVariables, tidy } from './ir/tidy.js';
import { disguiseBytes, spellOutWidening } from './ir/workarounds.js';
import type { Context, Findings } from './lower/context.js';
import { Lowering, closureOf } from './lower/lowering.js';
import type { Value } from './lower/values.js';
import { Parameters } from './parameters.js';
import { Reductions } from './reductions.js';
import type { EntryPoint, Signature, Translation } from './signature.js';
import { Refusal, excerptOf, parseFunction } from './source.js';

type Lower = (context: Context, parameters: Parameters, captures: Captures) => void;

function lowerFunction(
  signature: Signature,
  findings: Findings,
  name: string,
  lower: Lower,
): [KernelFunction, EntryPoint] {
  const parameters = new Parameters();
  const misses = signature.checksBounds
    ? parameters.get('misses', 'misses', 'int', { space: 'global' })
    : undefined;
  const context = new Lowering(signature, findings, misses, globalNamed);
  lower(context, parameters, new Captures(context, parameters));
  const body = tidy(context.flow.block);
  narrowIndices(body);
  if (signature.device.dropsSigns) spellOutWidening(body);
  if (signature.device.crashesOnBytes) disguiseBytes(body);
  const { variables, plans } = parameters.select(neededVariables(body), findings.writtenCaptures);
  const narrowed = narrowParameters(body, variables);
  const passed = plans.map((plan, i) =>
    narrowed[i] === variables[i] ? plan : { ...plan, scalar: scalars.float },
  );
  return [
    { name, parameters: narrowed, body },
    { name, parameters: passed },
  ];
}

function firstParameter(context: Context): Value | undefined {
  const { shape } = context.signature;
  if (shape !== 'plain') return shape === 'groups' ? ndItem(context) : undefined;
  const ids = coordinates(context, 'get_global_id');
  return ids.length === 1 ? ids[0] : tupleOfIds(context, ids);
}

function translateOrRefuse(signature: Signature): Translation {
  const findings: Findings = {
    indexChecks: [],
    arrayNames: [],
    writtenCaptures: new Set(),
    synchronizes: false,
    usesSubGroups: false,
  };
  const kernel = closureOf(parseFunction(signature.text, 'the kernel'));
  const name = new Names().of(signature);
  const reduces = signature.captures.some(({ kind }) => kind === 'reduction');

  const main = lowerFunction(signature, findings, name, (context, parameters, captures) => {
    const run = (item: Value | undefined): void =>
      void context.call(kernel, [...(item ? [item] : []), captures.objectFor(-1)]);
    if (reduces) new Reductions(context, parameters, captures, false).lowerMain(run);
    else run(firstParameter(context));
  });
  const finish = reduces
    ? lowerFunction(signature, findings, `${name}finish`, (...parts) =>
        new Reductions(...parts, true).lowerFinish(),
      )
    : undefined;
  const { arrayNames, synchronizes, usesSubGroups } = findings;
  return {
    source: emit(finish ? [main[0], finish[0]] : [main[0]]),
    main: main[1],
    finish: finish?.[1],
    indexChecks: [...new Map(findings.indexChecks.map((check) => [JSON.stringify(check), check])).values()],
    arrayNames,
    synchronizes,
    usesSubGroups,
  };
}

export function translate(signature: Signature): Translation {
  try {
    return translateOrRefuse(signature);
  } catch (error) {
    const isTooDeep = error instanceof RangeError && /call stack/.test(error.message);
    const refusal = isTooDeep ? new Refusal('It is nested too deeply. Break it up with variables.') : error;
    if (!(refusal instanceof Refusal)) throw error;
    throw new SyclError(
      refusal.code,
      `Kernel '${signature.name}' cannot be translated. ${refusal.message}${excerptOf(refusal)}`,
    );
  }
}
