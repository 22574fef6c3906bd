// Plain sums on a CPU, in OpenCL C, since its compiler cannot make vector code this good from single numbers.
import { type KernelBundle, NdRange } from '../index.js';
import type { Operand } from './operands.js';
import type { Run } from './run.js';
import { sumSource } from './sum-source.js';

/** Signed integers wrap to the same bits as unsigned ones, whose overflow C defines. */
const numberTypes: Record<string, string> = {
  Int32Array: 'uint',
  Uint32Array: 'uint',
  BigInt64Array: 'ulong',
  BigUint64Array: 'ulong',
  Float32Array: 'float',
  Float64Array: 'double',
};

/** A chunk of a scan stays in a core's own cache between its two readings. */
const chunkLengthOf = ({ type }: Operand): number => 2 ** 18 / type.BYTES_PER_ELEMENT;

/** Undefined where these kernels do not serve. Their sums are of the input's type. */
export function sumKernelsFor(
  run: Run,
  input: Operand,
  operator: string | undefined,
): KernelBundle | undefined {
  const type = numberTypes[input.typeName];
  if (run.form !== 'cpu' || operator !== 'plus' || !type) return undefined;
  run.requireSupportFor(input);
  return run.programs.build(sumSource, {
    NUMBER: type,
    VECTOR: `${type}16`,
    IS_DOUBLE: type === 'double',
    CHUNK: chunkLengthOf(input),
  });
}

function numberFor({ isBig, isFloat }: Operand, value?: number | bigint): number | bigint {
  if (isBig) return BigInt.asUintN(64, BigInt(value ?? 0));
  return isFloat ? (value ?? -0) : Number(value ?? 0) >>> 0;
}

export interface Scanned {
  readonly input: Operand;
  readonly output: Operand;
  /** Undefined for an inclusive scan that starts with its first element. */
  readonly init: number | undefined;
  readonly isExclusive: boolean;
}

/** One pass over memory, in one kernel. */
export function scanSums(
  run: Run,
  kernels: KernelBundle,
  { input, output, init, isExclusive }: Scanned,
): void {
  const chunks = Math.ceil(input.length / chunkLengthOf(input));
  // A counter of the chunks that are taken, and three words for each.
  const board = chunks > 1 ? run.scratch(Uint32Array, 1 + 3 * chunks) : null;
  if (board) run.step((h) => h.fill(board, 0));
  run.step((h) => {
    const arrays = [input.use(h, 'read'), output.use(h, 'write'), board];
    const numbers = [input.length, numberFor(input), +isExclusive, numberFor(input, init)];
    const workers = new NdRange(Math.min(chunks, run.programs.units), 1);
    h.parallelFor(workers, kernels.getKernel('scanChunks'), [...arrays, ...numbers]);
  });
}
