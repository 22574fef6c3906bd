// SPIR-V as words and instructions. The numbers are those of the SPIR-V specification.
import { SyclError } from '../../support/errors.js';
import { checkSize, limits } from '../limits.js';

// prettier-ignore
export const op = {
  undef: 1, name: 5, string: 7, line: 8, extension: 10, extInstImport: 11, extInst: 12, memoryModel: 14,
  entryPoint: 15, executionMode: 16, capability: 17, typeVoid: 19, typeBool: 20, typeInt: 21, typeFloat: 22,
  typeVector: 23, typeImage: 25, typeSampler: 26, typeArray: 28, typeStruct: 30, typeOpaque: 31,
  typePointer: 32, typeFunction: 33, typePipe: 38, typeForwardPointer: 39, constant: 43,
  constantComposite: 44, constantSampler: 45, specConstantTrue: 48, specConstantFalse: 49, specConstant: 50,
  specConstantComposite: 51, specConstantOp: 52, function: 54, functionParameter: 55, functionEnd: 56,
  functionCall: 57, variable: 59, load: 61, store: 62, copyMemory: 63, copyMemorySized: 64, accessChain: 65,
  ptrAccessChain: 67, inBoundsPtrAccessChain: 70, decorate: 71, memberDecorate: 72, groupDecorate: 74,
  vectorExtractDynamic: 77, vectorShuffle: 79, compositeExtract: 81, compositeInsert: 82, copyObject: 83,
  imageQueryOrder: 102, uConvert: 113, sConvert: 114, ptrCastToGeneric: 121, bitcast: 124, select: 169,
  controlBarrier: 224, phi: 245, loopMerge: 246, label: 248, branch: 249, branchConditional: 250, switch: 251,
  unreachable: 255, groupAsyncCopy: 259, groupSMax: 271, noLine: 317, executionModeId: 331, decorateId: 332,
  decorateString: 5632, memberDecorateString: 5633,
} as const;

export const decoration = {
  specId: 1,
  packed: 10,
  builtIn: 11,
  attribute: 38,
  fastMath: 40,
  linkage: 41,
} as const;
/** The last operand of a linkage decoration. */
export const importLinkage = 1;
/** The storage class of built-ins. */
export const inputStorage = 1;

const magic = 0x07230203;
export const headerWords = 5;

export function malformed(problem: string): SyclError {
  return new SyclError('invalid', `The SPIR-V module is malformed: ${problem}.`);
}

/** Undefined if it does not start as SPIR-V does, in either byte order. */
function isLittleEndian(bytes: Uint8Array): boolean | undefined {
  if (bytes.length < 4) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, 4);
  return [true, false].find((little) => view.getUint32(0, little) === magic);
}

export function isSpirv(bytes: Uint8Array): boolean {
  return isLittleEndian(bytes) !== undefined;
}

/** A copy, aligned and in this machine's byte order. */
export function wordsOf(bytes: Uint8Array): Uint32Array {
  checkSize(bytes.length, limits.spirvBytes, 'The SPIR-V module');
  const little = isLittleEndian(bytes);
  if (bytes.length === 0) throw malformed('it is empty');
  if (little === undefined) throw malformed('it does not start with the magic number 0x07230203');
  if (bytes.length % 4 !== 0 || bytes.length <= 4 * headerWords) throw malformed('it is truncated');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const words = new Uint32Array(bytes.length / 4);
  for (let i = 0; i < words.length; i++) words[i] = view.getUint32(4 * i, little);
  const [, version = 0, , bound = 0, schema] = words;
  if ((version & 0xffff00ff) !== 0x10000 || schema !== 0)
    throw malformed('its header is not that of version 1');
  if (bound === 0 || bound > 0x3fffff) throw malformed(`its bound on ids, ${bound}, is out of range`);
  return words;
}

/** A cursor on one instruction at a time. Operands count from 0, and reading past the last one throws. */
export class Instructions {
  opcode = 0;
  /** The index of its first word. */
  start = headerWords;
  operandCount = -1;

  constructor(readonly words: Uint32Array) {}

  next(): boolean {
    this.start += this.operandCount + 1;
    const first = this.words[this.start];
    if (first === undefined) return false;
    this.opcode = first & 0xffff;
    this.operandCount = (first >>> 16) - 1;
    if (this.operandCount < 0) throw this.error('has no length');
    if (this.start + this.operandCount >= this.words.length) throw this.error('is truncated');
    return true;
  }

  error(problem: string): SyclError {
    return malformed(`the instruction at word ${this.start} (opcode ${this.opcode}) ${problem}`);
  }

  word(index: number): number {
    if (index >= this.operandCount) throw this.error('lacks an operand');
    return this.words[this.start + 1 + index] as number;
  }

  id(index: number): number {
    const id = this.word(index);
    if (id === 0 || id >= (this.words[3] as number))
      throw this.error(`has the id ${id}, which is out of range`);
    return id;
  }

  wordsFrom(index: number): number[] {
    return [...this.words.subarray(this.start + 1 + index, this.start + 1 + this.operandCount)];
  }

  text(index: number): string {
    this.word(index);
    const bytes = new Uint8Array(
      this.words.buffer,
      4 * (this.start + 1 + index),
      4 * (this.operandCount - index),
    );
    const end = bytes.indexOf(0);
    if (end < 0) throw this.error('has a string with no end');
    return (decoder ??= new TextDecoder()).decode(bytes.subarray(0, end));
  }
}

let decoder: InstanceType<typeof TextDecoder> | undefined;
