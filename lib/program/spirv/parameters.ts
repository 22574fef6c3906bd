// A kernel's parameter, from its type in a module and from what the module kept of its source.
import type { DeclaredParameter } from '../../backend/contract.js';
import type { Parameter } from '../../backend/operations.js';
import { scalarNamed } from '../../support/scalars.js';
import { builtInType, parameterOf } from '../signatures.js';
import { type SpirvType, plainType } from './types.js';

const attribute = { zeroExtend: 1, signExtend: 2, byValue: 4, noWrite: 64 };
const spaces: Record<number, DeclaredParameter['space']> = { 0: 'constant', 4: 'local' };

/** By kernel, the items of each string such as `kernel_arg_type.scale.float*,float,`. */
export function typeListsIn(strings: readonly string[]): Map<string, string[]> {
  return new Map(
    strings.flatMap((text) => {
      const [, kernel, list] = /^kernel_arg_type\.([^.]+)\.(.*)$/.exec(text) ?? [];
      return kernel && list ? [[kernel, list.split(',')]] : [];
    }),
  );
}

/** SPIR-V's integers have no sign. A hint comes from an attribute, or from the source's own type name. */
function withSign(type: SpirvType, attributes: number, sourceName: string | undefined): SpirvType {
  const { scalar, lanes } = type;
  if (!scalar?.isSignless) return type;
  const written = /^(u|unsigned )?(?:char|short|int|long)(?![a-z_])/.exec(sourceName ?? '');
  const isUnsigned = Boolean(attributes & attribute.zeroExtend || written?.[1]);
  if (!isUnsigned && !written && !(attributes & attribute.signExtend)) return type;
  const name = (isUnsigned ? 'u' : '') + scalar.name;
  return { ...type, scalar: scalarNamed(name), name: name + (lanes > 1 ? lanes : '') };
}

/** False for a pointer to pointers or to arrays, which no typed array matches. */
export function pointsAtName(sourceType: string): boolean {
  return /^[^*[]+\*$/.test(sourceType);
}

/**
 * LLVM's pointers no longer have types, so a newer compiler gives each the type of some use of it, or bytes if it
 * has none. So the source's name decides. Behind a typedef, only a struct is taken on trust, for its size,
 * unless the module is known to have typed pointers.
 */
function declaredPointee(inModule: SpirvType, sourceType: string, isTyped: boolean): SpirvType {
  const unknown = plainType(sourceType.replace(/\s*\*$/, ''));
  if (!pointsAtName(sourceType)) return unknown;
  const named = builtInType({ name: '', type: sourceType, space: 'global', isConst: false });
  if (named?.scalar) {
    const name = named.scalar.name + (named.lanes > 1 ? named.lanes : '');
    return { ...unknown, ...named, name };
  }
  if (unknown.name === 'void') return unknown;
  if (isTyped && inModule.scalar) return { ...inModule, name: unknown.name };
  return inModule.name === 'struct' ? inModule : unknown;
}

export function parameterFrom(
  type: SpirvType,
  name: string,
  attributes: number,
  sourceType: string | undefined,
  hasTypedPointers: boolean,
): Parameter {
  const pointer = attributes & attribute.byValue ? undefined : type.pointer;
  const value =
    pointer && sourceType
      ? declaredPointee(pointer.pointee, sourceType, hasTypedPointers)
      : withSign(type.pointer?.pointee ?? type, attributes, sourceType);
  const space = pointer ? (spaces[pointer.storage] ?? 'global') : 'private';
  // Not the source's `const`, which a kernel can cast away.
  const isConst = (attributes & attribute.noWrite) !== 0;
  const declared = { name, type: value.name + (pointer ? '*' : ''), space, isConst };
  return parameterOf(declared, pointer ? { ...value, isOpaque: false } : value);
}
