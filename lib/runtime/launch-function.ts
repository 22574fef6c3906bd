// The action that runs a TypeScript kernel. This file and all that it leads to load on first use.
import { checkFunction } from '../support/checks.js';
import { needsSameResults, takesSmallerGroups } from '../support/device-names.js';
import { SyclError } from '../support/errors.js';
import { noRange } from './actions/launch-limits.js';
import { CaptureReader } from './jit/capture-reader.js';
import { kernelCacheOf } from './jit/kernel-cache.js';
import { OutsideReader } from './jit/outside-reader.js';
import type { Request } from './jit/request.js';
import { describeLaunch } from './launches/describe-launch.js';
import { type Manner, checkRequest, requestFor } from './launches/make-request.js';
import { recordKernel } from './launches/recorded-kernel.js';
import type { CommandGroup } from './submit/command-group.js';

export { planLaunches } from './fusion/plan-launches.js';

/** What a kernel that closes over its variables has in place of a capture list. */
const noList = {};

const manners = {
  closure: { hasCaptureList: false, isElastic: false },
  list: { hasCaptureList: true, isElastic: false },
  elastic: { hasCaptureList: true, isElastic: true },
} satisfies Record<string, Manner>;

const hasList = (first: unknown, second: unknown): boolean =>
  typeof second === 'function' || typeof first !== 'function';

const mannerOf = (first: unknown, second: unknown): Manner =>
  !hasList(first, second)
    ? manners.closure
    : takesSmallerGroups in (first as object)
      ? manners.elastic
      : manners.list;

function read(group: CommandGroup, range: unknown, first: unknown, second: unknown): Request {
  const isListed = hasList(first, second);
  const kernel = checkFunction(isListed ? second : first, 'The kernel') as object;
  const { traits } = kernelCacheOf(group.queue.target);
  const captures = new CaptureReader(group, traits).readAll(isListed ? first : noList);
  return requestFor(new OutsideReader(captures, kernel), range, mannerOf(first, second));
}

/** Takes a capture list and a function, or a function alone. */
export function launchFunction(group: CommandGroup, range: unknown, first: unknown, second: unknown): void {
  group.requireNoAction();
  const request = read(group, range, first, second);
  checkRequest(request);
  if (request.variant.translation.usesRandom && needsSameResults in (first as object))
    throw new SyclError(
      'build',
      'This algorithm calls its function more than once for an element, so that cannot use Math.random. Draw the numbers into an array first.',
    );
  if (group.recorded) recordKernel(group, request, range, mannerOf(first, second));
  else describeLaunch(group, request);
}

export function sourceOf(group: CommandGroup, range: unknown, first: unknown, second: unknown): string {
  return read(group, range ?? noRange, first, second).variant.translation.source;
}
