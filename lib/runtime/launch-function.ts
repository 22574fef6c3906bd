// The action that runs a TypeScript kernel. This file and all that it leads to load on first use.
import type { LocalMemory } from '../backend/operations.js';
import { raceRefusal } from '../compiler/races.js';
import { launchKey } from '../compiler/random.js';
import { refusalError } from '../compiler/report.js';
import type { DeviceTraits, LaunchType } from '../compiler/signature.js';
import { checkFunction } from '../support/checks.js';
import { needsSameResults, takesSmallerGroups } from '../support/device-names.js';
import { SyclError } from '../support/errors.js';
import { endOfIds, formatSizes, ndShapeOf, productOf, sizesOf } from '../support/sizes.js';
import { checkGroup, checkLocalMemory, checkRange, noRange } from './actions/launch-limits.js';
import { functionOperation } from './host-device/on-host.js';
import type { Capture, CapturedArray } from './jit/capture.js';
import { CaptureReader } from './jit/capture-reader.js';
import { groupFor } from './jit/group-sizes.js';
import { KernelCache, type Launch } from './jit/kernel-cache.js';
import { deviceOperation, framesFit } from './jit/on-device.js';
import { bindOrdinaryArrays } from './jit/ordinary-arrays.js';
import { OutsideReader } from './jit/outside-reader.js';
import type { Request } from './jit/request.js';
import { surroundingsOf } from './jit/surroundings.js';
import type { CommandGroup } from './submit/command-group.js';

const one = [1];

function kernelCacheOf({ queue: { target } }: CommandGroup): KernelCache {
  return (target.kernelCache ??= new KernelCache(target)) as KernelCache;
}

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

/** What a kernel that closes over its variables has in place of a capture list. */
const noList = {};

function needsGroups({ variant, captures }: Request): boolean {
  const { translation, signature } = variant;
  return translation.seesGroups || signature.device.isHost || captures.some(({ kind }) => kind === 'local');
}

function requestFor(group: CommandGroup, range: unknown, first: unknown, second: unknown): Request {
  const hasCaptureList = typeof second === 'function' || typeof first !== 'function';
  const kernel = checkFunction(hasCaptureList ? second : first, 'The kernel') as object;
  const groups = ndShapeOf(range);
  const global = range === noRange ? one : (groups?.global ?? sizesOf(range, 'The range', 'nd_range'));
  const cache = kernelCacheOf(group);
  const reader = new OutsideReader(
    new CaptureReader(group, cache.traits).readAll(hasCaptureList ? first : noList),
    kernel,
  );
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
  };
  const variant = cache.variantFor(reader, launch);
  const { races } = variant.translation;
  if (races.length > 0 && productOf(global) > 1)
    throw refusalError(
      variant.signature.name,
      races.map((race) => raceRefusal(race, reader.list)),
      surroundingsOf(reader, hasCaptureList),
    );
  const request = {
    variant,
    reader,
    captures: reader.list,
    global,
    local,
    offset,
    isElastic: groups !== undefined && takesSmallerGroups in (first as object),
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

/** Takes a capture list and a function, or a function alone. */
export function launchFunction(group: CommandGroup, range: unknown, first: unknown, second: unknown): void {
  group.requireNoAction();
  const request = requestFor(group, range, first, second);
  const { variant, global, local } = request;
  const { name } = variant.signature;
  const cache = kernelCacheOf(group);
  if (checkRange(name, global, variant.limits) > 0) checkIndices(request);
  if (local && !request.isElastic) checkGroup(name, local, variant.limits);
  if (variant.translation.usesRandom && needsSameResults in (first as object))
    throw new SyclError(
      'build',
      'This algorithm calls its function more than once for an element, so that cannot use Math.random. Draw the numbers into an array first.',
    );
  if (variant.hasOrdinaryArrays) bindOrdinaryArrays(group, request);
  if (variant.translation.usesRandom)
    request.randomKey = launchKey(group.queue.seed, group.queue.randomLaunches++);

  if (group.queue.target.device.isHost) {
    const memories = request.captures.flatMap(({ kind, array }) =>
      kind === 'local' ? [array?.memory as LocalMemory] : [],
    );
    checkLocalMemory(name, memories, local !== undefined, variant.limits);
    return group.runOnDevice('kernel', name, functionOperation(request));
  }
  const operation = deviceOperation(group, request, cache);
  group.runOnDevice('kernel', name, operation);
  if (!operation) return;
  group.use(variant.resource);
  if (!variant.build.isDone) group.prerequisite = variant.build;
}

export function sourceOf(group: CommandGroup, range: unknown, first: unknown, second: unknown): string {
  return requestFor(group, range ?? noRange, first, second).variant.translation.source;
}
