// The action that runs a TypeScript kernel. This file and all that it leads to load on first use.
import type { LocalMemory } from '../../backend/operations.js';
import type { DeviceTraits, LaunchType } from '../../compiler/signature.js';
import { checkFunction } from '../../support/checks.js';
import { SyclError } from '../../support/errors.js';
import type { CommandGroup } from '../command-group.js';
import { checkGroup, checkLocalMemory, checkRange, noRange } from '../launch.js';
import { NdRange, formatSizes, productOf, shapeOf, sizesOf } from '../range.js';
import { type Capture, CaptureReader, type CapturedArray } from './captures.js';
import { deviceOperation, framesFit } from './on-device.js';
import { hostOperation } from './on-host.js';
import type { Request } from './request.js';
import { Workshop } from './workshop.js';

const one = [1];

function workshopOf({ queue: { target } }: CommandGroup): Workshop {
  return (target.workshop ??= new Workshop(target)) as Workshop;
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

function requestFor(group: CommandGroup, range: unknown, given: unknown, kernel: unknown): Request {
  checkFunction(kernel, 'The kernel');
  const groups = range instanceof NdRange ? shapeOf(range) : undefined;
  const global = range === noRange ? one : (groups?.global ?? sizesOf(range, 'The range', 'nd_range'));
  const workshop = workshopOf(group);
  const reader = new CaptureReader(group, workshop.traits.hasDouble).readAll(given);
  const subGroupSize = groups?.subGroupSize ?? 0;
  if (subGroupSize > 0) checkSubGroupSize(subGroupSize, workshop.traits);
  const launch: LaunchType = {
    shape: range === noRange ? 'single' : groups ? 'groups' : 'plain',
    dimensions: global.length,
    isLarge: reader.isLarge || productOf(global) >= 2 ** 31,
    // Only a kernel with its own loops makes use of arrays' being apart.
    sharesMemory: reader.sharesMemory || !workshop.traits.likesLongRuns,
    checksBounds: group.queue.checksBounds,
    subGroupSize,
    rows: groups ? rowsOf(groups.local, subGroupSize, workshop.traits) : 'even',
    hasGlobalFrames: false,
  };
  group.alignment = reader.alignment;
  const variant = workshop.variantFor(kernel as () => void, launch, reader.list);
  const request = { variant, captures: reader.list, global, local: groups?.local };
  if (!groups || framesFit(request)) return request;
  return { ...request, variant: workshop.variantFor(kernel as () => void, { ...launch, hasGlobalFrames: true }, reader.list) };
}

function checkIndices({ variant, captures, global, local }: Request): void {
  for (const { capture, axis, id, dimension, shift } of variant.translation.indexChecks) {
    const { name, array } = captures[capture] as Capture;
    const sizes = id === 'global' ? global : (local ?? one);
    const [last, extent] = [
      (sizes[dimension] as number) - 1 + shift,
      (array as CapturedArray).extents[axis] as number,
    ];
    if (shift >= 0 && last < extent) continue;
    throw new SyclError(
      'accessor',
      `Over the ${id} range ${formatSizes(sizes)}, kernel '${variant.signature.name}' would use the index ` +
        `${shift < 0 ? shift : last} of '${name}', whose length there is ${extent}. Shorten the range, or test the index.`,
    );
  }
}

export function launchFunction(
  group: CommandGroup,
  range: unknown,
  captures: unknown,
  kernel: unknown,
): void {
  group.requireNoAction();
  const request = requestFor(group, range, captures, kernel);
  const { variant, global, local } = request;
  const { name } = variant.signature;
  const workshop = workshopOf(group);
  if (checkRange(name, global, variant.limits) > 0) checkIndices(request);
  if (local) checkGroup(name, local, variant.limits);

  if (workshop.isHost) {
    const memories = request.captures.flatMap(({ kind, array }) =>
      kind === 'local' ? [array?.memory as LocalMemory] : [],
    );
    checkLocalMemory(name, memories, local !== undefined, variant.limits);
    return group.runOnDevice('kernel', name, hostOperation(request, kernel));
  }
  const operation = deviceOperation(group, request, workshop);
  group.runOnDevice('kernel', name, operation);
  if (!operation) return;
  group.use(variant.resource);
  if (!variant.build.isDone) group.command.prerequisite = variant.build;
}

export function sourceOf(group: CommandGroup, range: unknown, captures: unknown, kernel: unknown): string {
  return requestFor(group, range ?? noRange, captures, kernel).variant.translation.source;
}
