// A launch of a TypeScript kernel, once its arguments have been read.
import { type GroupCall, absentExtent } from '../../compiler/signature.js';
import { SyclError } from '../../support/errors.js';
import type { Capture } from './capture.js';
import type { Variant } from './variant.js';

export interface Request {
  readonly variant: Variant;
  /** The user's function. */
  readonly kernel: object;
  /** Set at the launch, if the kernel draws random numbers. */
  randomKey: readonly number[] | undefined;
  readonly captures: readonly Capture[];
  readonly global: readonly number[];
  readonly local: readonly number[] | undefined;
  readonly offset: readonly number[] | undefined;
  /** An algorithm's kernel, whose work-groups may be smaller than `local`. */
  readonly isElastic: boolean;
}

export function absenceError({ name, scope, excerpt }: GroupCall): SyclError {
  const group = scope === 'sub_group' ? 'a sub-group' : 'a group';
  return new SyclError(
    'kernel',
    `Only some work-items of ${group} reached ${name}. All of them must, or a device may hang.${excerpt}`,
  );
}

export function boundsError(array: string, index: number, extent: number): SyclError {
  if (extent === absentExtent)
    return new SyclError('kernel', `The kernel used a property of null or undefined.${array}`);
  return new SyclError(
    'accessor',
    `The index ${index} is outside ${array}, whose length there is ${extent}.`,
  );
}
