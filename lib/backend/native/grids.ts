// Chooses work-groups for plain ranges. Left to itself, a driver runs a prime size in groups of one.
import { largestDivisor } from '../../support/sizes.js';
import type { CompiledKernel, KernelOperation } from '../operations.js';
import { groupLimitFor } from '../pocl/stack.js';
import type { Grid } from './command-block.js';
import type { NativeDevice } from './context.js';
import type { NativeKernel } from './program.js';

type Triple = readonly [number, number, number];

const origin: Triple = [0, 0, 0];

// Drivers for CPUs compile a kernel again for each group size, so the choices are few.
const cpuWidths = [4096, 1024, 128, 16];
const gpuWidths = [256, 128, 64, 32];

const wideEnough = 64;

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

function originOf({ kernel, offset }: KernelOperation): Triple {
  if (!offset) return origin;
  const [column = 0, row = 0, slice = 0] = offset.toReversed();
  return [column, row, kernel.thirdOffset === 'size' ? 0 : slice];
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
  #previous:
    (Pick<KernelOperation, 'kernel' | 'global' | 'local' | 'offset'> & { grids: Grid[] }) | undefined;

  constructor(private readonly device: NativeDevice) {
    this.#isCpu = device.has('cpu');
    this.#fewestGroups = (device.info('max_compute_units') ?? 1) * (this.#isCpu ? 4 : 1);
    this.#itemLimits = driverOrder(device.info('max_work_item_sizes') ?? [1]);
  }

  /** One launch, or two that cover the range between them. */
  plan(operation: KernelOperation): readonly Grid[] {
    const { kernel, global, local, offset } = operation;
    const previous = this.#previous;
    if (
      previous?.kernel === kernel &&
      sameSizes(previous.global, global) &&
      sameSizes(previous.local, local) &&
      sameSizes(previous.offset, offset)
    ) {
      return previous.grids;
    }
    const dimensions = global.length;
    const first = originOf(operation);
    const grids = local
      ? [{ dimensions, offset: first, global: driverOrder(global), local: driverOrder(local) }]
      : this.#planPlain(kernel, dimensions, driverOrder(global), first);
    for (const grid of grids) (kernel.backend as NativeKernel).checkLaunch?.(this.device, kernel, grid);
    this.#previous = { kernel, global, local, offset, grids };
    return grids;
  }

  #planPlain(kernel: CompiledKernel, dimensions: number, global: Triple, first: Triple): Grid[] {
    const [columns, rows, slices] = global;
    const items = columns * rows * slices;
    // Groups stay small enough to give every compute unit work.
    const groupLimit = Math.min(
      kernel.backend.info(this.device).work_group_size,
      groupLimitFor(this.device, kernel),
      items / this.#fewestGroups,
    );
    const cannotTell = kernel.geometry === 'free' || (kernel.geometry === 'sized' && dimensions < 3);
    const canSplit = cannotTell && first[0] + columns <= this.device.offsetLimit;
    const widthLimit = Math.min(groupLimit, this.#itemLimits[0], columns);
    const width = this.#chooseWidth(columns, widthLimit, canSplit, items >= worthSplitting);
    const rest = columns % width;
    const parts: Triple[] = [
      [0, columns - rest, width],
      [columns - rest, rest, this.#isCpu ? 1 : rest],
    ];
    const passesSize = kernel.geometry === 'sized' && rest > 0;
    return parts
      .filter(([, count]) => count > 0)
      .map(([start, count, partWidth]) => ({
        dimensions: passesSize ? 3 : dimensions,
        offset: [first[0] + start, first[1], passesSize ? columns : first[2]],
        global: [count, rows, slices],
        local: [partWidth, this.#height(rows, partWidth, groupLimit), 1],
      }));
  }

  /** The width divides `columns`, unless the range can be split and is large enough for that to pay. */
  #chooseWidth(columns: number, limit: number, canSplit: boolean, isLarge: boolean): number {
    const widths = (this.#isCpu ? cpuWidths : gpuWidths).filter((width) => width <= limit);
    // The rest runs in narrow groups, so it should be a small share of the work.
    const leaving = (share: number): number | undefined =>
      widths.find((width) => columns % width <= columns * share);
    const exact = leaving(0);
    if (exact && exact >= wideEnough) return exact;
    if (this.#isCpu && !isLarge) return exact ?? 1;
    const split = canSplit && isLarge ? (leaving(1 / 256) ?? leaving(1 / 32) ?? leaving(1 / 8)) : undefined;
    return split ?? largestDivisor(columns, Math.min(limit, 1024));
  }

  /** Narrow groups are filled up with rows. */
  #height(rows: number, width: number, groupLimit: number): number {
    const wanted = this.#isCpu ? 16 : 256;
    return largestDivisor(rows, Math.min(Math.min(wanted, groupLimit) / width, this.#itemLimits[1]));
  }
}
