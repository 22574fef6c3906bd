// The captures that hold the values of dynamic parameters, and which new values a translation serves as it is.
import type { KernelOperation, Operation } from '../../backend/operations.js';
import { pathOf } from '../../compiler/outside/names.js';
import { type CaptureType, isLargeWhole } from '../../compiler/signature.js';
import { SyclError } from '../../support/errors.js';
import {
  type Capture,
  copyOf,
  fitsIn64Bits,
  kindOfNumber,
  rowsOfCapture,
  unset,
  widthOf,
} from '../jit/capture.js';
import { propertyValue } from '../jit/properties.js';
import type { Request } from '../jit/request.js';
import { DynamicValue, dynamicOf } from '../memory/dynamic-value.js';
import { type Guard, sameValueGuard } from '../submit/recording.js';

/** Marks what a kernel reads as `parameter.value`. */
export function markDynamic(captures: readonly Capture[]): void {
  for (const capture of captures) {
    const owner = capture.step === 'property' && capture.name === 'value' && captures[capture.parent];
    const sources = owner ? rowsOfCapture(owner).flatMap((row) => dynamicOf(row) ?? []) : [];
    if (sources.length > 0) capture.sources = sources;
  }
}

/**
 * A getter runs at the submit, so a parameter that it reads would keep that value in every execution. Call this after
 * `markDynamic`, with the count of reads since the submit began.
 */
export function refuseDynamicGetters(captures: readonly Capture[], reads: number): void {
  const properties = captures.filter(({ step, kind }) => step === 'property' && kind !== 'unusable');
  // Getters are called again only if the kernel's own reads do not explain the count.
  if (reads <= properties.flatMap(({ sources }) => sources ?? []).length) return;
  for (const capture of properties) {
    const owner = captures[capture.parent];
    if (!owner || capture.sources) continue;
    const before = DynamicValue.reads;
    for (const row of rowsOfCapture(owner)) if (row !== unset) propertyValue(row as object, capture.name);
    if (DynamicValue.reads === before) continue;
    throw new SyclError(
      'invalid',
      `The getter '${pathOf(captures, captures.indexOf(capture))}' reads a dynamic parameter, but a graph calls it only ` +
        'when it is recorded. Make it a method, or let it return the parameter and read .value in the kernel.',
    );
  }
}

/** Such a capture is one argument of the kernel, so a launch can give it another value. */
export const isDynamicArgument = ({ sources, kind, isColumn }: Capture): boolean =>
  sources?.length === 1 && !isColumn && /^(number|bigint|boolean)$/.test(kind);

function servedBy({ kind, detail, width }: CaptureType, hasDouble: boolean): Guard['accepts'] {
  if (kind === 'boolean') return () => true;
  if (kind === 'bigint')
    return (value) =>
      fitsIn64Bits(value as bigint) && (value as bigint) >= 2n ** 63n === (detail === 'unsigned');
  return (value) => {
    const own = widthOf(value as number);
    return own <= width && kindOfNumber(isLargeWhole(value as number), own, hasDouble) === detail;
  };
}

/** While these hold, the request needs only its numbers renewed. */
export function guardsOf({ captures, variant: { signature } }: Request): Guard[] {
  const isBuiltFor = (index: number): boolean =>
    captures.some(
      ({ step, parent, name }) =>
        (step === 'range' && parent === index) || (step === 'answer' && name.includes(`"capture":${index},`)),
    );
  // The members of a fused kernel share one capture for a dynamic number.
  const isRepeat = ({ kind, value }: Capture): boolean => kind === 'alias' && typeof value === 'number';
  return captures.flatMap((capture, index) =>
    (isRepeat(capture) ? [] : (capture.sources ?? [])).map((parameter): Guard => {
      if (!isDynamicArgument(capture) || isBuiltFor(index)) return sameValueGuard(parameter);
      const type = signature.captures[index] as CaptureType;
      const accepts = servedBy(type, signature.device.hasDouble);
      return { parameter, key: `${type.detail} ${type.width}`, accepts };
    }),
  );
}

/** A copy for one launch. */
export function withCurrentNumbers(request: Request): Request {
  const captures = request.captures.map((capture) => {
    if (isDynamicArgument(capture)) return copyOf(capture, { value: capture.sources?.[0]?.current });
    return capture.isOrdinary ? copyOf(capture) : capture;
  });
  return { ...request, captures };
}

/** Where a launch differs from the next only in its dynamic numbers: what makes the next from it. */
export function renewerOf(
  operation: Operation | undefined,
  { variant, captures }: Request,
): (() => KernelOperation) | undefined {
  const needsMore = variant.hasOrdinaryArrays || variant.hasTables || variant.translation.usesRandom;
  const borrowsFrames = variant.signature.hasGlobalFrames;
  if (operation?.kind !== 'kernel' || !variant.main.built || needsMore || borrowsFrames) return undefined;
  const dynamic = variant.main.entry.parameters.flatMap(({ source, capture }, index) => {
    const parameter = source === 'value' ? captures[capture]?.sources?.[0] : undefined;
    return parameter ? { index, parameter } : [];
  });
  const { kernel, global, local, offset } = operation;
  return () => {
    const args = operation.args.slice();
    for (const { index, parameter } of dynamic) {
      const { current } = parameter;
      args[index] = typeof current === 'boolean' ? Number(current) : (current as number | bigint);
    }
    return { kind: 'kernel', kernel, global, local, offset, args };
  };
}
