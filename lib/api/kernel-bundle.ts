import { type Executable, buildSource } from '../program/build.js';
import { type Steps, runSteps, runStepsSync } from '../program/steps.js';
import { checkInternal, checkOptions, checkString, internal } from '../support/checks.js';
import { SyclError, quoteAll } from '../support/errors.js';
import { Resource } from '../support/resource.js';
import { type Context, type ContextState, checkDevices, openContext } from './context.js';
import type { Device } from './device.js';
import { showAs } from './inspect.js';
import { Kernel, KernelState } from './kernel.js';

export interface BuildOptions {
  flags?: readonly string[];
  devices?: readonly Device[];
}

type Contents = { state: 'input'; source: string } | { state: 'executable'; executable: Executable };

function resourceFor(context: ContextState, contents: Contents): Resource {
  context.resource.retain();
  return new Resource('This kernel bundle has been disposed.', () => {
    if (contents.state === 'executable') contents.executable.program.release();
    context.resource.release();
  });
}

/** Kernels for the devices of one context, on their way from source to something that runs. */
export class KernelBundle {
  readonly #context: Context;
  readonly #contextState: ContextState;
  readonly #devices: readonly Device[];
  readonly #contents: Contents;
  readonly #resource: Resource;
  readonly #kernels = new Map<string, { kernel: Kernel; state: KernelState }>();

  /** @internal */
  constructor(
    key: typeof internal,
    context: Context,
    state: ContextState,
    devices: readonly Device[],
    contents: Contents,
  ) {
    checkInternal(key, 'KernelBundle', 'Use KernelBundle.fromSource().');
    this.#context = context;
    this.#contextState = state;
    this.#devices = devices;
    this.#contents = contents;
    this.#resource = resourceFor(state, contents);
    this.#resource.closeWhenCollected(this);
  }

  /** A bundle of OpenCL C, ready to build. */
  static fromSource(context: Context, text: string): KernelBundle {
    const state = openContext(context);
    const source = checkString(text, 'The source');
    return new KernelBundle(internal, context, state, state.devices, { state: 'input', source });
  }

  get state(): Contents['state'] {
    return this.#contents.state;
  }

  get context(): Context {
    return this.#context;
  }

  get devices(): Device[] {
    return [...this.#devices];
  }

  get kernelNames(): string[] {
    return [...this.#executable().kernels.keys()];
  }

  get buildLog(): string {
    return this.#contents.state === 'executable' ? this.#contents.executable.program.log : '';
  }

  build(options?: BuildOptions): Promise<KernelBundle> {
    return runSteps(this.#build(options));
  }

  buildSync(options?: BuildOptions): KernelBundle {
    return runStepsSync(this.#build(options));
  }

  getKernel(name: string): Kernel {
    const { kernels } = this.#executable();
    const known = this.#kernels.get(checkString(name, "The kernel's name"));
    if (known && !known.state.isDisposed) return known.kernel;
    const compiled = kernels.get(name);
    if (!compiled) {
      throw new SyclError(
        'invalid',
        `The bundle has no kernel '${name}'. It has ${quoteAll(kernels.keys()) || 'none'}.`,
      );
    }
    const state = new KernelState(compiled, this.#contextState.backend, this.#devices, this.#resource, this);
    const kernel = new Kernel(internal, state);
    this.#kernels.set(name, { kernel, state });
    return kernel;
  }

  dispose(): void {
    this.#resource.close();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #executable(): Executable {
    this.#resource.requireOpen();
    if (this.#contents.state === 'executable') return this.#contents.executable;
    throw new SyclError(
      'invalid',
      'This bundle is not built. Use the one that "await bundle.build()" returns.',
    );
  }

  *#build(given: BuildOptions | undefined): Steps<KernelBundle> {
    this.#resource.requireOpen();
    const contents = this.#contents;
    const context = this.#contextState;
    if (contents.state !== 'input') throw new SyclError('invalid', 'This bundle is already built.');
    const options = checkOptions(given, ['flags', 'devices'], 'build');
    const devices = options.devices === undefined ? this.#devices : checkDevices(options.devices, 'devices');
    const target = {
      context: context.backend,
      devices: devices.map((device) => context.targetFor(device).backend),
      flags: options.flags ?? [],
    };
    context.resource.retain();
    try {
      const executable = yield* buildSource(target, contents.source);
      return new KernelBundle(internal, this.#context, context, devices, { state: 'executable', executable });
    } finally {
      context.resource.release();
    }
  }

  static {
    showAs(this, 'KernelBundle', (bundle) => ({ state: bundle.state }));
  }
}
