// The operation that runs a kernel on the host device: the user's own function, over JavaScript's own arrays.
import type { BytesOf, FunctionOperation } from '../../backend/operations.js';
import { pathOf } from '../../compiler/outside/names.js';
import { randomStreamText } from '../../compiler/random.js';
import { ownArrayName, partNames, traitsOfReduction } from '../../compiler/signature.js';
import { productOf } from '../../support/sizes.js';
import { type HostArray, type TypedArray, bytesOf } from '../../support/typed-arrays.js';
import { type Capture, type CapturedArray, codeOf } from '../jit/capture.js';
import { type Request, boundsError } from '../jit/request.js';
import { HostArrays } from './host-arrays.js';
import { resume, resumedWith, runTogether } from './host-groups.js';
import { HostGroup, hostItem, pointAt } from './host-items.js';
import { finished } from './host-operators.js';
import { HostReduction } from './host-reducers.js';
import { Observations, isUnchanged } from './observations.js';
import { type Callable, Replicas } from './replicas.js';

type RandomStream = (keyLow: number, keyHigh: number, idLow: number, idHigh: number) => () => number;

let randomStream: RandomStream | undefined;

/** Whether the user's own function can run, in which a debugger's breakpoints work. */
function runsAsItIs(
  { variant: { signature, translation }, captures, kernel }: Request,
  arrays: HostArrays,
): boolean {
  const checksOwnArrays =
    signature.checksBounds &&
    (translation.arrayNames.includes(ownArrayName) || translation.testedReads.size > 0);
  const mayTestSpan = translation.testedReads.size > 0 && captures.some(({ kind }) => kind === 'reduction');
  if (translation.synchronizes || translation.usesRandom || checksOwnArrays || mayTestSpan) return false;
  const isItself = ({ step, kind, detail, value, array }: Capture): boolean => {
    if (!step || !/^(global|local|reduction|factory|alias|struct)$/.test(kind)) return true;
    if (kind === 'alias') return isItself({ ...(captures[Number(detail)] as Capture), step });
    return (
      ArrayBuffer.isView(value) &&
      !signature.checksBounds &&
      holdsTheSame(value as TypedArray, arrays.elementsOf(array as CapturedArray) as TypedArray)
    );
  };
  return captures.every(isItself) && isUnchanged({ captures, kernel });
}

/** `given` may be a copy from the submit. */
function holdsTheSame(own: TypedArray, given: TypedArray): boolean {
  return (
    own.buffer === given.buffer || (own.length > 0 && Buffer.compare(bytesOf(own), bytesOf(given)) === 0)
  );
}

class HostRun {
  readonly #arrays: HostArrays;
  readonly #replicas: Replicas | undefined;
  readonly #values = new Map<number, unknown>();
  readonly #conclusions: (() => void)[] = [];
  /** Of the work-item that is running. */
  #draw: (() => number) | undefined;

  constructor(
    private readonly request: Request,
    observations: Observations,
    memory: BytesOf,
  ) {
    const { variant, captures } = request;
    const { made, tested, untested, unchecked } = (this.#arrays = new HostArrays(variant, memory));
    if (runsAsItIs(request, this.#arrays)) return;
    const isOwn = ({ kind, name }: Capture): boolean =>
      /^(global|local|reduction|factory|struct)$/.test(kind) && name !== partNames.target;
    const indices = new Map(
      captures.flatMap((each, index) => (isOwn(each) ? [[each.value, index] as const] : [])).reverse(),
    );
    const substitute = (value: unknown): unknown =>
      indices.has(value) ? this.#valueAt(indices.get(value) as number) : undefined;
    this.#replicas = new Replicas(variant, observations, {
      made,
      tested,
      untested,
      unchecked,
      substitute,
      random: () => this.#draw?.() as number,
    });
  }

  /** The kernel as a function of a work-item and its linear id. */
  kernel(): (id: number, item: unknown) => unknown {
    const { kernel, variant, randomKey } = this.request;
    const fn = this.#copyOf(kernel) as Callable;
    const list = variant.signature.hasCaptureList ? this.#objectFor(-1) : undefined;
    const call =
      variant.signature.shape === 'single'
        ? (): unknown => fn(list)
        : (_: number, item?: unknown): unknown => fn(item, list);
    if (!randomKey) return call;
    const stream = (randomStream ??= process
      .getBuiltinModule('node:vm')
      .runInThisContext(randomStreamText) as RandomStream);
    return (id, item) => {
      const draw = (this.#draw = stream(
        randomKey[0] as number,
        randomKey[1] as number,
        id,
        Math.floor(id / 2 ** 32),
      ));
      const result = call(id, item);
      return variant.translation.synchronizes
        ? resumedWith(resume(result), () => (this.#draw = draw))
        : result;
    };
  }

  conclude(): void {
    for (const conclusion of this.#conclusions) conclusion();
    if (this.#arrays.firstError) throw this.#arrays.firstError;
  }

  #copyOf(value: unknown): unknown {
    return this.#replicas ? this.#replicas.of(value) : value;
  }

  #objectFor(parent: number): Record<string, unknown> {
    const entries = this.request.captures.flatMap((each, index) =>
      each.parent === parent && !each.step ? [[each.name, this.#valueAt(index)]] : [],
    );
    return Object.fromEntries(entries) as Record<string, unknown>;
  }

  /** What is captured twice is one object to the kernel too. */
  #valueAt(given: number): unknown {
    const { captures } = this.request;
    const { value, kind, name } = captures[given] as Capture;
    const isSame = (other: Capture): boolean =>
      other.value === value && other.kind === kind && other.name !== partNames.target;
    const index = kind === 'global' && name !== partNames.target ? captures.findIndex(isSame) : given;
    if (!this.#values.has(index)) this.#values.set(index, this.#make(captures[index] as Capture, index));
    return this.#values.get(index);
  }

  #make(capture: Capture, index: number): unknown {
    const { kind, value, array, name } = capture;
    if (array)
      return name === partNames.target
        ? this.#arrays.elementsOf(array)
        : this.#arrays.arrayFor(pathOf(this.request.captures, index), array);
    if (kind === 'reduction') return this.#reducer(index);
    if (kind === 'struct') return this.#objectFor(index);
    if (kind === 'vector') return this.#arrays.vectorFor(`the field '${name}'`, value as Float64Array);
    if (kind !== 'function' && kind !== 'factory') return this.#copyOf(value);
    const [own, parts] = [this.#copyOf(codeOf(value)) as Callable, this.#objectFor(index)];
    const helper = kind === 'factory' ? (finished(own(parts)) as Callable) : own;
    const identity = parts[partNames.identity];
    return identity === undefined
      ? helper
      : Object.assign((...args: unknown[]) => helper(...args), { identity });
  }

  #reducer(index: number): object {
    const { captures, variant } = this.request;
    const parts = this.#objectFor(index);
    const reduction = new HostReduction({
      traits: traitsOfReduction(captures[index] as Capture),
      array: captures[index + 1]?.array as CapturedArray,
      target: parts[partNames.target] as HostArray,
      operator: parts[partNames.operator],
      identity: parts[partNames.identity],
    });
    this.#conclusions.push(() => reduction.conclude());
    const onStray = (stray: number, extent: number): void => {
      if (variant.signature.checksBounds)
        this.#arrays.firstError ??= boundsError(`'${pathOf(captures, index)}'`, stray, extent);
    };
    return reduction.reducer({ isTested: this.#arrays.isTested, onStray });
  }
}

type ItemKernel = ReturnType<HostRun['kernel']>;

function runPlain(kernel: ItemKernel, [first = 1, second, third]: readonly number[]): void {
  let id = 0;
  for (let i = 0; i < first; i++) {
    if (second === undefined) kernel(id++, i);
    for (let j = 0; j < (second ?? 0); j++) {
      if (third === undefined) kernel(id++, [i, j]);
      for (let k = 0; k < (third ?? 0); k++) kernel(id++, [i, j, k]);
    }
  }
}

function runGroups(
  kernel: ItemKernel,
  { global, local = [], offset = global.map(() => 0), variant }: Request,
): void {
  const groupRange = global.map((size, i) => size / (local[i] as number));
  const subGroupSize = variant.signature.subGroupSize || 1;
  const localIds = Array.from({ length: productOf(local) }, (_, id) => pointAt(id, local));
  for (let id = 0; id < productOf(groupRange); id++) {
    const groupId = pointAt(id, groupRange);
    const results = localIds.map((localId) => {
      const item = hostItem(new HostGroup(groupId, groupRange, localId, local), global, offset, subGroupSize);
      return kernel(item.globalLinearId, item);
    });
    if (variant.translation.synchronizes)
      runTogether(
        results.map((result) => resume(result)),
        subGroupSize,
        variant.signature.checksBounds,
      );
  }
}

/** `recorded`: what was seen when a command graph recorded the kernel. */
export function functionOperation(request: Request, recorded?: Observations): FunctionOperation {
  const observations = new Observations(request, recorded);
  const run = (memory: BytesOf): void => {
    const host = new HostRun(request, observations, memory);
    if (request.variant.signature.shape === 'groups') runGroups(host.kernel(), request);
    else runPlain(host.kernel(), request.global);
    host.conclude();
  };
  return { kind: 'function', run };
}
