// A SPIR-V module: its kernels' signatures, what it needs of a device, and its specialization constants.
import type { BackendDevice } from '../../backend/contract.js';
import type { Parameter } from '../../backend/operations.js';
import { SyclError, describe, mismatch } from '../../support/errors.js';
import { hasCycle } from '../../support/graphs.js';
import { describeScalar, fits, scalarBytes } from '../../support/scalars.js';
import { bytesOf } from '../../support/typed-arrays.js';
import type { Signature } from '../signatures.js';
import { cannotRun, capabilityName, requireCapabilities } from './capabilities.js';
import { op, wordsOf } from './instructions.js';
import { parameterFrom, typeListsIn } from './parameters.js';
import { Reader, type Specializable, type SpirvFunction } from './reader.js';
import { typedPointersMark } from './typed-pointers.js';

const mostFollowedFunctions = 256;

export class SpirvModule {
  readonly signatures: Signature[];
  /** Functions and variables that another module must define. */
  readonly imports: string[];
  /** The functions that it only declares, whether another module or the driver is to define them. */
  readonly declaredFunctions: string[];
  readonly exports: string[];
  /** Each parameter's type as its source wrote it, if the module kept that. */
  readonly sourceTypes = new Map<Parameter, string>();
  readonly #words: Uint32Array;
  readonly #reader: Reader;

  constructor(bytes: Uint8Array) {
    this.#words = wordsOf(bytes);
    const reader = (this.#reader = new Reader(this.#words));
    const linked = (isDefined: boolean): string[] =>
      [...reader.linkNames].flatMap(([id, name]) => {
        const labels = reader.functions.get(id)?.labels;
        return labels && labels.size > 0 === isDefined ? [name] : [];
      });
    const linkedData = (isDefined: boolean): string[] =>
      [...reader.linkNames]
        .filter(
          ([id]) =>
            reader.variables.has(id) &&
            reader.importedIds.has(id) !== isDefined &&
            !reader.unusedImports.has(id),
        )
        .map(([, name]) => name);
    this.exports = [...linked(true), ...linkedData(true)];
    this.declaredFunctions = linked(false);
    this.imports = [
      ...this.declaredFunctions.filter((name) => !/^(_Z|__spirv_|llvm\.|printf$)/.test(name)),
      ...linkedData(false).filter((name) => !/^(_Z|__)/.test(name)),
    ];
    if (this.declaredFunctions.length > 0) reader.seesOnlyGlobalId = false;
    this.signatures = this.#readSignatures();
  }

  /** With its specialization constants as they are set now. */
  get bytes(): Uint8Array {
    return bytesOf(this.#words).slice();
  }

  get isRecursive(): boolean {
    const { functions } = this.#reader;
    return hasCycle(functions.keys(), (id) => functions.get(id)?.callees ?? []);
  }

  get capabilities(): string[] {
    return Array.from(this.#reader.capabilities, capabilityName);
  }

  get specializationConstants(): { id: number; type: string }[] {
    return Array.from(this.#reader.specializables, ([id, [first]]) => ({
      id,
      type: first?.type?.name ?? 'bool',
    }));
  }

  /** Changes the constant's default in the module itself, which works however the module is then built. */
  specialize(id: unknown, value: unknown): void {
    const uses = this.#reader.specializables.get(id as number);
    if (!uses) {
      const known = [...this.#reader.specializables.keys()].join(', ') || 'none';
      throw new SyclError(
        'invalid',
        `The module has no specialization constant ${describe(id)}. It has: ${known}.`,
      );
    }
    const subject = `Specialization constant ${describe(id)}`;
    for (const [start, words] of uses.map((use) => patchFor(use, value, subject)))
      this.#words.set(words, start);
  }

  /** `isSpir12`: it is to be translated to SPIR 1.2, which has only what OpenCL 1.2 has. */
  requireSupportOn(device: BackendDevice, isSpir12: boolean): void {
    const [bits, wanted] = [8 * this.#reader.pointerBytes, device.info('address_bits')];
    if (bits !== wanted)
      throw cannotRun(device, `it is ${bits}-bit, and the device needs a ${wanted}-bit one`);
    requireCapabilities(this.#reader.capabilities, device, isSpir12);
  }

  /** Takes the parameters of those kernels whose source has told more of them. */
  refineSignatures(known: readonly Signature[]): void {
    const parametersOf = new Map(known.map(({ name, parameters }) => [name, parameters]));
    this.signatures.forEach((own, index) => {
      this.signatures[index] = { ...own, parameters: parametersOf.get(own.name) ?? own.parameters };
    });
  }

  #readSignatures(): Signature[] {
    const { entryPoints, functions, names, linkNames, attributes, strings } = this.#reader;
    const namesakes = new Map(
      [...names, ...linkNames].flatMap(([id, name]) => (functions.has(id) ? [[name, id]] : [])),
    );
    const typeLists = typeListsIn(strings);
    const allStrings = new Set(strings);
    const alignment = this.#reader.alignment;
    const geometry = this.#reader.seesOnlyGlobalId ? 'free' : 'fixed';
    let budget = this.#words.length;
    return Array.from(entryPoints, ([name, id]) => {
      const own = (functions.get(id) as SpirvFunction).parameters;
      if ((budget -= own.length) < 0)
        throw new SyclError('invalid', 'The SPIR-V module repeats an entry point too often.');
      // An entry point may only wrap the function that has the parameters' names.
      const inner = functions.get(namesakes.get(name) ?? id)?.parameters;
      const isTyped = allStrings.has(typedPointersMark(name));
      const parameters = own.map((parameter, i) => {
        const label = names.get(parameter.id) ?? names.get(inner?.[i]?.id ?? 0) ?? `#${i}`;
        const type = typeLists.get(name)?.[i];
        const found = parameterFrom(parameter.type, label, attributes.get(parameter.id) ?? 0, type, isTyped);
        if (type) this.sourceTypes.set(found, type);
        return found;
      });
      const requiredGroup = this.#reader.requiredGroups.get(id);
      return {
        name,
        parameters,
        alignment,
        geometry,
        widening: this.#reader.seesWidening ? 'seen' : 'unseen',
        requiredGroup,
        privateBytes: this.#privateBytesFrom(id),
      };
    });
  }

  /** Of a function and those that it calls. The search is bounded, so that reading stays linear. */
  #privateBytesFrom(entry: number): number {
    const reached = new Set([entry]);
    let bytes = 0;
    for (const id of reached) {
      const { privateBytes = 0, callees = [] } = this.#reader.functions.get(id) ?? {};
      bytes += privateBytes;
      for (const callee of callees) {
        if (reached.size >= mostFollowedFunctions) break;
        reached.add(callee);
      }
    }
    return bytes;
  }
}

function patchFor(
  { type, start }: Specializable,
  value: unknown,
  subject: string,
): [number, ArrayLike<number>] {
  const scalar = type?.scalar;
  if (!scalar) {
    if (typeof value !== 'boolean') throw mismatch('invalid', subject, 'true or false', value);
    return [start, [(3 << 16) | (value ? op.specConstantTrue : op.specConstantFalse)]];
  }
  if (!fits(scalar, value)) throw mismatch('invalid', subject, describeScalar(scalar), value);
  const words = new Uint32Array(Math.ceil(scalar.bytes / 4));
  bytesOf(words).set(scalarBytes(scalar, value));
  return [start + 3, words];
}
