// Pieces of OpenCL C that the functions of vector code share.
import { vectorOf } from '../ir/types.js';
import type { Definitions } from './definitions.js';

export const hasAvx512 = '#if defined(__AVX512BW__) && defined(__AVX512DQ__) && defined(__AVX512VL__)';

export function inlineFunction(signature: string, lines: readonly string[]): string {
  const body = lines.map((line) => (line.startsWith('#') ? line : `  ${line}`));
  return `static inline __attribute__((always_inline)) ${signature} {\n${body.join('\n')}\n}\n`;
}

export const eachLane = <T>(lanes: number, make: (lane: number) => T): T[] =>
  Array.from({ length: lanes }, (_, lane) => make(lane));

export const vectorOfLanes = (type: string, lanes: number, make: (lane: number) => string | number): string =>
  `(${type})(${eachLane(lanes, make).join(', ')})`;

/** Some lanes of a vector. A source of -1 leaves the lane undefined. */
export function shuffled(name: string, lanes: number, sources: readonly number[]): string {
  const isSame = sources.length === lanes && sources.every((source, lane) => source === lane);
  return isSame ? name : `__builtin_shufflevector(${name}, ${name}, ${sources.join(', ')})`;
}

const signBitInstructions: Record<number, [string, string]> = {
  4: ['#if defined(__SSE2__)', '__builtin_ia32_movmskps(as_float4(mask))'],
  8: ['#if defined(__AVX__)', '__builtin_ia32_movmskps256(as_float8(mask))'],
  16: [hasAvx512, '(ushort)__builtin_ia32_cvtd2mask512(mask)'],
};

/** Names the function that gives a mask as one bit for each lane. */
export function maskBits(definitions: Definitions, lanes: number): string {
  return definitions.require(`mask_bits${lanes}`, (name) => {
    const half = lanes > 4 ? maskBits(definitions, lanes / 2) : undefined;
    const portable = half
      ? `return ${half}(mask.lo) | ${half}(mask.hi) << ${lanes / 2};`
      : 'return (mask.x & 1) | (mask.y & 2) | (mask.z & 4) | (mask.w & 8);';
    const [condition, instruction] = signBitInstructions[lanes] ?? [];
    return inlineFunction(
      `uint ${name}(${definitions.typeName(vectorOf('bool', lanes))} mask)`,
      condition ? [condition, `return ${instruction};`, '#else', portable, '#endif'] : [portable],
    );
  });
}
