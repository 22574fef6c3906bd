// One translation of a function, and its build for one device.
import type { BackendKernel } from '../../backend/contract.js';
import type { CompiledKernel, Parameter } from '../../backend/operations.js';
import type { EntryPoint, ParameterPlan, Signature, Translation } from '../../compiler/signature.js';
import { Command } from '../../graph/command.js';
import { describeCommand } from '../../graph/description.js';
import { follow } from '../../graph/scheduler.js';
import { build } from '../../program/build.js';
import { cacheKey } from '../../program/cache.js';
import type { Executable } from '../../program/executable.js';
import { inputFromText } from '../../program/input.js';
import { settingsFrom } from '../../program/options.js';
import type { Steps } from '../../program/steps.js';
import { Resource } from '../../support/resource.js';
import { type LaunchLimits, launchLimits } from '../actions/launch-limits.js';
import type { DeviceContext } from '../devices/device-context.js';
import { flagsFor } from './device-traits.js';
import { teamFor } from './group-sizes.js';
import { PendingBuild } from './pending-build.js';

function parameterFor({ name, scalar, space, isConst }: ParameterPlan): Parameter {
  const kind = space === 'private' ? 'scalar' : space === 'local' ? 'local' : 'pointer';
  return { name, type: scalar.name, kind, scalar, lanes: 1, byteSize: scalar.bytes, isConst };
}

/** Commands are described with it before the driver has built it, and read `backend` only when they start. */
export class AwaitedKernel implements CompiledKernel {
  readonly parameters: readonly Parameter[];
  readonly alignment = 1;
  /** A plain range's kernel sees no more than its global id. */
  readonly geometry = 'free';
  readonly widening = 'kept';
  built: BackendKernel | undefined;
  failure: unknown;

  constructor(
    readonly name: string,
    readonly entry: EntryPoint,
    /** The device's, until the kernel's own are known. */
    public limits: LaunchLimits,
  ) {
    this.parameters = entry.parameters.map(parameterFor);
  }

  get backend(): BackendKernel {
    if (this.built) return this.built;
    throw this.failure;
  }
}

export class Variant {
  readonly main: AwaitedKernel;
  readonly finish: AwaitedKernel | undefined;
  /** For each of the translation's spans. */
  readonly folds: readonly AwaitedKernel[];
  /** All of the above. */
  readonly kernels: readonly AwaitedKernel[];
  readonly reduces: boolean;
  readonly resource = new Resource('This kernel has been released.', () =>
    this.#executable?.program.release(),
  );
  readonly hasOrdinaryArrays: boolean;
  readonly hasTables: boolean;
  /** The size of the work-groups that the library plans for its reductions. */
  readonly team: number;
  #build: Command | undefined;
  #executable: Executable | undefined;
  /** What the driver's names of the kernels end in. */
  #suffix = '';

  constructor(
    readonly signature: Signature,
    readonly translation: Translation,
    private readonly target: DeviceContext,
  ) {
    const limits = launchLimits(target.device);
    this.main = new AwaitedKernel(signature.name, translation.main, limits);
    this.finish = translation.finish && new AwaitedKernel(signature.name, translation.finish, limits);
    this.folds = translation.spans.map(({ fold }) => new AwaitedKernel(signature.name, fold, limits));
    this.kernels = [this.main, ...this.folds, ...(this.finish ? [this.finish] : [])];
    this.reduces = this.kernels.length > 1;
    this.team = teamFor(translation, limits);
    this.hasOrdinaryArrays = signature.captures.some(({ isOrdinary }) => isOrdinary);
    this.hasTables = this.kernels.some(({ entry }) =>
      entry.parameters.some(({ source }) => source === 'tables'),
    );
  }

  get limits(): LaunchLimits {
    return this.main.limits;
  }

  /** What a launch must wait for. The first call starts it. */
  get build(): Command {
    if (this.#build) return this.#build;
    const { contextResource } = this.target;
    const event = new PendingBuild(
      () => this.#steps(),
      (outcome) => this.#settle(outcome),
      ({ program }) => program.release(),
    );
    const resources = [contextResource, this.resource];
    const command = (this.#build = new Command(describeCommand({ resources })));
    for (const resource of resources) resource.retain();
    follow(command, event);
    return command;
  }

  *#steps(): Steps<Executable> {
    const { context, backend, device, contextResource } = this.target;
    const flags = flagsFor(device, this.translation.laterFeatures);
    let { source } = this.translation;
    // Kernels of one name would take turns, and most have none of their own.
    if (backend.quirks.has('ordersLaunchesByName')) {
      this.#suffix = cacheKey(source).slice(0, 8);
      source = source.replace(/^kernel void \w+/gm, (head) => head + this.#suffix);
    }
    contextResource.retain();
    try {
      return yield* build({ context, devices: [backend] }, inputFromText(source), settingsFrom({ flags }));
    } finally {
      contextResource.release();
    }
  }

  #settle(outcome: { result: Executable } | { error: unknown }): void {
    const { kernels } = this;
    if ('error' in outcome) {
      for (const kernel of kernels) kernel.failure = outcome.error;
      return;
    }
    this.#executable = outcome.result;
    for (const kernel of kernels) {
      kernel.built = outcome.result.kernels.get(kernel.entry.name + this.#suffix)?.backend;
      const own = launchLimits(this.target.device, kernel.backend.info(this.target.backend));
      // The driver does not see the work-groups of a kernel that has its own loops.
      kernel.limits = this.translation.schedule ? { ...own, groupSize: kernel.limits.groupSize } : own;
    }
  }
}
