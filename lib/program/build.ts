// Building an input, through the disk cache; and compiling and linking.
import type { BackendDevice, BackendProgram } from '../backend/contract.js';
import { intelVendorId } from '../backend/quirks.js';
import { type TrialUnit, trial } from '../backend/trial.js';
import { SyclError, quoteAll } from '../support/errors.js';
import { loadContainers, throughCache } from './cached-build.js';
import { compilersOf } from './compilers.js';
import { describeOrigin } from './container.js';
import { type BuildTarget, type Executable, type SourceOfKernels, makeExecutable } from './executable.js';
import type { Input } from './input.js';
import { spirv } from './lazy-spirv.js';
import { type Settings, readsOtherFiles, settingsFrom } from './options.js';
import { run } from './run.js';
import { type PreparedSource, prepareSource, withinRegExpLimits } from './source/prepare.js';
import { mayRecurse } from './source/recursion.js';
import { SourceTraits, unknownTraits } from './source/traits.js';
import type { SpirvModule } from './spirv/module.js';
import type { Signature } from './signatures.js';
import { type Steps, step } from './steps.js';

/** Compiled, and waiting to be linked. */
export interface ObjectCode {
  /** Undefined for a module that the driver will see only once it is linked. */
  readonly program: BackendProgram | undefined;
  readonly flags: readonly string[];
  readonly source?: PreparedSource;
  readonly module?: SpirvModule;
  /** Of a module that was made from source, with what only that tells. */
  readonly signatures?: readonly Signature[];
  /** Of a compiler that is not the driver's. */
  readonly log?: string;
  /** False if it was compiled without the validator, which then cannot judge what it is linked into. */
  readonly validate?: boolean;
}

/** OpenCL forbids recursion, and several drivers crash on it. Some of it they optimize away, so only a trial can tell. */
function* requireSurvivable(
  { devices }: BuildTarget,
  units: readonly TrialUnit[],
  subject: string,
): Steps<void> {
  const distinct = new Map(devices.map((device) => [describeOrigin(device.origin), device]));
  for (const device of distinct.values()) {
    const crash = yield* step(trial(device, units));
    if (!crash) continue;
    throw new SyclError(
      'build',
      `${subject} crashes the compiler of ${device.info('name')} (${crash}). It has a recursive function, which OpenCL does not allow. Use a loop.`,
    );
  }
}

const isRecursive = (text: string): boolean => withinRegExpLimits(() => mayRecurse(text));

function* buildSource(
  target: BuildTarget,
  source: PreparedSource,
  { flags, validate }: Settings,
): Steps<Executable> {
  const traits = withinRegExpLimits(() => new SourceTraits(source.text, !readsOtherFiles(flags)));
  if (isOffline(target)) {
    const whole = { ...source, text: traits.prelude + source.text };
    const { module, signatures, log } = yield* spirv().moduleFromSource(
      whole,
      flags,
      target.devices,
      validate,
    );
    spirv().checkRoute(module, target.devices);
    requireDefined([module], target);
    const unit = {
      input: { format: 'spirv', bytes: module.bytes },
      flags: spirv().flagsAfterSource(flags),
    } as const;
    if (module.isRecursive) yield* requireSurvivable(target, [unit], source.name);
    const program = yield* run(target, unit.input, unit.flags, 'build', [source]);
    const known = signatures.map((signature) => ({ ...signature, ...traits.of(signature.name) }));
    return { ...(yield* makeExecutable(program, target, known)), log: `${log}\n${program.log}`.trim() };
  }
  const input = { format: 'source', text: traits.prelude + source.text } as const;
  if (isRecursive(source.text)) yield* requireSurvivable(target, [{ input, flags }], source.name);
  const buildWith = (more: string, moreFlags: readonly string[] = []): Steps<BackendProgram> =>
    run(target, { ...input, text: input.text + more }, [...flags, ...moreFlags], 'build', [source]);
  // Nothing of a second build will run.
  const quickly = target.devices[0].quirks.has('buildsFasterUnoptimized') ? ['-cl-opt-disable'] : [];
  const origin = {
    text: source.text,
    defines: () => true,
    traitsOf: (name: string) => traits.of(name),
    typedefs: traits.typedefs,
    rebuildWith: (more: string) => buildWith(more, quickly),
  };
  return yield* makeExecutable(yield* buildWith(''), target, [], [origin]);
}

function isOffline({ devices }: BuildTarget): boolean {
  return devices[0].offlineTarget !== undefined;
}

/** The compiler for Intel's GPUs has functions of its own, which modules may call. */
function isOfDriver(name: string, { devices }: BuildTarget): boolean {
  const isIntelGpu = (device: BackendDevice): boolean =>
    device.has('gpu') && device.info('vendor_id') === intelVendorId;
  return name.startsWith('__builtin_') && devices.every(isIntelGpu);
}

function requireDefined(modules: readonly SpirvModule[], target: BuildTarget): void {
  const defined = new Set(modules.flatMap((module) => module.exports));
  const missing = modules
    .flatMap((module) => module.imports)
    .filter((name) => !defined.has(name) && !isOfDriver(name, target));
  if (missing.length === 0) return;
  throw new SyclError(
    'build',
    `Nothing defines ${quoteAll(missing)}. Compile the bundle, and link it with one that does.`,
  );
}

/** What skipped the validator must not be found by a build that asks for it. */
function optionsKey({ flags, validate }: Settings): string {
  return flags.join(' ') + (validate ? '' : '\nunvalidated');
}

/** `-DNAME="text"` in a string of flags may be meant as a C string. That reading is tried if the driver's fails. */
function* withEitherQuoting<T>(
  input: Input,
  settings: Settings,
  work: (settings: Settings) => Steps<T>,
): Steps<T> {
  const { withQuotes } = settings;
  try {
    return yield* work(settings);
  } catch (error) {
    const isInSource = input.format === 'source' && error instanceof SyclError && error.code === 'build';
    if (!withQuotes || !isInSource) throw error;
    try {
      return yield* work(withQuotes);
    } catch (second) {
      throw second instanceof SyclError ? error : second;
    }
  }
}

export function build(target: BuildTarget, input: Input, settings: Settings): Steps<Executable> {
  return withEitherQuoting(input, settings, (each) => buildInput(target, input, each));
}

export function compile(target: BuildTarget, input: Input, settings: Settings): Steps<ObjectCode> {
  return withEitherQuoting(input, settings, (each) => compileInput(target, input, each));
}

function* buildInput(target: BuildTarget, input: Input, settings: Settings): Steps<Executable> {
  const { flags, validate } = settings;
  if (input.format === 'binary')
    return yield* loadContainers(
      target,
      target.devices.map(() => input.container),
    );
  if (input.format === 'source') {
    const source = yield* prepareSource(input.source, settings, () => compilersOf(target, flags));
    if (readsOtherFiles(flags)) return yield* buildSource(target, source, settings);
    return yield* throughCache(target, flags, [optionsKey(settings), source.text], () =>
      buildSource(target, source, settings),
    );
  }
  const { module } = input;
  const { bytes } = module;
  const needsSpir = spirv().checkRoute(module, target.devices);
  requireDefined([module], target);
  return yield* throughCache(target, flags, [optionsKey(settings), bytes], function* () {
    const lowered = yield* spirv().lower(bytes, { devices: target.devices, needsSpir, validate });
    if (module.isRecursive)
      yield* requireSurvivable(
        target,
        [{ input: lowered as TrialUnit['input'], flags }],
        'The SPIR-V module',
      );
    const program = yield* run(target, lowered, flags, 'build');
    return yield* makeExecutable(program, target, module.signatures);
  });
}

function* compileInput(target: BuildTarget, input: Input, settings: Settings): Steps<ObjectCode> {
  const { flags, validate } = settings;
  if (input.format === 'binary') throw new SyclError('invalid', 'A binary is already linked. Use build().');
  if (input.format === 'spirv') {
    const { bytes } = input.module;
    const needsSpir = spirv().checkRoute(input.module, target.devices);
    // A copy keeps the specialization constants as they are now.
    const module = new (spirv().SpirvModule)(
      yield* spirv().vet(bytes, { devices: target.devices, needsSpir, validate }),
    );
    if (needsSpir || isOffline(target)) return { program: undefined, flags, module, validate };
    return {
      program: yield* run(target, { format: 'spirv', bytes: module.bytes }, flags, 'compile'),
      flags,
      module,
    };
  }
  const source = yield* prepareSource(input.source, settings, () => compilersOf(target, flags));
  if (isOffline(target)) {
    const { module, signatures, log } = yield* spirv().moduleFromSource(
      source,
      flags,
      target.devices,
      validate,
    );
    return { program: undefined, flags: spirv().flagsAfterSource(flags), module, signatures, log, validate };
  }
  return {
    program: yield* run(target, { format: 'source', text: source.text }, flags, 'compile', [source]),
    flags,
    source,
  };
}

function unitOf({ source, module, flags }: ObjectCode): TrialUnit {
  const input: TrialUnit['input'] = source
    ? { format: 'source', text: source.text }
    : { format: 'spirv', bytes: (module as SpirvModule).bytes };
  return { input, flags };
}

export function* link(
  target: BuildTarget,
  objects: readonly ObjectCode[],
  validate: boolean,
): Steps<Executable> {
  const sources = objects.flatMap(({ source }) => source ?? []);
  const modules = objects.flatMap(({ module }) => module ?? []);
  if (sources.length === 0) requireDefined(modules, target);
  const programs = objects.flatMap(({ program }) => program ?? []);
  if (programs.length === 0) {
    const settings = settingsFrom({
      flags: objects.flatMap(({ flags }) => flags),
      validate: validate && objects.every((object) => object.validate),
    });
    const module = yield* spirv().linkModules(modules);
    module.refineSignatures(objects.flatMap(({ signatures }) => signatures ?? []));
    return yield* build(target, { format: 'spirv', module }, settings);
  }
  if (programs.length < objects.length) {
    throw new SyclError(
      'feature_not_supported',
      'This driver cannot link SPIR-V with OpenCL C. Turn the source into SPIR-V with "sycl-node compile".',
    );
  }
  // Modules that call each other may form a cycle between them.
  const callEachOther = modules.filter(({ imports }) => imports.length > 0).length > 1;
  if (
    callEachOther ||
    modules.some((module) => module.isRecursive) ||
    isRecursive(sources.map(({ text }) => text).join('\n'))
  ) {
    yield* requireSurvivable(target, objects.map(unitOf), 'The linked program');
  }
  const linkAll = (all: BackendProgram[]): Steps<BackendProgram> =>
    run(target, { format: 'objects', programs: all }, [], 'build', sources);

  const origins = objects.flatMap(({ source, flags }, index): SourceOfKernels[] => {
    if (!source) return [];
    const rebuildWith = function* (more: string): Steps<BackendProgram> {
      const longer = yield* run(target, { format: 'source', text: source.text + more }, flags, 'compile');
      try {
        return yield* linkAll(programs.with(index, longer));
      } finally {
        longer.release();
      }
    };
    const words = new Set(source.text.match(/\w+/g));
    return [
      { text: source.text, defines: (name) => words.has(name), traitsOf: () => unknownTraits, rebuildWith },
    ];
  });
  // A kernel may call into another module, of which its own says nothing.
  const known = modules.flatMap(({ signatures }) =>
    signatures.map((each) => ({ ...each, ...unknownTraits })),
  );
  return yield* makeExecutable(yield* linkAll(programs), target, known, origins);
}
