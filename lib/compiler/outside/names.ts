// What to call a capture in a message.
import type { Context } from '../lower/context.js';
import type { CaptureType } from '../signature.js';
import { refuseWith } from '../source.js';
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
