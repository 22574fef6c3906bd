import { type Event, type Events, type Handler, type Kernel, NdRange, type Queue } from '../index.js';
import { withArticle } from '../support/errors.js';
import { roundUp } from '../support/sizes.js';
import { forCpus, forGpus } from './gemm-sources.js';
import {
  type AlgorithmOptions,
  type Data,
  Operand,
  checkOptions,
  invalid,
  optionsAmong,
} from './operands.js';
import { Run } from './run.js';

/** For `c = alpha * a * b + beta * c`, with each matrix stored row after row. */
export interface GemmArguments<
  T extends Float32Array | Float64Array = Float32Array,
> extends AlgorithmOptions {
  /** The rows of `c`. */
  m: number;
  /** The columns of `c`. */
  n: number;
  /** The terms of each sum. */
  k: number;
  /** m by k, or k by m with `transposeA`. */
  a: Data<T>;
  /** k by n, or n by k with `transposeB`. */
  b: Data<T>;
  c: Data<T>;
  /** By default, 1. With 0, `a` and `b` are not read. */
  alpha?: number;
  /** By default, 0, with which `c` is not read. */
  beta?: number;
  transposeA?: boolean;
  transposeB?: boolean;
}

interface Product
  extends Record<'m' | 'n' | 'k' | 'alpha' | 'beta', number>, Record<'a' | 'b' | 'c', Operand> {
  /** To the next row of A and its next term, and to the next column of B and its next term. */
  readonly steps: readonly [number, number, number, number];
}

/** Some terms of every sum. Each slab after the first adds to what is there. */
interface Slab {
  readonly first: number;
  readonly depth: number;
  readonly beta: number;
}

function slabsOf({ k, beta }: Product, deepest: number): Slab[] {
  return Array.from({ length: Math.ceil(k / deepest) }, (_, i) => ({
    first: i * deepest,
    depth: Math.min(deepest, k - i * deepest),
    beta: i === 0 ? beta : 1,
  }));
}

const useResult = (h: Handler, c: Operand, beta: number): ReturnType<Operand['use']> =>
  c.use(h, beta === 0 ? 'write' : 'read_write');

function definesFor({ typeName }: Operand): { REAL: 'float' | 'double'; IS_DOUBLE: boolean } {
  const isDouble = typeName === 'Float64Array';
  return { REAL: isDouble ? 'double' : 'float', IS_DOUBLE: isDouble };
}

/** The terms whose panels stay in the cache, the part of A that does, and the most that is packed at once. */
const blocking = {
  depth: 256,
  bytesOfA: 2 ** 18,
  packedElements: 2 ** 25,
};

function multiplyOnCpu(run: Run, product: Product): void {
  const { m, n, a, b, c, alpha, steps } = product;
  const defines = definesFor(c);
  const bytes = c.type.BYTES_PER_ELEMENT;
  const lanes = Math.min(16, Math.max(2, run.queue.device.getInfo(`native_vector_width_${defines.REAL}`)));
  // Processors with vectors of 64 bytes have 32 registers for them, and the others may have only 16.
  const [rows, vectors] = lanes * bytes >= 64 ? [6, 4] : [6, 2];
  const columns = lanes * vectors;
  const bundle = run.programs.build(forCpus, {
    ...defines,
    VECTOR: defines.REAL + lanes,
    LANES: lanes,
    ROWS: rows,
    VECTORS: vectors,
    DEPTH: blocking.depth,
  });

  const [height, width] = [roundUp(m, rows), roundUp(n, columns)];
  const deepest = Math.min(product.k, Math.max(16, Math.floor(blocking.packedElements / (height + width))));
  const [packedA, packedB] = [run.scratch(c.type, height * deepest), run.scratch(c.type, width * deepest)];
  // Blocks are equal, and numerous enough to give every unit several.
  const down = Math.ceil((m * blocking.depth * bytes) / blocking.bytesOfA);
  const across = Math.min(
    width / columns,
    roundUp(Math.ceil((8 * run.programs.units) / down), run.programs.units),
  );
  const [blockRows, blockColumns] = [roundUp(m / down, rows), roundUp(n / across, columns)];
  const blocks = new NdRange([Math.ceil(n / blockColumns), Math.ceil(m / blockRows)], [1, 1]);

  for (const { first, depth, beta } of slabsOf(product, deepest)) {
    const panels = new NdRange([Math.ceil(depth / blocking.depth), height / rows + width / columns], [1, 1]);
    run.step((h) =>
      h.parallelFor(panels, bundle.getKernel('pack'), [
        a.use(h, 'read'),
        b.use(h, 'read'),
        packedA,
        packedB,
        m,
        n,
        first,
        depth,
        ...steps,
      ]),
    );
    run.step((h) =>
      h.parallelFor(blocks, bundle.getKernel('multiply'), [
        packedA,
        packedB,
        useResult(h, c, beta),
        m,
        n,
        depth,
        blockRows,
        blockColumns,
        alpha,
        beta,
      ]),
    );
  }
}

/** Short launches keep a GPU that also draws the screen from being reset. */
const deepestOnGpu = 4096;

/** For the largest square of work-items that the device takes, and then the kernel. Gives its side too. */
function gpuKernelFor({ programs }: Run, c: Operand): [Kernel, number] {
  const [rows, columns] = programs.device.getInfo('max_work_item_sizes').slice(-2) as [number, number];
  let groupLimit = programs.device.getInfo('max_work_group_size');
  // Two tiles of 8 terms, as in the source.
  const localBytes = (side: number): number => 2 * 8 * (4 * side + 1) * c.type.BYTES_PER_ELEMENT;
  const fits = (side: number): boolean =>
    side === 1 ||
    (side ** 2 <= groupLimit && side <= Math.min(rows, columns) && localBytes(side) <= programs.localBytes);
  for (let side = 16; ; side /= 2) {
    if (!fits(side)) continue;
    const bundle = programs.build(forGpus, { ...definesFor(c), SIDE: side });
    groupLimit = programs.groupLimitOf(bundle);
    if (fits(side)) return [bundle.getKernel('multiply'), side];
  }
}

function multiplyOnGpu(run: Run, product: Product): void {
  const { m, n, a, b, c, alpha, steps } = product;
  const [kernel, side] = gpuKernelFor(run, c);
  const range = new NdRange([roundUp(m / 4, side), roundUp(n / 4, side)], [side, side]);
  for (const { first, depth, beta } of slabsOf(product, deepestOnGpu)) {
    run.step((h) =>
      h.parallelFor(range, kernel, [
        a.use(h, 'read'),
        b.use(h, 'read'),
        useResult(h, c, beta),
        m,
        n,
        first,
        depth,
        ...steps,
        alpha,
        beta,
      ]),
    );
  }
}

/** For the host device, and for sums of no terms. */
function multiplyPlainly(run: Run, { m, n, k, a, b, c, alpha, beta, steps }: Product): void {
  const [alongA, downA, alongB, downB] = steps;
  run.step((h) => {
    const captures = {
      a: a.use(h, 'read'),
      b: b.use(h, 'read'),
      c: useResult(h, c, beta),
      n,
      k,
      alpha,
      beta,
      alongA,
      downA,
      alongB,
      downB,
    };
    h.parallelFor(
      [m, n],
      captures,
      function multiply([row, column], { a, b, c, n, k, alpha, beta, alongA, downA, alongB, downB }) {
        let sum = 0;
        for (let term = 0; term < k; term++)
          sum += (a[row * alongA + term * downA] as number) * (b[column * alongB + term * downB] as number);
        c[row * n + column] =
          (k > 0 ? alpha * sum : 0) + (beta === 0 ? 0 : beta * (c[row * n + column] as number));
      },
    );
  });
}

const argumentNames = ['m', 'n', 'k', 'a', 'b', 'c', 'alpha', 'beta', 'transposeA', 'transposeB'] as const;

function productFrom(given: Partial<GemmArguments<Float32Array | Float64Array>>): Product {
  const { m = NaN, n = NaN, k = NaN, alpha = 1, beta = 0, transposeA = false, transposeB = false } = given;
  if (![m, n, k].every((size) => Number.isSafeInteger(size) && size >= 0))
    throw invalid("gemm's m, n and k must be whole numbers, 0 or more.");
  if (typeof alpha !== 'number' || typeof beta !== 'number')
    throw invalid("gemm's alpha and beta must be numbers.");
  if (typeof transposeA !== 'boolean' || typeof transposeB !== 'boolean')
    throw invalid("gemm's transposeA and transposeB must be true or false.");
  const [a, b, c] = (['a', 'b', 'c'] as const).map((name) => new Operand(given[name], `gemm's ${name}`)) as [
    Operand,
    Operand,
    Operand,
  ];
  if (!['Float32Array', 'Float64Array'].includes(c.typeName))
    throw invalid(`gemm takes a Float32Array or a Float64Array, not ${withArticle(c.typeName)}.`);
  a.requireLength(m * k, 'which is m × k');
  b.requireLength(k * n, 'which is k × n');
  c.requireLength(m * n, 'which is m × n');
  for (const factor of [a, b]) {
    factor.requireTypeOf(c);
    c.requireApartFrom(factor);
  }
  const steps = [...(transposeA ? [1, m] : [k, 1]), ...(transposeB ? [k, 1] : [1, n])] as [
    number,
    number,
    number,
    number,
  ];
  return { m, n, k: alpha === 0 ? 0 : k, a, b, c, alpha, beta, steps };
}

/** Multiplies matrices, in single or double precision. */
export function gemm<T extends Float32Array | Float64Array>(
  queue: Queue,
  args: GemmArguments<T>,
  options?: AlgorithmOptions,
  ...events: Events[]
): Event {
  const given = checkOptions(args, argumentNames, 'gemm');
  const dependsOn = [
    given.dependsOn ?? [],
    optionsAmong([options, ...events], [], 'gemm').dependsOn ?? [],
  ].flat();
  const product = productFrom(given);
  return Run.submit(queue, dependsOn, (run) => {
    run.requireSupportFor(product.c);
    if (product.c.length === 0) return;
    if (run.form === 'host' || product.k === 0) multiplyPlainly(run, product);
    else (run.form === 'cpu' ? multiplyOnCpu : multiplyOnGpu)(run, product);
  });
}
