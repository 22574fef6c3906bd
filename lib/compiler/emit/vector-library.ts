// The functions that vector code calls in place of OpenCL C's own, or where that has none.
import { type Call, type Expression, binary, constantOf } from '../ir/nodes.js';
import { type PointerType, type VectorType, bitsTypeOf, isVector, vectorOf } from '../ir/types.js';
import { type Definitions, longestStandardVector } from './definitions.js';
import { VectorMemory } from './vector-memory.js';
import { isNative, maskBits, staticFunction, vectorOfLanes } from './vector-text.js';

/** PoCL's own take several instructions, where the processor has one. */
const clangBuiltins: Record<string, string> = {
  floor: 'floor',
  ceil: 'ceil',
  trunc: 'trunc',
  rint: 'roundeven',
};

/** Drivers build theirs up from scalars, which takes long to compile. `Bits` is the signed integer of `T`'s size. */
const expressions: Record<string, (T: string, Bits: string, magnitude: string) => string> = {
  min: () => 'y < x ? y : x',
  max: () => 'y > x ? y : x',
  clamp: () => 'x < y ? y : x > z ? z : x',
  fmin: () => '(y < x) | (x != x) ? y : x',
  fmax: () => '(y > x) | (x != x) ? y : x',
  abs: (T) => `__builtin_astype(x < 0 ? -x : x, ${T})`,
  fabs: (T, Bits, magnitude) => `__builtin_astype(__builtin_astype(x, ${Bits}) & ${magnitude}, ${T})`,
  copysign: (T, Bits, magnitude) =>
    `__builtin_astype((__builtin_astype(x, ${Bits}) & ${magnitude}) | (__builtin_astype(y, ${Bits}) & ~${magnitude}), ${T})`,
};

/** An OpenCL C function that works on each lane, for vectors of any length. */
function elementwise(
  definitions: Definitions,
  name: string,
  result: VectorType,
  operands: VectorType[],
): string {
  const [builtin, expression] = [clangBuiltins[name], expressions[name]];
  if (!builtin && !expression && result.lanes <= longestStandardVector) return name;
  const [T, ...types] = [result, ...operands].map((type) => definitions.typeName(type)) as [
    string,
    ...string[],
  ];
  return definitions.require(`${name}_${types[0]}`, (own) => {
    const names = types.map((_, i) => 'xyz'.charAt(i));
    const signature = `${T} ${own}(${types.map((type, i) => `${type} ${names[i]}`).join(', ')})`;
    if (expression) {
      const Bits = definitions.typeName(vectorOf(bitsTypeOf(result.element), result.lanes));
      return staticFunction(signature, [
        `return ${expression(T, Bits, result.element === 'float' ? 'INT_MAX' : 'LONG_MAX')};`,
      ]);
    }
    const half = (part: string): string => `${name}(${names.map((each) => `${each}.${part}`).join(', ')})`;
    const whole =
      result.lanes > longestStandardVector
        ? `return (${T})(${half('lo')}, ${half('hi')});`
        : `return ${name}(x);`;
    const native = [
      `#if __clang_major__ >= 14 && ${isNative}`,
      `return __builtin_elementwise_${builtin}(x);`,
      '#else',
      whole,
      '#endif',
    ];
    return staticFunction(signature, builtin ? native : [whole]);
  });
}

/** LLVM makes one instruction of this where there is one, and a plain shuffle if the sources are constants. */
function permute(definitions: Definitions, type: VectorType): string {
  const [T, Index] = [type, vectorOf('int', type.lanes)].map((each) => definitions.typeName(each));
  return definitions.require(`permute_${T}`, (name) =>
    staticFunction(`${T} ${name}(${T} x, ${Index} sources)`, [
      `sources &= ${type.lanes - 1};`,
      `return ${vectorOfLanes(T as string, type.lanes, (lane) => `x[sources[${lane}]]`)};`,
    ]),
  );
}

interface Invocation {
  readonly name: string;
  readonly args: readonly Expression[];
}

/** The operands are a pointer, an index, the value for a store, the mask, and a stride where that is known. */
function memoryAccess(definitions: Definitions, { callee, type, args }: Call): Invocation {
  const [pointer, index, ...rest] = args as [Expression, Expression, ...Expression[]];
  const last = rest.at(-1);
  const stride = last?.op === 'literal' ? Number(last.value) : undefined;
  const operands = stride === undefined ? rest : rest.slice(0, -1);
  const direction = callee.hasEffect ? 'store' : 'load';
  const data = (callee.hasEffect ? operands[0]?.type : type) as VectorType;
  const memory = new VectorMemory(definitions, (pointer.type as PointerType).space, data);
  if (!isVector(index.type)) {
    const name = stride === undefined ? memory.integer(direction) : memory.strided(direction, stride);
    return { name, args: [binary('+', pointer, index), ...operands] };
  }
  const name =
    stride === undefined
      ? memory.indexed(direction, index.type)
      : memory.guessed(direction, index.type, stride);
  return { name, args: [pointer, index, ...operands] };
}

function fieldLoad(definitions: Definitions, { args, type }: Call): Invocation {
  const [pointer, index, mask, ...constants] = args as [Expression, Expression, Expression, ...Expression[]];
  const [stride, field, ...fields] = constants.map(constantOf) as [number, number, ...number[]];
  const memory = new VectorMemory(definitions, (pointer.type as PointerType).space, type as VectorType);
  return { name: memory.field(stride, field, fields), args: [binary('+', pointer, index), mask] };
}

function recordStore(definitions: Definitions, { args }: Call): Invocation {
  const [pointer, index, mask, stride, ...rest] = args as [
    Expression,
    Expression,
    Expression,
    Expression,
    ...Expression[],
  ];
  const values = rest.filter((_, i) => i % 2 === 1);
  const fields = rest.filter((_, i) => i % 2 === 0).map(constantOf);
  const memory = new VectorMemory(
    definitions,
    (pointer.type as PointerType).space,
    values[0]?.type as VectorType,
  );
  return {
    name: memory.record(constantOf(stride), fields),
    args: [binary('+', pointer, index), ...values, mask],
  };
}

/** Undefined where a call is printed as it is. */
export function vectorFunctionFor(definitions: Definitions, node: Call): Invocation | undefined {
  const { callee, args } = node;
  if (callee.name === 'load_field') return fieldLoad(definitions, node);
  if (callee.name === 'store_fields') return recordStore(definitions, node);
  if (callee.accessesVectors) return memoryAccess(definitions, node);
  const operand = args[0]?.type;
  if (!operand || !isVector(operand)) return undefined;
  if (callee.name === 'mask_bits') return { name: maskBits(definitions, operand.lanes), args };
  if (callee.name === 'permute') return { name: permute(definitions, operand), args };
  const types = args.map(({ type }) => type as VectorType);
  return { name: elementwise(definitions, callee.name, node.type as VectorType, types), args };
}
