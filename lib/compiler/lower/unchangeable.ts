// Refusing writes to what a kernel cannot change.
import { refuse } from '../source.js';
import type { Context } from './context.js';
import { elementOf } from './elements.js';
import type { Heap, Outside, Value } from './values.js';

export function requireChangeable({ frozenBecause }: Heap): void {
  if (frozenBecause)
    refuse(`${frozenBecause}, so it cannot be changed`, 'Change a copy, such as [...array] or { ...object }');
}

/** Without doubles a small Float64Array is a table. This refuses a write to it for the real reason. */
export function requireDoublesFor(context: Context, array: Value | undefined): void {
  if (array?.kind === 'outside' && array.isArray && context.outside.classOf(array) === 'Float64Array')
    elementOf(context.flow, 'Float64Array');
}

export function refuseOutsideWrite(context: Context, outside: Outside): never {
  const { capture, isArray } = outside;
  const name = context.outside.nameOf(capture);
  requireDoublesFor(context, outside);
  if (isArray) {
    refuse(
      `This writes to '${name}', which is a table from outside the kernel`,
      'For results, use one typed array, outside any ordinary array. For scratch space, make the array in the kernel',
    );
  }
  refuse(
    `This writes to '${name}', an object outside the kernel that all work-items share`,
    'Make the object in the kernel, or change a copy of it. Results go in a typed array, or in sycl.reduction',
  );
}
