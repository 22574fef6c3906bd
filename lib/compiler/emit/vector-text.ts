// Pieces of OpenCL C that the functions of vector code share.
import { vectorOf } from '../ir/types.js';
import type { Definitions } from './definitions.js';

export const hasAvx512 = '#if defined(__AVX512BW__) && defined(__AVX512DQ__) && defined(__AVX512VL__)';

/** The code is compiled for a processor, and not for a simulator or an intermediate language. */
export const isNative = '(defined(__x86_64__) || defined(__aarch64__))';

export function staticFunction(
  signature: string,
  lines: readonly string[],
  attribute = 'always_inline',
): string {
  const body = lines.map((line) => (line.startsWith('#') ? line : `  ${line}`));
  return `static __attribute__((${attribute})) ${signature} {\n${body.join('\n')}\n}\n`;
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

/** A lane of one of several vectors. */
export interface LaneSource {
  readonly from: string;
  readonly lane: number;
}

/**
 * Declares the vector `name` with a lane for each source, from vectors that have `lanes`. LLVM makes one shuffle for
 * each vector of this, and far more of a list of lanes.
 */
export function assembled(
  type: string,
  name: string,
  lanes: number,
  sources: readonly (LaneSource | undefined)[],
): string[] {
  const vectors = [...new Set(sources.flatMap((source) => source?.from ?? []))];
  return vectors.flatMap((from, index) => {
    const own = shuffled(
      from,
      lanes,
      sources.map((source) => (source?.from === from ? source.lane : -1)),
    );
    if (index === 0) return [`${type} ${name} = ${own};`];
    const blend = sources.map((source, at) => (source?.from === from ? sources.length + at : at));
    return [
      `const ${type} ${name}_${index} = ${own};`,
      `${name} = __builtin_shufflevector(${name}, ${name}_${index}, ${blend.join(', ')});`,
    ];
  });
}

/** What goes to each of `count` elements from `start` on, where lanes store `fields` of records. `stem` names the vectors. */
export function fieldSources(
  { stride, fields, lanes }: { stride: number; fields: readonly number[]; lanes: number },
  stem: string,
  start: number,
  count: number,
): (LaneSource | undefined)[] {
  return eachLane(count, (at) => {
    const [lane, field] = [Math.floor((start + at) / stride), fields.indexOf((start + at) % stride)];
    return field >= 0 && lane < lanes ? { from: `${stem}${field}`, lane } : undefined;
  });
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
    return staticFunction(
      `uint ${name}(${definitions.typeName(vectorOf('bool', lanes))} mask)`,
      condition ? [condition, `return ${instruction};`, '#else', portable, '#endif'] : [portable],
    );
  });
}
