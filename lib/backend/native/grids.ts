// Chooses work-groups for plain ranges. Left to itself, a driver runs a prime size in groups of one.
import type { BackendDevice } from '../contract.js';
import type { CompiledKernel, KernelOperation } from '../operations.js';
import type { Grid } from './command-block.js';

type Triple = readonly [number, number, number];

const origin: Triple = [0, 0, 0];

// Drivers for CPUs compile a kernel again for each group size, so the choices are few.
const cpuWidths = [1024, 128, 16];
const gpuWidths = [256, 128, 64, 32];

// Below this many work-items, a second launch costs more than narrow groups do.
const worthSplitting = 2048;

function driverOrder(sizes: readonly number[]): Triple {
  const last = sizes.length - 1;
  return [
    sizes[last] as number,
    last > 0 ? (sizes[last - 1] as number) : 1,
    last > 1 ? (sizes[0] as number) : 1,
  ];
}

function largestDivisor(size: number, limit: number): number {
  let divisor = Math.max(1, Math.floor(Math.min(size, limit)));
  while (size % divisor !== 0) divisor--;
  return divisor;
}

function sameSizes(a: readonly number[] | undefined, b: readonly number[] | undefined): boolean {
  if (!a || !b) return a === b;
  return a.length === b.length && a[0] === b[0] && a[1] === b[1] && a[2] === b[2];
}

export class GridPlanner {
  readonly #isCpu: boolean;
  readonly #fewestGroups: number;
  readonly #itemLimits: Triple;
  /** A loop mostly repeats its launch. */
  #previous: (Pick<KernelOperation, 'kernel' | 'global' | 'local'> & { grids: Grid[] }) | undefined;

  constructor(private readonly device: BackendDevice) {
    this.#isCpu = device.has('cpu');
    this.#fewestGroups = (device.info('max_compute_units') ?? 1) * (this.#isCpu ? 4 : 1);
    this.#itemLimits = driverOrder(device.info('max_work_item_sizes') ?? [1]);
  }

  /** One launch, or two that cover the range between them. */
  plan({ kernel, global, local }: KernelOperation): readonly Grid[] {
    const previous = this.#previous;
    if (
      previous?.kernel === kernel &&
      sameSizes(previous.global, global) &&
      sameSizes(previous.local, local)
    ) {
      return previous.grids;
    }
    const dimensions = global.length;
    const grids = local
      ? [{ dimensions, offset: origin, global: driverOrder(global), local: driverOrder(local) }]
      : this.#planPlain(kernel, dimensions, driverOrder(global));
    this.#previous = { kernel, global, local, grids };
    return grids;
  }

  #planPlain(kernel: CompiledKernel, dimensions: number, global: Triple): Grid[] {
    const [columns, rows, slices] = global;
    const items = columns * rows * slices;
    // Groups stay small enough to give every compute unit work.
    const groupLimit = Math.min(kernel.backend.info(this.device).work_group_size, items / this.#fewestGroups);
    const widthLimit = Math.min(groupLimit, this.#itemLimits[0], columns);
    const widths = (this.#isCpu ? cpuWidths : gpuWidths).filter((width) => width <= widthLimit);
    const gridOf = (start: number, count: number, width: number): Grid => ({
      dimensions,
      offset: [start, 0, 0],
      global: [count, rows, slices],
      local: [width, this.#height(rows, width, groupLimit), 1],
    });

    const exact = widths.slice(0, 2).find((width) => columns % width === 0);
    if (exact) return [gridOf(0, columns, exact)];
    const canSplit = kernel.geometry === 'free' || (kernel.geometry === 'sized' && dimensions < 3);
    // The rest is at most an eighth of the work, since it runs in narrow groups.
    const width = widths.find((candidate) => (columns % candidate) * 8 <= columns);
    if (!canSplit || !width || items < worthSplitting || columns % width === 0) {
      const isTiny = this.#isCpu && items < worthSplitting;
      const narrow = widths.find((candidate) => columns % candidate === 0) ?? 1;
      return [gridOf(0, columns, isTiny ? narrow : largestDivisor(columns, Math.min(widthLimit, 1024)))];
    }

    const rest = columns % width;
    const restWidth = this.#isCpu ? 1 : rest;
    const parts = [gridOf(0, columns - rest, width), gridOf(columns - rest, rest, restWidth)];
    if (kernel.geometry === 'free') return parts;
    return parts.map((part) => ({ ...part, dimensions: 3, offset: [part.offset[0], 0, columns] }));
  }

  /** Narrow groups are filled up with rows. */
  #height(rows: number, width: number, groupLimit: number): number {
    const wanted = this.#isCpu ? 16 : 256;
    return largestDivisor(rows, Math.min(Math.min(wanted, groupLimit) / width, this.#itemLimits[1]));
  }
}
