// A launch of a TypeScript kernel that a command graph makes again and again.
import type { KernelOperation } from '../../backend/operations.js';
import type { Command } from '../../graph/command.js';
import { none } from '../../support/lists.js';
import type { Resource } from '../../support/resource.js';
import { ndShapeOf } from '../../support/sizes.js';
import { type HostArray, checkStableArray } from '../../support/typed-arrays.js';
import { noRange } from '../actions/launch-limits.js';
import { Observations } from '../host-device/observations.js';
import { CaptureReader } from '../jit/capture-reader.js';
import { kernelCacheOf } from '../jit/kernel-cache.js';
import type { Request } from '../jit/request.js';
import { type UsmView, usmViewOf } from '../memory/allocation.js';
import { DynamicValue } from '../memory/dynamic-value.js';
import type { CommandGroup } from '../submit/command-group.js';
import type { Repeatable } from '../submit/recording.js';
import { describeLaunch, operationFor } from './describe-launch.js';
import {
  isDynamicArgument,
  markDynamic,
  refuseDynamicGetters,
  renewerOf,
  withCurrentNumbers,
} from './dynamic-captures.js';
import { type Manner, checkRequest, requestFor } from './make-request.js';
import { Copier, Reading, RecordedReader } from './recorded-reader.js';
import { watchSmallArrays } from './small-arrays.js';

/** What stays the same whenever the launch is read again. */
export interface Launched {
  /** The group that the accessors belong to. */
  readonly group: CommandGroup;
  readonly range: unknown;
  readonly manner: Manner;
  /** On the host device. */
  readonly observations?: Observations | undefined;
}

export class RecordedKernel implements Repeatable {
  readonly parameters: readonly DynamicValue[];
  readonly isVolatile: boolean;
  /** What the kernel may assume of the start of a buffer. */
  readonly alignment: number;
  readonly #usm: readonly UsmView[];
  #renew: (() => KernelOperation) | undefined;
  #settled: (() => Request['captures']) | undefined;

  constructor(
    public request: Request,
    readonly launched: Launched,
  ) {
    const { captures, variant } = request;
    markDynamic(captures);
    this.parameters = captures.flatMap(({ sources }) => sources ?? []);
    this.isVolatile =
      variant.hasOrdinaryArrays || variant.translation.usesRandom || captures.some(isDynamicArgument);
    this.alignment = launched.group.alignment;
    this.#usm = captures.flatMap(({ kind, value }) => (kind === 'global' && usmViewOf(value)) || []);
  }

  get held(): Resource {
    return this.request.variant.resource;
  }

  /** Starts the driver's build. The result is what a launch must wait for. */
  startBuild(): Command | undefined {
    const { variant } = this.request;
    return variant.signature.device.isHost ? undefined : variant.build;
  }

  /** Throws if the build has failed. */
  requireBuilt(): void {
    const { failure } = this.request.variant.main;
    if (failure) throw failure as Error;
  }

  watchSmallArrays(): void {
    if (this.request.variant.hasOrdinaryArrays) this.#settled = watchSmallArrays(this.request);
  }

  settle(): void {
    if (this.#settled) this.request = { ...this.request, captures: this.#settled() };
    this.#settled = undefined;
  }

  describe(group: CommandGroup): void {
    const { request } = this;
    for (const view of this.#usm) {
      view.allocation.resource.requireOpen();
      group.useUsm(view);
    }
    if (this.#renew) return group.runOnDevice('kernel', request.variant.signature.name, this.#renew());
    if (request.variant.hasOrdinaryArrays)
      for (const { isOrdinary, name, value } of request.captures)
        if (isOrdinary) checkStableArray(value as HostArray, `The capture '${name}'`);
    describeLaunch(
      group,
      this.isVolatile ? withCurrentNumbers(request) : request,
      this.launched.observations,
    );
    if (this.isVolatile) this.#renew = renewerOf(group.operation, request);
  }

  /** With `renews`, it finds the present values of dynamic parameters. */
  reader(renews: boolean): RecordedReader {
    const { group } = this.launched;
    const copier = new Copier(new CaptureReader(group, kernelCacheOf(group.queue.target).traits), renews);
    const reading = new Reading(this.request.captures);
    copier.standFor(undefined, reading);
    copier.copyParts(reading, -1, -1);
    return new RecordedReader(copier, this.request.kernel);
  }

  /** The same launch with the present values of its dynamic parameters, which may need another translation. */
  renewed(): RecordedKernel {
    if (this.parameters.length === 0) return this;
    const { group, range, manner } = this.launched;
    const lists = [(group.keepsAlive ??= []), group.recorded?.owners ?? []];
    const lengths = lists.map(({ length }) => length);
    try {
      const request = requestFor(this.reader(true), range, manner);
      checkRequest(request);
      return new RecordedKernel(request, this.launched);
    } finally {
      // The group serves only as the accessors' owner now, and must not keep each array that a parameter has had.
      group.resources = none;
      lists.forEach((list, i) => list.splice(lengths[i] as number));
    }
  }
}

export function recordKernel(group: CommandGroup, request: Request, given: unknown, manner: Manner): void {
  const { variant, captures, global } = request;
  // An array of sizes may change.
  const range = given === noRange || ndShapeOf(given) ? given : global;
  const observations = variant.signature.device.isHost ? new Observations(request) : undefined;
  const kernel = new RecordedKernel(request, { group, range, manner, observations });
  if (group.recorded) refuseDynamicGetters(captures, DynamicValue.reads - group.recorded.dynamicReadsBefore);
  kernel.watchSmallArrays();
  // This operation never runs, but making it refuses what a submit would.
  group.runOnDevice('kernel', variant.signature.name, operationFor(group, request));
  // Reading may have tried other translations' captures too. A dynamic parameter's USM is the execution's to check.
  const fixed = captures.filter(({ kind, sources }) => /^(global|alias)$/.test(kind) && !sources);
  group.resources = [
    ...group.accesses.map(({ view }) => view.storage.resource),
    ...fixed.flatMap(({ value }) => usmViewOf(value)?.allocation.resource ?? []),
  ];
  if (group.recorded) group.recorded.repeatable = kernel;
}
