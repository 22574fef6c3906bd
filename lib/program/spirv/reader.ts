// One pass over a module: it checks the structure, and gathers what the runtime needs to know.
import { SyclError } from '../../support/errors.js';
import { Instructions, decoration, importLinkage, malformed, op } from './instructions.js';
import { type SpirvType, type TypeContext, plainType, readType } from './types.js';

const globalInvocationId = 28;
const clampAddressing = 2;
const localSizeMode = 17;
/** UniformConstant, CrossWorkgroup and Generic. */
const bufferStorages = [0, 5, 8];

export interface SpirvFunction {
  readonly parameters: { id: number; type: SpirvType }[];
  readonly parameterTypes: readonly number[];
  readonly labels: Set<number>;
  readonly jumps: number[];
  readonly callees: Set<number>;
  /** Of its own variables. */
  privateBytes: number;
}

export interface Specializable {
  /** Undefined for a boolean. */
  readonly type: SpirvType | undefined;
  /** The index of its instruction's first word. */
  readonly start: number;
}

function notForOpenCl(): SyclError {
  return new SyclError(
    'invalid',
    'The SPIR-V module is a shader for Vulkan or OpenGL, not an OpenCL kernel. Compile OpenCL C with "sycl-node compile".',
  );
}

export class Reader implements TypeContext {
  pointerBytes = 0;
  readonly capabilities = new Set<number>();
  readonly extensions: string[] = [];
  readonly entryPoints = new Map<string, number>();
  readonly requiredGroups = new Map<number, number[]>();
  readonly names = new Map<number, string>();
  readonly strings: string[] = [];
  /** For each parameter, a bit for each of its attributes. */
  readonly attributes = new Map<number, number>();
  readonly linkNames = new Map<number, string>();
  /** Those outside functions, but for built-ins. */
  readonly variables = new Set<number>();
  readonly importedIds = new Set<number>();
  /** Imported variables that no function mentions, and so nothing need define. */
  readonly unusedImports = new Set<number>();
  readonly functions = new Map<number, SpirvFunction>();
  readonly specializables = new Map<number, Specializable[]>();
  /** Whether it reads no more of its launch than the global id. */
  seesOnlyGlobalId = true;
  /** Whether it could tell an image of four channels from one of fewer. */
  seesWidening = false;
  alignment = 16;

  readonly #types = new Map<number, SpirvType>();
  readonly #constants = new Map<number, number>();
  readonly #builtIns = new Set<number>();
  readonly #packed = new Set<number>();
  readonly #specIds = new Map<number, number>();
  #function: SpirvFunction | undefined;
  #isInBlock = false;

  constructor(words: Uint32Array) {
    const at = new Instructions(words);
    let count = 0;
    for (; at.next(); count++) {
      if (this.#function) this.#readInFunction(at, this.#function);
      else this.#readGlobal(at);
    }
    if (this.#function) throw malformed('it is truncated within a function');
    if (this.pointerBytes === 0) throw malformed('it is truncated, or has no memory model');
    const isDefined = (id: number): boolean => (this.functions.get(id)?.labels.size ?? 0) > 0;
    const isWhole =
      (this.functions.size > 0 || this.#isWholeWithoutFunctions(words[3] as number, count)) &&
      [...this.entryPoints.values()].every(isDefined) &&
      [...this.functions.values()]
        .flatMap(({ callees }) => [...callees])
        .every((id) => isDefined(id) || (this.functions.has(id) && this.linkNames.has(id)));
    if (!isWhole) throw malformed('it is truncated, or lacks a function that it names');
  }

  type(id: number): SpirvType {
    const type = this.#types.get(id);
    if (!type) throw malformed(`id ${id} is used as a type, but is none`);
    return type;
  }

  constant(id: number): number {
    return this.#constants.get(id) ?? 0;
  }

  isPacked(id: number): boolean {
    return this.#packed.has(id);
  }

  /** It has all the data that it declares, or is too short to have lost any of its ids. */
  #isWholeWithoutFunctions(bound: number, instructionCount: number): boolean {
    const declared = [...this.linkNames.keys()];
    if (!declared.every((id) => this.variables.has(id) || this.#builtIns.has(id))) return false;
    return this.variables.size > 0 || bound <= instructionCount;
  }

  #readGlobal(at: Instructions): void {
    if (at.opcode >= op.typeVoid && at.opcode <= op.typePipe) return this.#readType(at);
    if (at.opcode >= op.specConstantTrue && at.opcode <= op.specConstant) return this.#readSpecializable(at);
    switch (at.opcode) {
      case op.capability:
        if (at.word(0) === 1) throw notForOpenCl();
        this.capabilities.add(at.word(0));
        break;
      case op.extension:
        this.extensions.push(at.text(0));
        break;
      case op.memoryModel:
        if (![1, 2].includes(at.word(0)) || at.word(1) !== 2) throw notForOpenCl();
        this.pointerBytes = 4 * at.word(0);
        break;
      case op.entryPoint:
        if (at.word(0) !== 6) throw notForOpenCl();
        this.entryPoints.set(at.text(2), at.id(1));
        break;
      case op.executionMode:
        if (at.word(1) === localSizeMode)
          this.requiredGroups.set(at.id(0), [at.word(4), at.word(3), at.word(2)]);
        break;
      case op.name:
        this.names.set(at.id(0), at.text(1));
        break;
      case op.string:
        this.strings.push(at.text(1));
        break;
      case op.constantSampler:
        if (at.word(2) === clampAddressing) this.seesWidening = true;
        break;
      case op.decorate:
        this.#readDecoration(at);
        break;
      case op.groupDecorate:
        for (const id of at.wordsFrom(1)) {
          this.#addAttributes(id, this.attributes.get(at.id(0)) ?? 0);
          if (this.#packed.has(at.id(0))) this.#packed.add(id);
        }
        break;
      case op.typeForwardPointer:
        this.#types.set(at.id(0), plainType('pointer', this.pointerBytes, this.pointerBytes));
        break;
      case op.constant:
        this.#constants.set(at.id(1), at.word(2));
        break;
      case op.variable:
        if (this.#builtIns.has(at.id(1))) break;
        this.variables.add(at.id(1));
        if (this.importedIds.has(at.id(1))) this.unusedImports.add(at.id(1));
        break;
      case op.function: {
        const parameterTypes = this.type(at.id(3)).parameters;
        if (!parameterTypes || this.functions.has(at.id(1))) throw at.error('is not a proper function');
        this.#function = {
          parameters: [],
          parameterTypes,
          labels: new Set(),
          jumps: [],
          callees: new Set(),
          privateBytes: 0,
        };
        this.functions.set(at.id(1), this.#function);
        break;
      }
      case op.functionParameter:
      case op.functionEnd:
      case op.label:
        throw at.error('stands outside a function');
    }
  }

  #readType(at: Instructions): void {
    const type = readType(at, this);
    this.#types.set(at.id(0), type);
    if (type.pointer && bufferStorages.includes(type.pointer.storage))
      this.#needAlignment(type.pointer.pointee.alignment);
  }

  #readSpecializable(at: Instructions): void {
    const specId = this.#specIds.get(at.id(1));
    if (specId === undefined) return;
    const type = at.opcode === op.specConstant ? this.type(at.id(0)) : undefined;
    if (type && (!type.scalar || at.operandCount !== 2 + Math.ceil(type.byteSize / 4) || type.lanes > 1)) {
      throw at.error('is not a proper specialization constant');
    }
    const uses = this.specializables.get(specId) ?? [];
    uses.push({ type, start: at.start });
    this.specializables.set(specId, uses);
  }

  #readDecoration(at: Instructions): void {
    const [id, kind] = [at.id(0), at.word(1)];
    if (kind === decoration.specId) this.#specIds.set(id, at.word(2));
    if (kind === decoration.packed) this.#packed.add(id);
    if (kind === decoration.attribute) this.#addAttributes(id, at.word(2) < 8 ? 1 << at.word(2) : 0);
    if (kind === decoration.linkage) this.linkNames.set(id, at.text(2));
    if (kind === decoration.linkage && at.word(at.operandCount - 1) === importLinkage)
      this.importedIds.add(id);
    if (kind === decoration.builtIn) this.#builtIns.add(id);
    if (kind === decoration.builtIn && at.word(2) !== globalInvocationId) this.seesOnlyGlobalId = false;
  }

  #addAttributes(id: number, bits: number): void {
    this.attributes.set(id, (this.attributes.get(id) ?? 0) | bits);
  }

  #needAlignment(bytes: number): void {
    this.alignment = Math.min(128, Math.max(this.alignment, bytes));
  }

  #readInFunction(at: Instructions, current: SpirvFunction): void {
    const { opcode } = at;
    if (this.#isInBlock) return this.#readInBlock(at, current);
    const { parameters, parameterTypes, labels, jumps } = current;
    if (
      opcode === op.functionParameter &&
      labels.size === 0 &&
      at.id(0) === parameterTypes[parameters.length]
    ) {
      parameters.push({ id: at.id(1), type: this.type(at.id(0)) });
    } else if (opcode === op.label && !labels.has(at.id(0))) {
      labels.add(at.id(0));
      this.#isInBlock = true;
    } else if (opcode === op.functionEnd && parameters.length === parameterTypes.length) {
      if (!jumps.every((label) => labels.has(label)))
        throw at.error('ends a function that jumps out of itself');
      this.#function = undefined;
    } else if (opcode !== op.line && opcode !== op.noLine) {
      throw at.error('is out of place in its function');
    }
  }

  #readInBlock(at: Instructions, current: SpirvFunction): void {
    const { jumps, callees } = current;
    const { opcode } = at;
    if ((opcode >= op.function && opcode <= op.functionEnd) || opcode === op.label) {
      throw at.error('comes before its block has ended');
    }
    if (opcode === op.imageQueryOrder) this.seesWidening = true;
    if (this.unusedImports.size > 0) for (const word of at.wordsFrom(0)) this.unusedImports.delete(word);
    if (opcode === op.functionCall) callees.add(at.id(2));
    if (opcode === op.variable)
      current.privateBytes += this.#types.get(at.id(0))?.pointer?.pointee.byteSize ?? 0;
    if (opcode === op.branch) jumps.push(at.id(0));
    if (opcode === op.branchConditional) jumps.push(at.id(1), at.id(2));
    if (opcode >= op.branch && opcode <= op.unreachable) this.#isInBlock = false;
    if (opcode === op.controlBarrier || (opcode >= op.groupAsyncCopy && opcode <= op.groupSMax)) {
      this.seesOnlyGlobalId = false;
    }
    // An access may have a mask of memory operands, whose second bit announces an alignment.
    const mask = opcode === op.load ? 3 : opcode === op.store ? 2 : Infinity;
    if (mask < at.operandCount && at.word(mask) & 2) this.#needAlignment(at.word(mask + 1));
  }
}
