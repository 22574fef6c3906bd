// The memory in which a kernel finds its tables, and the outside numbers for which it has no arguments left.
import { Span } from '../../backend/operations.js';
import { type CaptureType, cellTypeOf } from '../../compiler/signature.js';
import { roundUp } from '../../support/sizes.js';
import { allocateArrayBuffer, arrayOver } from '../../support/typed-arrays.js';
import type { CommandGroup } from '../submit/command-group.js';
import { type Capture, rowsOfCapture, unset } from './capture.js';
import { lendToDevice } from './ordinary-arrays.js';
import type { Request } from './request.js';

export interface Tables {
  readonly span: Span;
  /** By a column's capture, the index of its first cell. */
  readonly starts: ReadonlyMap<number, number>;
}

const cellArrays = {
  int: Int32Array,
  long: BigInt64Array,
  ulong: BigUint64Array,
  float: Float32Array,
  double: Float64Array,
};

/** A column has one more cell than rows, so that an empty array's first element can be read and dropped. */
export function tablesOf(
  group: CommandGroup,
  { variant: { signature, translation, kernels }, captures }: Request,
): Tables {
  const plans = kernels.flatMap(({ entry }) => entry.parameters);
  const columns = new Set(plans.flatMap(({ source, capture }) => (source === 'column' ? capture : [])));
  let bytes = 0;
  const parts = [...translation.spilledNumbers, ...columns].map((index) => {
    const capture = captures[index] as Capture;
    const [rows, start] = [rowsOfCapture(capture), bytes];
    const Cells =
      cellArrays[cellTypeOf(signature.captures[index] as CaptureType, signature.device.hasDouble)];
    bytes += roundUp((rows.length + Number(capture.isColumn)) * Cells.BYTES_PER_ELEMENT, 8);
    return { index, rows, start, Cells };
  });
  const buffer = allocateArrayBuffer(bytes);
  for (const { rows, start, Cells } of parts) {
    const cells = new Cells(buffer, start, rows.length);
    const convert = Cells === BigInt64Array || Cells === BigUint64Array ? BigInt : Number;
    rows.forEach((row, i) => row !== unset && (cells[i] = convert(row as number)));
  }
  const memory = lendToDevice(group, arrayOver(buffer), 8);
  return {
    span: new Span(memory, 0, bytes),
    starts: new Map(parts.map(({ index, start, Cells }) => [index, start / Cells.BYTES_PER_ELEMENT])),
  };
}
