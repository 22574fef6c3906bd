import type { BackendDevice, BackendProgram } from '../../backend/contract.js';
import { type ObjectCode, build, compile, link } from '../../program/build.js';
import { describeOrigin, unpackContainer } from '../../program/container.js';
import { type BuildTarget, type Executable, containerFor, kernelNamed } from '../../program/executable.js';
import { type Input, inputFromFile, inputFromText } from '../../program/input.js';
import { spirv } from '../../program/lazy-spirv.js';
import { type CompilerOptions, pathFrom, settingsFrom, validateFrom } from '../../program/options.js';
import { type Steps, runSteps, runStepsSync } from '../../program/steps.js';
import { KernelState } from '../../runtime/actions/kernel-state.js';
import { type ContextState, openContext } from '../../runtime/devices/context-state.js';
import { deviceState } from '../../runtime/devices/device-state.js';
import { checkInternal, checkOptions, checkString, internal, isPlainObject } from '../../support/checks.js';
import { SyclError, mismatch, quoteAll } from '../../support/errors.js';
import { attachState, stateOf } from '../../support/hidden-state.js';
import { showAs } from '../../support/inspect.js';
import { Resource } from '../../support/resource.js';
import { checkBytes } from '../../support/typed-arrays.js';
import { isCallbackTail, warnOfUnused } from '../../support/unused.js';
import { type Context, checkDevices } from '../platform/context.js';
import type { Device } from '../platform/device.js';
import { Kernel } from './kernel.js';

/** For building, compiling and linking bundles. */
export interface BuildOptions extends CompilerOptions {
  /** By default, all of the bundle's. */
  devices?: readonly Device[];
}

/** How far a bundle has come. */
export type BundleState = 'input' | 'object' | 'executable';

type Contents =
  | { readonly state: 'input'; readonly input: Input; readonly defaults: BuildOptions }
  | ({ readonly state: 'object' } & ObjectCode)
  | ({ readonly state: 'executable' } & Executable);

/** Some devices of one context. */
export interface Scope {
  readonly context: Context;
  readonly state: ContextState;
  readonly devices: readonly Device[];
}

export function targetOf({ state, devices }: Scope): BuildTarget {
  const backends = devices.map((device) => state.targetFor(deviceState(device)).backend);
  return { context: state.backend, devices: backends as [BackendDevice, ...BackendDevice[]] };
}

function resourceFor(context: ContextState, contents: Contents): Resource {
  context.resource.retain();
  return new Resource('This kernel bundle has been disposed.', () => {
    if (contents.state !== 'input') contents.program?.release();
    context.resource.release();
  });
}

/** A binary is for the devices that are like the one that it came from. */
function devicesFor(input: Input, devices: readonly Device[]): readonly Device[] {
  if (input.format !== 'binary') return devices;
  const originOf = (device: Device): string => describeOrigin(deviceState(device).backend.origin);
  const origin = describeOrigin(input.container.origin);
  const matching = devices.filter((device) => originOf(device) === origin);
  if (matching.length > 0) return matching;
  throw new SyclError(
    'invalid',
    `The kernel binary is for ${origin}, but the context has ${devices.map(originOf).join(' and ')}. Build it again there.`,
  );
}

const buildOptionNames = ['defines', 'includeDirs', 'flags', 'validate', 'devices'] as const;

function defaultsFrom(options: unknown): BuildOptions {
  const isKnown = (key: string): boolean => buildOptionNames.some((name) => name === key);
  if (isPlainObject(options) && Object.keys(options).every(isKnown)) return { ...options };
  warnOfUnused('Making a KernelBundle', options);
  return {};
}

function isLinkOptions(value: unknown): value is { validate: unknown } {
  return isPlainObject(value) && Object.keys(value).join() === 'validate';
}

function inputBundle(context: Context, options: unknown, read: () => Input): KernelBundle {
  const state = openContext(context);
  const input = read();
  return new KernelBundle(
    internal,
    { context, state, devices: devicesFor(input, context.devices) },
    { state: 'input', input, defaults: defaultsFrom(options) },
  );
}

/** What `getNative` needs of a bundle. `program` throws unless the bundle is compiled or built. */
export class BundleLink {
  constructor(
    readonly program: () => BackendProgram,
    readonly kernels: Executable['kernels'] | undefined,
  ) {}
}

/** Kernels for the devices of one context. Each step towards running them gives a new bundle. */
export class KernelBundle {
  readonly #scope: Scope;
  readonly #contents: Contents;
  readonly #resource: Resource;
  readonly #kernels = new Map<string, { kernel: Kernel; state: KernelState }>();

  /** @internal */
  constructor(key: typeof internal, scope: Scope, contents: Contents) {
    checkInternal(key, 'KernelBundle', 'Use KernelBundle.fromSource() or its kin.');
    this.#scope = scope;
    this.#contents = contents;
    this.#resource = resourceFor(scope.state, contents);
    this.#resource.closeWhenCollected(this);
    attachState(
      this,
      new BundleLink(() => this.#program(), contents.state === 'executable' ? contents.kernels : undefined),
    );
  }

  /** OpenCL C. Its quoted includes are looked for in the current folder first. The options are the defaults of its builds. */
  static fromSource(context: Context, text: string, options?: BuildOptions): KernelBundle {
    return inputBundle(context, options, () => inputFromText(checkString(text, 'The source')));
  }

  /** A SPIR-V module for OpenCL, in either byte order. The bytes are copied. */
  static fromSpirv(
    context: Context,
    bytes: ArrayBufferView | ArrayBuffer,
    options?: BuildOptions,
  ): KernelBundle {
    return inputBundle(context, options, () => ({
      format: 'spirv',
      module: new (spirv().SpirvModule)(checkBytes(bytes, 'The module')),
    }));
  }

  /** What `getBinary` gave, for the same kind of device and the same driver. */
  static fromBinary(
    context: Context,
    bytes: ArrayBufferView | ArrayBuffer,
    options?: BuildOptions,
  ): KernelBundle {
    return inputBundle(context, options, () => ({
      format: 'binary',
      container: unpackContainer(checkBytes(bytes, 'The binary')),
    }));
  }

  /** OpenCL C, SPIR-V or a saved binary, told by its content. Headers are read at each build. */
  static fromFile(context: Context, path: string | URL, options?: BuildOptions): KernelBundle {
    return inputBundle(context, options, () => inputFromFile(pathFrom(path, 'The file')));
  }

  /** With `validate: false`, SPIR-V that is linked here goes to the driver unchecked. */
  static link(
    bundles: readonly KernelBundle[],
    options: Pick<BuildOptions, 'validate'>,
  ): Promise<KernelBundle>;
  /** Joins compiled bundles of one context into one that runs, for the devices that all of them have. */
  static link(bundles: readonly KernelBundle[]): Promise<KernelBundle>;
  static link(bundles: readonly KernelBundle[], ...rest: unknown[]): Promise<KernelBundle> {
    return runSteps(KernelBundle.#link(bundles, rest));
  }

  static linkSync(bundles: readonly KernelBundle[], options: Pick<BuildOptions, 'validate'>): KernelBundle;
  static linkSync(bundles: readonly KernelBundle[]): KernelBundle;
  static linkSync(bundles: readonly KernelBundle[], ...rest: unknown[]): KernelBundle {
    return runStepsSync(KernelBundle.#link(bundles, rest));
  }

  get state(): BundleState {
    return this.#contents.state;
  }

  get context(): Context {
    return this.#scope.context;
  }

  get devices(): Device[] {
    return [...this.#scope.devices];
  }

  /** For SPIR-V and binaries they are known before the build. */
  get kernelNames(): string[] {
    const input = this.#contents.state === 'input' ? this.#contents.input : undefined;
    if (!input || input.format === 'source') return [...this.#in('executable').kernels.keys()];
    return (input.format === 'spirv' ? input.module : input.container).signatures.map(({ name }) => name);
  }

  /** The compiler's warnings. */
  get buildLog(): string {
    const contents = this.#contents;
    return contents.state === 'input'
      ? ''
      : contents.state === 'object'
        ? (contents.program?.log ?? contents.log ?? '')
        : contents.log;
  }

  /** Sets a SPIR-V constant, by its `SpecId`, for the builds that start from now on. */
  setSpecializationConstant(id: number, value: number | bigint | boolean): void {
    const { input } = this.#in('input');
    if (input.format !== 'spirv') {
      throw new SyclError('invalid', 'Only SPIR-V has specialization constants. For OpenCL C, use defines.');
    }
    input.module.specialize(id, value);
  }

  /** Compiles and links, off the JS thread. */
  build(options?: BuildOptions): Promise<KernelBundle> {
    return runSteps(this.#advance('build', options));
  }

  buildSync(options?: BuildOptions): KernelBundle {
    return runStepsSync(this.#advance('build', options));
  }

  /** Compiles for `KernelBundle.link`, off the JS thread. */
  compile(options?: BuildOptions): Promise<KernelBundle> {
    return runSteps(this.#advance('compile', options));
  }

  compileSync(options?: BuildOptions): KernelBundle {
    return runStepsSync(this.#advance('compile', options));
  }

  getKernel(name: string): Kernel {
    const executable = this.#in('executable');
    const compiled = kernelNamed(executable, checkString(name, "The kernel's name"));
    if (!compiled) {
      throw new SyclError(
        'invalid',
        `The bundle has no kernel '${name}'. It has ${quoteAll(executable.kernels.keys()) || 'none'}.`,
      );
    }
    const known = this.#kernels.get(compiled.name);
    if (known && !known.state.isDisposed) return known.kernel;
    const state = new KernelState(
      compiled,
      this.#scope.state.backend,
      this.#scope.devices.map(deviceState),
      this.#resource,
      this,
    );
    const kernel = new Kernel(internal, state);
    this.#kernels.set(compiled.name, { kernel, state });
    return kernel;
  }

  /** Bytes to store for `fromBinary`; by default, for the first device. Some drivers compile meanwhile. */
  getBinary(device: Device = this.#scope.devices[0] as Device): Uint8Array {
    const executable = this.#in('executable');
    if (!this.#scope.devices.includes(device))
      throw mismatch('invalid', 'The device', "one of the bundle's", device);
    return runStepsSync(containerFor(executable, deviceState(device).backend));
  }

  /** The bundle's kernels take no new commands. Those that were submitted still run. */
  dispose(): void {
    this.#resource.close();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #in<State extends BundleState>(state: State): Extract<Contents, { state: State }> {
    this.#resource.requireOpen();
    if (this.#contents.state === state) return this.#contents as Extract<Contents, { state: State }>;
    const remedies = {
      input: 'Use the bundle that it was made from.',
      object: 'Use the one that "await bundle.compile()" returns.',
      executable: 'Use the one that "await bundle.build()" or link returns.',
    };
    throw new SyclError(
      'invalid',
      `This needs a bundle in state '${state}', not '${this.state}'. ${remedies[state]}`,
    );
  }

  #program(): BackendProgram {
    const { program } = this.#in(this.state === 'object' ? 'object' : 'executable');
    return program ?? this.#in('executable').program;
  }

  *#advance(stage: 'build' | 'compile', given: BuildOptions | undefined): Steps<KernelBundle> {
    const { input, defaults } = this.#in('input');
    const own = checkOptions(given, buildOptionNames, stage);
    const options = { ...defaults, ...own };
    if (defaults.defines && isPlainObject(own.defines))
      options.defines = { ...defaults.defines, ...own.defines };
    const settings = settingsFrom(options);
    if (input.format !== 'source' && settings.defines.size > 0) {
      throw new SyclError(
        'invalid',
        'Only OpenCL C takes defines. For SPIR-V, use setSpecializationConstant.',
      );
    }
    const devices =
      options.devices === undefined ? this.#scope.devices : checkDevices(options.devices, 'devices');
    const outsider = devices.find((device) => !this.#scope.devices.includes(device));
    if (outsider) throw new SyclError('invalid', `${outsider.name} is not one of the bundle's devices.`);
    const scope = { ...this.#scope, devices };
    return yield* KernelBundle.#holding([this], scope, function* (target) {
      if (stage === 'compile') return { state: 'object', ...(yield* compile(target, input, settings)) };
      return { state: 'executable', ...(yield* build(target, input, settings)) };
    });
  }

  static *#link(given: readonly KernelBundle[], rest: readonly unknown[]): Steps<KernelBundle> {
    const more = isCallbackTail(rest) ? [] : rest.flat();
    const options = more.find(isLinkOptions);
    const validate = validateFrom(options?.validate);
    warnOfUnused(
      'link',
      more.find((each) => each !== options && !KernelBundle.#is(each)),
    );
    const bundles = [...new Set<unknown>([given, more.filter((each) => KernelBundle.#is(each))].flat())];
    const [first] = bundles;
    if (!KernelBundle.#is(first) || !bundles.every((bundle) => KernelBundle.#is(bundle))) {
      throw mismatch('invalid', 'The argument of link', 'an array of compiled bundles', given);
    }
    const objects = bundles.map((bundle) => bundle.#in('object'));
    const devices = first.devices.filter((device) =>
      bundles.every((bundle) => bundle.devices.includes(device)),
    );
    if (devices.length === 0 || bundles.some((bundle) => bundle.context !== first.context)) {
      throw new SyclError('invalid', 'Bundles that are linked must share their context and a device.');
    }
    return yield* KernelBundle.#holding(bundles, { ...first.#scope, devices }, function* (target) {
      return { state: 'executable', ...(yield* link(target, objects, validate)) };
    });
  }

  /** Makes a new bundle, while those that it comes from may be disposed. */
  static *#holding(
    bundles: readonly KernelBundle[],
    scope: Scope,
    make: (target: BuildTarget) => Steps<Contents>,
  ): Steps<KernelBundle> {
    for (const bundle of bundles) bundle.#resource.retain();
    try {
      return new KernelBundle(internal, scope, yield* make(targetOf(scope)));
    } finally {
      for (const bundle of bundles) bundle.#resource.release();
    }
  }

  static #is(value: unknown): value is KernelBundle {
    return stateOf(value, BundleLink) !== undefined;
  }

  static {
    showAs(this, 'KernelBundle', (bundle) => {
      const contents = bundle.#contents;
      return {
        state: contents.state,
        ...(contents.state === 'executable' && { kernels: [...contents.kernels.keys()] }),
      };
    });
  }
}
