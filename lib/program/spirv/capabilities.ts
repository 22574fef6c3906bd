// The capabilities that kernels declare, and what each needs of a device.
import type { BackendDevice } from '../../backend/contract.js';
import type { Aspect } from '../../backend/info.js';
import { SyclError } from '../../support/errors.js';

// prettier-ignore
export const capability = {
  Addresses: 4, Linkage: 5, Kernel: 6, Vector16: 7, Float16Buffer: 8, Float16: 9, Float64: 10, Int64: 11,
  Int64Atomics: 12, ImageBasic: 13, ImageReadWrite: 14, ImageMipmap: 15, Pipes: 17, Groups: 18, DeviceEnqueue: 19,
  LiteralSampler: 20, Int16: 22, GenericPointer: 38, Int8: 39, Sampled1D: 43, Image1D: 44, SampledBuffer: 46,
  ImageBuffer: 47, SubgroupDispatch: 58, GroupNonUniform: 61, GroupNonUniformVote: 62,
  GroupNonUniformArithmetic: 63, GroupNonUniformBallot: 64, GroupNonUniformShuffle: 65,
  GroupNonUniformShuffleRelative: 66, GroupNonUniformClustered: 67, SubgroupShuffleINTEL: 5568,
  SubgroupBufferBlockIOINTEL: 5569, SubgroupImageBlockIOINTEL: 5570, FunctionPointersINTEL: 5603,
  IndirectReferencesINTEL: 5604, AtomicFloat32MinMaxEXT: 5612, AtomicFloat64MinMaxEXT: 5613, ExpectAssumeKHR: 5629,
  FPFastMathModeINTEL: 5837, ArbitraryPrecisionIntegersINTEL: 5844, UnstructuredLoopControlsINTEL: 5886,
  KernelAttributesINTEL: 5892, MemoryAccessAliasingINTEL: 5910, BitInstructions: 6025, AtomicFloat32AddEXT: 6033,
  AtomicFloat64AddEXT: 6034, OptNoneINTEL: 6094,
} as const;

const numbers = new Map<string, number>(Object.entries(capability));
const names = new Map(Array.from(numbers, ([name, number]) => [number, name]));

export const capabilityNamed = (name: string): number | undefined => numbers.get(name);
export const capabilityName = (number: number): string => names.get(number) ?? `${number}`;

/** Those that not every device has: the aspect that stands for each, or that it is newer than OpenCL 1.2. */
const needs = new Map<number, Aspect | 'newer' | 'never'>([
  [capability.Float16, 'fp16'],
  [capability.Float64, 'fp64'],
  [capability.Int64Atomics, 'atomic64'],
  [capability.ImageBasic, 'image'],
  [capability.Pipes, 'never'],
  [capability.Groups, 'newer'],
  [capability.DeviceEnqueue, 'never'],
  [capability.GenericPointer, 'newer'],
  [capability.GroupNonUniform, 'newer'],
]);

export function cannotRun(device: BackendDevice, problem: string): SyclError {
  return new SyclError(
    'kernel_not_supported',
    `${device.info('name')} cannot run this SPIR-V module: ${problem}.`,
  );
}

/** `isSpir12`: the module is to be translated to SPIR 1.2, which has only what OpenCL 1.2 has. */
export function requireCapabilities(
  wanted: Iterable<number>,
  device: BackendDevice,
  isSpir12: boolean,
): void {
  for (const number of wanted) {
    const need = needs.get(number);
    const problem = `it needs the capability ${capabilityName(number)}`;
    if (number === capability.GenericPointer && device.quirks.has('hasOneAddressSpace')) continue;
    if (need === 'never' || (need === 'newer' && isSpir12)) throw cannotRun(device, problem);
    if (need && need !== 'newer' && !device.has(need))
      throw cannotRun(device, `${problem}, and the device lacks the aspect '${need}'`);
  }
}
