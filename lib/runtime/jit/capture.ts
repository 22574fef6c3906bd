// One entry of a capture list, or a part of one.
import type { LocalMemory, Span } from '../../backend/operations.js';
import type { CaptureType } from '../../compiler/signature.js';
import type { StructLayout } from '../../support/struct-layout.js';
import type { ElementType } from '../../support/typed-arrays.js';

export interface CapturedArray {
  readonly element: ElementType;
  /** The span starts where its memory does, so that no driver need make a sub-buffer. */
  readonly memory: Span | LocalMemory | null;
  /** In elements, as are the others. */
  readonly offset: number;
  readonly extents: readonly number[];
  /** The extents of the whole buffer. */
  readonly shape: readonly number[];
}

export class Capture implements CaptureType {
  width = 0;
  dimensions = 0;
  isReadOnly = false;
  layout: StructLayout | undefined = undefined;
  array: CapturedArray | undefined = undefined;

  constructor(
    readonly name: string,
    readonly parent: number,
    readonly kind: CaptureType['kind'],
    readonly detail: string,
    readonly value: unknown,
  ) {}
}

export function strideOf({ shape }: CapturedArray, axis: number): number {
  return axis + 1 < shape.length ? (shape[axis + 1] as number) * (shape[axis + 2] ?? 1) : 1;
}

export const textOf = (fn: unknown): string => Function.prototype.toString.call(fn);
