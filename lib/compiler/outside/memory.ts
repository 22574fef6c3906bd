// The arrays and images that a kernel is given.
import { type ImageParts, imageObject } from '../builtins/images.js';
import type { ValueType } from '../ir/types.js';
import type { Context } from '../lower/context.js';
import { elementOf, storageTypes } from '../lower/elements.js';
import { structElement } from '../lower/structs.js';
import { type Scalar, type Value, type View, constant } from '../lower/values.js';
import { arrayId } from '../lower/views.js';
import type { Parameters } from '../parameters.js';
import type { CaptureType, ParameterPlan } from '../signature.js';
import type { OutsideNumbers } from './numbers.js';

const alignedTypes: Record<number, ValueType> = { 1: 'uchar', 2: 'ushort', 4: 'uint' };

export class OutsideMemory {
  constructor(
    private readonly context: Context,
    private readonly parameters: Parameters,
    private readonly numbers: OutsideNumbers,
  ) {}

  array(capture: number, name: string): View {
    const { context, parameters } = this;
    const { kind, detail, dimensions, width, isReadOnly, layout } = context.signature.captures[
      capture
    ] as CaptureType;
    const size = (source: ParameterPlan['source'], axis = 0): Scalar =>
      this.numbers.sizeOf(capture, source, axis);
    // A driver aligns local memory for the pointer's type, and no field is wider than a ulong.
    const storage = layout ? (alignedTypes[layout.alignment] ?? 'ulong') : (storageTypes[detail] ?? 'int');
    return {
      kind: 'view',
      element: layout ? structElement(layout) : elementOf(context.flow, detail),
      pointer: parameters.get(name, 'memory', storage, { space: kind as 'global' | 'local', capture }),
      id: arrayId(context, `'${name}'`),
      isValid: constant(true),
      offset: width > 0 ? size('offset') : constant(0),
      extents: Array.from({ length: dimensions }, (_, axis) => size('extent', axis)),
      strides: Array.from({ length: dimensions - 1 }, (_, axis) => size('stride', axis)),
      isReadOnly,
      captures: [capture],
      axis: 0,
      identity: { capture },
    };
  }

  image(capture: number, name: string, sampler: number | undefined): Value {
    const { context, parameters } = this;
    const { detail, dimensions, isReadOnly } = context.signature.captures[capture] as CaptureType;
    const [channel, channelCount] = detail.split(' ');
    return imageObject(context, {
      name,
      capture,
      isReadOnly,
      channel: channel as ImageParts['channel'],
      channelCount: Number(channelCount),
      image: parameters.handle(name, `${isReadOnly ? 'read' : 'write'}_only image${dimensions}d_t`, capture),
      sampler: sampler === undefined ? undefined : parameters.handle('sampler', 'sampler_t', sampler),
      size: Array.from({ length: dimensions }, (_, axis) => this.numbers.sizeOf(capture, 'extent', axis)),
    });
  }
}
