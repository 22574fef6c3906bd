// Finds the translation for a launch of a TypeScript kernel, and checks the launch against it.
import { raceRefusal } from '../../compiler/races.js';
import { refusalError } from '../../compiler/report.js';
import type { DeviceTraits, LaunchType } from '../../compiler/signature.js';
import { SyclError } from '../../support/errors.js';
import { endOfIds, formatSizes, ndShapeOf, productOf, sizesOf } from '../../support/sizes.js';
import { checkGroup, checkRange, noRange } from '../actions/launch-limits.js';
import type { Capture, CapturedArray } from '../jit/capture.js';
import { groupFor } from '../jit/group-sizes.js';
import { type Launch, kernelCacheOf } from '../jit/kernel-cache.js';
import { framesFit } from '../jit/on-device.js';
import type { OutsideReader } from '../jit/outside-reader.js';
import type { Request } from '../jit/request.js';
import { surroundingsOf } from '../jit/surroundings.js';

const one = [1];

function checkSubGroupSize(size: number, { name, subGroupSizes }: DeviceTraits): void {
  if (subGroupSizes.includes(size)) return;
  throw new SyclError(
    'kernel_not_supported',
    `${name} has no sub-groups of ${size} work-items. The sizes on offer are ${subGroupSizes.join(', ')}.`,
  );
}

function rowsOf(local: readonly number[], subGroupSize: number, { lanes }: DeviceTraits): LaunchType['rows'] {
  const columns = local.at(-1) as number;
  if (lanes === 1) return 'even';
  if (columns === 1) return 'single';
  return productOf(local) > columns && columns % (subGroupSize || lanes) !== 0 ? 'ragged' : 'even';
}

function needsGroups({ variant, captures }: Request): boolean {
  const { translation, signature } = variant;
  return translation.seesGroups || signature.device.isHost || captures.some(({ kind }) => kind === 'local');
}

/** What a submit says of a launch, apart from the kernel and its captures. */
export interface Manner {
  readonly hasCaptureList: boolean;
  /** An algorithm's kernel, whose work-groups may be smaller than its range says. */
  readonly isElastic: boolean;
  readonly fusedAs?: LaunchType['fusedAs'];
}

export function requestFor(reader: OutsideReader, range: unknown, manner: Manner): Request {
  const { group, kernel } = reader;
  const { hasCaptureList, fusedAs } = manner;
  const groups = ndShapeOf(range);
  const global = range === noRange ? one : (groups?.global ?? sizesOf(range, 'The range', 'nd_range'));
  const cache = kernelCacheOf(group.queue.target);
  const subGroupSize = groups?.subGroupSize ?? 0;
  if (subGroupSize > 0) checkSubGroupSize(subGroupSize, cache.traits);
  const local = groups && (groups.local ?? groupFor(global, cache.limits));
  const offset = groups?.offset;
  const launch: Launch = {
    shape: range === noRange ? 'single' : groups ? 'groups' : 'plain',
    dimensions: global.length,
    hasOffset: offset !== undefined,
    isLarge: productOf(global) >= 2 ** 31 || (offset !== undefined && endOfIds(global, offset) >= 2 ** 31),
    sharesMemory: false,
    checksBounds: group.queue.checksBounds,
    hasExactNumbers: group.queue.hasExactNumbers,
    subGroupSize,
    rows: local ? rowsOf(local, subGroupSize, cache.traits) : 'even',
    hasGlobalFrames: false,
    hasCaptureList,
    fusedAs,
  };
  const variant = cache.variantFor(reader, launch);
  const { races } = variant.translation;
  // The members of a fused kernel have each been checked.
  if (races.length > 0 && !fusedAs && productOf(global) > 1)
    throw refusalError(
      variant.signature.name,
      races.map((race) => raceRefusal(race, reader.list)),
      surroundingsOf(reader, hasCaptureList),
    );
  const request = {
    variant,
    kernel,
    captures: reader.list,
    global,
    local,
    offset,
    isElastic: groups !== undefined && manner.isElastic,
    randomKey: undefined,
  };
  if (!groups) return request;
  // A kernel that cannot tell runs as over a plain range, which is quick at any size.
  if (!groups.local && !needsGroups(request)) {
    const plain: Launch = { ...launch, shape: 'plain', subGroupSize: 0, rows: 'even' };
    return { ...request, variant: cache.variantFor(reader, plain), captures: reader.list, local: undefined };
  }
  if (framesFit(request)) return request;
  return { ...request, variant: cache.variantFor(reader, { ...launch, hasGlobalFrames: true }) };
}

function checkIndices({ variant, captures, global, local, offset }: Request): void {
  for (const { capture, axis, id, dimension, shift } of variant.translation.indexChecks) {
    const { name, array } = captures[capture] as Capture;
    const sizes = id === 'local' ? (local ?? one) : global;
    const start = id === 'offset' ? offset : undefined;
    const first = (start?.[dimension] ?? 0) + shift;
    const [last, extent] = [
      (sizes[dimension] as number) - 1 + first,
      (array as CapturedArray).extents[axis] as number,
    ];
    if (first >= 0 && last < extent) continue;
    const where = `the ${id === 'local' ? id : 'global'} range ${formatSizes(sizes)}`;
    const from = start ? ` from the offset ${formatSizes(start)}` : '';
    throw new SyclError(
      'accessor',
      `Over ${where}${from}, kernel '${variant.signature.name}' would use the index ` +
        `${first < 0 ? first : last} of '${name}', whose length there is ${extent}. Shorten the range, or test the index.`,
    );
  }
}

export function checkRequest(request: Request): void {
  const { variant, global, local } = request;
  const { name } = variant.signature;
  if (checkRange(name, global, variant.limits) > 0) checkIndices(request);
  if (local && !request.isElastic) checkGroup(name, local, variant.limits);
}
