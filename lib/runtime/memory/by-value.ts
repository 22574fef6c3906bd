// The state behind what kernels take by value, other than numbers: samplers and structs.
import { stateOf } from '../../support/hidden-state.js';
import type { SamplerModes } from '../../support/image-formats.js';

export class SamplerState {
  constructor(readonly modes: SamplerModes) {}
}

export class StructValueState {
  constructor(readonly bytes: Uint8Array) {}
}

/** Undefined unless the value is a `Sampler`. */
export const modesOf = (value: unknown): SamplerModes | undefined => stateOf(value, SamplerState)?.modes;

/** Undefined unless a struct's `value` made it. */
export const structValueBytes = (value: unknown): Uint8Array | undefined =>
  stateOf(value, StructValueState)?.bytes;
