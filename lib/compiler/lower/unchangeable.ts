// Refusing writes to what a kernel cannot change.
import { refuse } from '../source.js';
import type { Context } from './context.js';
import { elementOf } from './elements.js';
import type { Heap, Outside } from './values.js';

export function requireChangeable({ frozenBecause }: Heap): void {
  if (frozenBecause)
    refuse(`${frozenBecause}, so it cannot be changed`, 'Change a copy, such as [...array] or { ...object }');
}

export function refuseOutsideWrite(context: Context, outside: Outside): never {
  const { capture, isArray } = outside;
  const name = context.outside.nameOf(capture);
  // Without doubles, this refuses a Float64Array for the real reason.
  if (isArray && context.outside.classOf(outside) === 'Float64Array') elementOf(context.flow, 'Float64Array');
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
