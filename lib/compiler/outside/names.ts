// Messages about values from outside a kernel.
import type { Context } from '../lower/context.js';
import type { Builtin } from '../lower/values.js';
import type { CaptureType } from '../signature.js';
import { refuse, refuseWith } from '../source.js';
import { freeNamesOf } from '../syntax.js';

const mostNamedSteps = 8;

/** As the user's code reaches it, such as `scene.spheres[].radius`. */
export function pathOf(captures: readonly CaptureType[], index: number, depth = 0): string {
  const { name, parent, step } = captures[index] as CaptureType;
  if (step === undefined || step === 'variable' || parent < 0) return name.replace(/^#/, '');
  const owner = depth < mostNamedSteps ? pathOf(captures, parent, depth + 1) : '…';
  if (step === 'elements') return `${owner}[]`;
  if (
    (step !== 'property' && step !== 'inherited') ||
    name === 'prototype' ||
    captures[parent]?.kind === 'accessor'
  )
    return owner;
  return /^\d+$/.test(name) ? `${owner}[${name}]` : `${owner}.${name}`;
}

/** For a name that a function closes over, where the engine does not show its value. */
export function refuseWithoutScopes(context: Context, name: string): never {
  const { source } = context.frame;
  const list = `{ ${freeNamesOf(source.root)
    .filter((each) => !context.global(each))
    .join(', ')} }`;
  const call =
    context.signature.shape === 'single'
      ? `singleTask(${list}, (${list}) => …)`
      : `parallelFor(range, ${list}, (i, ${list}) => …)`;
  const inKernel = context.signature.hasCaptureList
    ? `Add ${list} to the capture list, and to the kernel's last parameter`
    : `Give it a capture list: ${call}`;
  refuseWith(
    { isFinal: true },
    `'${name}' is from outside the function, and this runtime has no inspector to read it with`,
    source.owner < 0 ? inKernel : `Give the helper a capture list: deviceFunction(${list}, (${list}) => …)`,
  );
}

function remedyForNative(name: string): string {
  if (/\bAtomics\./.test(name)) return 'Use sycl.atomicRef(array, index), whose methods include fetchAdd';
  if (/\bparse(Int|Float)$/.test(name)) return 'To drop a fraction, use Math.trunc';
  if (/\b(Map|Set|get|set|has|add|delete|[gs]et\w+\d+)$/.test(name))
    return 'A kernel has no Map, Set or DataView. Use an object, an array or a typed array';
  return 'Write a plain function that does the same, or call it before the submit and use its result';
}

/** A function with no text. Code may ask whether it exists, and never call it. */
export function nativeFunction(name: string): Builtin {
  const refuseUse = (): never =>
    refuse(`'${name}' is bound or built in, so a kernel has no text for it`, remedyForNative(name));
  return { kind: 'builtin', name: `'${name}'`, key: `native ${name}`, call: refuseUse, construct: refuseUse };
}
