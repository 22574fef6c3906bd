// One value from outside a kernel.
import type { LocalMemory, Span } from '../../backend/operations.js';
import { type CaptureType, numberWidths } from '../../compiler/signature.js';
import type { Step } from '../../compiler/surroundings.js';
import { stateOf } from '../../support/hidden-state.js';
import type { StructLayout } from '../../support/struct-layout.js';
import { type ElementType, bufferOf } from '../../support/typed-arrays.js';
import type { BufferStorage } from '../memory/buffer-storage.js';
import type { DynamicValue } from '../memory/dynamic-value.js';
import type { Requirement } from '../memory/requirement.js';
import { Factory } from './capturables.js';

export interface CapturedArray {
  readonly element: ElementType;
  /** The span starts where its memory does, so that no driver need make a sub-buffer. */
  memory: Span | LocalMemory | null;
  /** In elements, as are the others. */
  offset: number;
  readonly extents: readonly number[];
  /** The extents of the whole buffer. */
  readonly shape: readonly number[];
  /** What it has in common with all that may overlap it. Local memory and images have none. */
  readonly owner?: object;
  /** How far into its memory an index may reach, in bytes. */
  readonly reach?: number;
  /** Set for an accessor of a buffer. */
  readonly requirement?: Requirement;
}

export class Capture implements CaptureType {
  width = 0;
  dimensions = 0;
  isReadOnly = false;
  step: Step | undefined = undefined;
  isColumn = false;
  isOrdinary = false;
  isTemporary = false;
  /** The dynamic parameters whose values it holds. */
  sources: readonly DynamicValue[] | undefined = undefined;
  layout: StructLayout | undefined = undefined;
  array: CapturedArray | undefined = undefined;

  constructor(
    readonly name: string,
    readonly parent: number,
    readonly kind: CaptureType['kind'],
    readonly detail: string,
    /** For a column, an array with a value or `unset` for each row. */
    readonly value: unknown,
  ) {}
}

/** The copy has an `array` of its own, since a launch gives an ordinary array its memory there. */
export function copyOf(
  capture: Capture,
  changes: Partial<Pick<Capture, 'name' | 'parent' | 'step' | 'value' | 'sources'>> = {},
): Capture {
  const { name, parent, step, value, sources } = { ...capture, ...changes };
  const copy = new Capture(name, parent, capture.kind, capture.detail, value);
  copy.step = step;
  copy.sources = sources;
  copy.width = capture.width;
  copy.dimensions = capture.dimensions;
  copy.isReadOnly = capture.isReadOnly;
  copy.isColumn = capture.isColumn;
  copy.isOrdinary = capture.isOrdinary;
  copy.isTemporary = capture.isTemporary;
  copy.layout = capture.layout;
  copy.array = capture.array && { ...capture.array };
  return copy;
}

/** Two native handles may be of the same memory. */
const adoptedMemory = {};

export const ownerOfStorage = (storage: BufferStorage): object =>
  storage.user ? bufferOf(storage.user.array) : storage.home ? adoptedMemory : storage;

export function strideOf({ shape }: CapturedArray, axis: number): number {
  return axis + 1 < shape.length ? (shape[axis + 1] as number) * (shape[axis + 2] ?? 1) : 1;
}

export const textOf = (fn: unknown): string => Function.prototype.toString.call(fn);

/** What a column has in the rows that belong to another variant. */
export const unset = Symbol('unset');

export const rowsOfCapture = ({ isColumn, value }: Capture): readonly unknown[] =>
  isColumn ? (value as unknown[]) : [value];

/** The function whose text a capture has. */
export const codeOf = (value: unknown): object => stateOf(value, Factory)?.make ?? (value as object);

export function widthOf(value: number): number {
  if ((value | 0) === value)
    return value > 0 ? numberWidths.positive : Object.is(value, -0) ? numberWidths.float : numberWidths.int32;
  return Number.isSafeInteger(value) ? numberWidths.safeInteger : numberWidths.float;
}

/** Numbers of different kinds never share a kernel. */
export function kindOfNumber(isLarge: boolean, width: number, hasDouble: boolean): string {
  if (hasDouble) return isLarge ? 'large' : '';
  // Without doubles, a kernel for floats would round an integer.
  return width === numberWidths.float ? 'float' : '';
}

export const fitsIn64Bits = (value: bigint): boolean => value >= -(2n ** 63n) && value < 2n ** 64n;
