// SPIR-V's types, with the sizes that OpenCL gives them.
import { type Scalar, scalars, signless } from '../../support/scalars.js';
import { placeMembers } from '../../support/struct-layout.js';
import { type ValueType, opaqueType, vectorType } from '../signatures.js';
import { type Instructions, op } from './instructions.js';

export interface SpirvType extends ValueType {
  /** As OpenCL C would write it. */
  readonly name: string;
  readonly alignment: number;
  readonly pointer?: { readonly storage: number; readonly pointee: SpirvType };
  /** For a function's type: the ids of its parameters' types. */
  readonly parameters?: readonly number[];
}

export interface TypeContext {
  readonly pointerBytes: number;
  type(id: number): SpirvType;
  /** 0 if it is not a plain constant. */
  constant(id: number): number;
  isPacked(id: number): boolean;
}

const integers: Record<number, Scalar> = {
  8: scalars.char,
  16: scalars.short,
  32: scalars.int,
  64: scalars.long,
};
const floats: Record<number, Scalar> = { 16: scalars.half, 32: scalars.float, 64: scalars.double };

export function plainType(name: string, byteSize = 0, alignment = 1): SpirvType {
  return { name, scalar: undefined, lanes: 1, byteSize, alignment };
}

function numericType(scalar: Scalar | undefined, lanes: number): SpirvType {
  if (!scalar) return plainType('unknown');
  const type = vectorType(scalar, lanes);
  return { ...type, name: scalar.name + (lanes > 1 ? lanes : ''), alignment: type.byteSize };
}

function structType(members: readonly SpirvType[], isPacked: boolean): SpirvType {
  const { byteSize, alignment } = placeMembers(
    isPacked ? members.map((member) => ({ ...member, alignment: 1 })) : members,
  );
  const isKnown = members.every((member) => member.byteSize > 0) && byteSize < 2 ** 32;
  return plainType('struct', isKnown ? byteSize : 0, alignment);
}

function imageType([
  dimension = 0,
  isDepth,
  isArray,
  isMultisampled,
  ,
  ,
  access = 0,
]: readonly number[]): SpirvType {
  if (dimension > 2 || isDepth === 1 || (isArray && dimension === 2) || isMultisampled)
    return { ...plainType('opaque'), ...opaqueType() };
  const name = `image${dimension + 1}d${isArray ? '_array' : ''}_t`;
  return {
    ...plainType(name),
    ...opaqueType(`${['read_only', 'write_only'][access] ?? 'read_write'} ${name}`),
  };
}

/** Types come before their uses, so each is worked out from finished ones, with no recursion. */
export function readType(at: Instructions, context: TypeContext): SpirvType {
  switch (at.opcode) {
    case op.typeVoid:
      return plainType('void');
    case op.typeBool:
      return plainType('bool', 1);
    case op.typeInt: {
      const scalar = integers[at.word(1)];
      return numericType(scalar && signless(scalar), 1);
    }
    case op.typeFloat:
      return numericType(floats[at.word(1)], 1);
    case op.typeVector:
      if (![2, 3, 4, 8, 16].includes(at.word(2))) throw at.error('has a vector length that OpenCL lacks');
      return numericType(context.type(at.id(1)).scalar, at.word(2));
    case op.typeArray: {
      const { byteSize, alignment } = context.type(at.id(1));
      return plainType('array', Math.min(2 ** 32, byteSize * context.constant(at.id(2))), alignment);
    }
    case op.typeStruct:
      return structType(
        at.wordsFrom(1).map((id) => context.type(id)),
        context.isPacked(at.id(0)),
      );
    case op.typePointer: {
      const pointer = { storage: at.word(1), pointee: context.type(at.id(2)) };
      return { ...plainType('pointer', context.pointerBytes, context.pointerBytes), pointer };
    }
    case op.typeFunction:
      return { ...plainType('function'), parameters: at.wordsFrom(2) };
    case op.typeImage:
      return imageType(at.wordsFrom(2));
    case op.typeSampler:
      return { ...plainType('sampler_t'), ...opaqueType('sampler_t') };
    default:
      return { ...plainType('opaque'), ...opaqueType() };
  }
}
