// Plain sums on a CPU, in OpenCL C, since its compiler cannot make vector code this good from single numbers.
import { type KernelArgument, type KernelBundle, NdRange } from '../index.js';
import type { Operand } from './operands.js';
import type { Run } from './run.js';

const source = `
#if IS_DOUBLE
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#endif
typedef VECTOR LooseVector __attribute__((aligned(sizeof(NUMBER))));
#define SHARE(bytes, index) ((global NUMBER*)(bytes) + (index) * share)
#define COUNT(index) min(share, length - (index) * share)

// Four parts are read side by side, which keeps more reads on their way.
NUMBER sumOf(global const NUMBER* input, size_t count) {
  global const LooseVector* from = (global const LooseVector*)input;
  const size_t part = count / 64;
  // Of floats, only -0 leaves every number as it is.
  VECTOR a = -(NUMBER)0, b = a, c = a, d = a;
  for (size_t i = 0; i < part; i++) {
    a += from[i];
    b += from[i + part];
    c += from[i + 2 * part];
    d += from[i + 3 * part];
  }
  a = (a + b) + (c + d);
  a.lo += a.hi;
  a.lo.lo += a.lo.hi;
  NUMBER total = (a.s0 + a.s1) + (a.s2 + a.s3);
  for (size_t i = 64 * part; i < count; i++) total += input[i];
  return total;
}

// Given a constant for \`zero\`, LLVM shifts lanes with vpexpand, which takes over twice as long on AMD's processors.
NUMBER scan(global const NUMBER* input, global NUMBER* output, size_t count, NUMBER sum, NUMBER zero, int isExclusive) {
  const VECTOR zeros = zero;
  VECTOR before = sum;
  for (size_t i = 0; i < count / 16; i++) {
    VECTOR v = ((global const LooseVector*)input)[i];
    v += (VECTOR)(zeros.s0, v.lo, v.s89ab, v.scde);
    v += (VECTOR)(zeros.s01, v.lo, v.s89ab, v.scd);
    v += (VECTOR)(zeros.s0123, v.lo, v.s89ab);
    v += (VECTOR)(zeros.lo, v.lo);
    ((global LooseVector*)output)[i] = before + (isExclusive ? (VECTOR)(zeros.s0, v.lo, v.s89ab, v.scde) : v);
    before += v.sf;
    READ_AHEAD(input + 16 * i + 4096 / sizeof(NUMBER));
  }
  sum = before.s0;
  for (size_t i = count / 16 * 16; i < count; i++) {
    const NUMBER next = sum + input[i];
    output[i] = isExclusive ? sum : next;
    sum = next;
  }
  return sum;
}

kernel void sumShares(global const void* input, global void* totals, ulong length, ulong share) {
  const size_t own = get_global_id(0);
  ((global NUMBER*)totals)[own] = sumOf(SHARE(input, own), COUNT(own));
}

kernel void beginScan(global const void* input, global void* output, global void* totals, ulong length, ulong share,
                      NUMBER zero, int isExclusive, NUMBER init) {
  const size_t own = get_global_id(0);
  ((global NUMBER*)totals)[own] = own == 0 ? scan(input, output, COUNT(0), init, zero, isExclusive)
                                           : sumOf(SHARE(input, own), COUNT(own));
}

kernel void finishScan(global const void* input, global void* output, global const void* totals, ulong length,
                       ulong share, NUMBER zero, int isExclusive) {
  const size_t own = get_global_id(0) + 1;
  NUMBER sum = zero;
  for (size_t k = 0; k < own; k++) sum += ((global const NUMBER*)totals)[k];
  scan(SHARE(input, own), SHARE(output, own), COUNT(own), sum, zero, isExclusive);
}
`;

/** Signed integers wrap to the same bits as unsigned ones, whose overflow C defines. */
const numberTypes: Record<string, string> = {
  Int32Array: 'uint',
  Uint32Array: 'uint',
  BigInt64Array: 'ulong',
  BigUint64Array: 'ulong',
  Float32Array: 'float',
  Float64Array: 'double',
};

/** Undefined where these kernels do not serve. Their sums are of the input's type. */
export function sumKernelsFor(
  run: Run,
  input: Operand,
  operator: string | undefined,
): KernelBundle | undefined {
  const type = numberTypes[input.typeName];
  if (run.form !== 'cpu' || operator !== 'plus' || !type) return undefined;
  run.requireSupportFor(input);
  return run.programs.build(source, { NUMBER: type, VECTOR: `${type}16`, IS_DOUBLE: type === 'double' });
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

/** There is one share more than there are units: the first is scanned while all but the last are added up. */
export function scanSums(
  run: Run,
  kernels: KernelBundle,
  { input, output, init, isExclusive }: Scanned,
): void {
  const { share, workers } = run.shares(input.length, 1 + 1 / run.programs.units);
  const totals = run.scratch(input.type, Math.max(1, workers - 1));
  const launch = (name: string, ...more: KernelArgument[]): unknown =>
    run.step((h) => {
      const arrays = [input.use(h, 'read'), output.use(h, 'write'), totals];
      const numbers = [input.length, share, numberFor(input), +isExclusive, ...more];
      h.parallelFor(new NdRange(totals.length, 1), kernels.getKernel(name), [...arrays, ...numbers]);
    });
  launch('beginScan', numberFor(input, init));
  if (workers > 1) launch('finishScan');
}
