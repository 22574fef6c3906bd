// Makes a request the action of a command group, on a driver or on the host.
import type { LocalMemory, Operation } from '../../backend/operations.js';
import { launchKey } from '../../compiler/random.js';
import { checkLocalMemory } from '../actions/launch-limits.js';
import type { Observations } from '../host-device/observations.js';
import { functionOperation } from '../host-device/on-host.js';
import { kernelCacheOf } from '../jit/kernel-cache.js';
import { deviceOperation } from '../jit/on-device.js';
import { bindOrdinaryArrays } from '../jit/ordinary-arrays.js';
import type { Request } from '../jit/request.js';
import type { CommandGroup } from '../submit/command-group.js';

/** Undefined if there is nothing to run. */
export function operationFor(
  group: CommandGroup,
  request: Request,
  recorded?: Observations,
): Operation | undefined {
  const { target } = group.queue;
  if (!target.device.isHost) return deviceOperation(group, request, kernelCacheOf(target));
  const { variant, captures, local } = request;
  const memories = captures.flatMap(({ kind, array }) =>
    kind === 'local' ? [array?.memory as LocalMemory] : [],
  );
  checkLocalMemory(variant.signature.name, memories, local !== undefined, variant.limits);
  return functionOperation(request, recorded);
}

export function describeLaunch(group: CommandGroup, request: Request, recorded?: Observations): void {
  const { queue } = group;
  const { variant } = request;
  if (variant.hasOrdinaryArrays) bindOrdinaryArrays(group, request);
  if (variant.translation.usesRandom) request.randomKey = launchKey(queue.seed, queue.randomLaunches++);
  const operation = operationFor(group, request, recorded);
  group.runOnDevice('kernel', variant.signature.name, operation);
  if (!operation || queue.target.device.isHost) return;
  group.use(variant.resource);
  if (!variant.build.isDone) group.prerequisite = variant.build;
}
