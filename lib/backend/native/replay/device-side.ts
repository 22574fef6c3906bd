// A command list on the device's side of copied USM, so that a replay uploads and downloads no more than its steps
// would one by one.
import { contiguous } from '../../../support/region.js';
import { Segments } from '../../../support/segments.js';
import { CommandList, type ListStep, type Operation, type ReplayOperation } from '../../operations.js';
import { onDeviceSide } from '../mirror/mirrors.js';
import type { Residency, Use } from '../mirror/residency.js';

interface Usage {
  /** That of the first use. Undefined for bytes that have none. */
  needsContents: boolean | undefined;
  isWritten: boolean;
}

const uploadStep: ListStep = { operation: undefined, label: 'An upload of USM' };

/** Uses that follow one another, as uses that do not overlap. Bytes that are first replaced need no upload. */
function condense(uses: readonly Use[]): Use[] {
  const usages = new Map<Residency, Segments<Usage>>();
  for (const { residency, region, needsContents, isWritten } of uses) {
    const segments =
      usages.get(residency) ??
      new Segments<Usage>(residency.byteLength, { needsContents: undefined, isWritten: false });
    usages.set(residency, segments);
    for (const { state } of segments.covering(region)) {
      state.needsContents ??= needsContents;
      state.isWritten ||= isWritten;
    }
  }
  return [...usages].flatMap(([residency, segments]) => {
    segments.join((a, b) => a.needsContents === b.needsContents && a.isWritten === b.isWritten);
    return segments
      .covering(contiguous(0, residency.byteLength))
      .flatMap(({ start, end, state: { needsContents, isWritten } }) =>
        needsContents === undefined
          ? []
          : { residency, region: contiguous(start, end - start), needsContents, isWritten },
      );
  });
}

export class DeviceSide {
  /** It has one more open step, at its start, for the uploads. */
  readonly #list: CommandList;
  /** The uses of the fixed steps before, between and after the open ones. */
  readonly #stretches: Use[][];

  constructor({ steps }: CommandList) {
    const stretches: Use[][] = [[]];
    const direct = steps.map(({ operation, label }) => {
      if (!operation) stretches.push([]);
      return { operation: operation && onDeviceSide(operation, stretches.at(-1) as Use[]), label };
    });
    this.#list = new CommandList([uploadStep, ...direct]);
    this.#stretches = stretches.map(condense);
  }

  replay(fillings: readonly Operation[], uses: Use[]): ReplayOperation {
    const all = [...(this.#stretches[0] as Use[])];
    const direct = fillings.map((filling, index) => {
      const operation = onDeviceSide(filling, all);
      for (const use of this.#stretches[index + 1] as Use[]) all.push(use);
      return operation;
    });
    for (const use of fillings.length > 0 ? condense(all) : all) uses.push(use);
    return { kind: 'replay', list: this.#list, fillings: [{ kind: 'marker' }, ...direct] };
  }

  release(): void {
    this.#list.release();
  }
}

/** For a replay that a `DeviceSide` has made. */
export function withUploads(replay: ReplayOperation, uploads: readonly Operation[]): ReplayOperation {
  return { ...replay, fillings: replay.fillings.with(0, { kind: 'sequence', steps: uploads }) };
}
