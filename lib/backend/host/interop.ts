import { SyclError } from '../../support/errors.js';
import type { ContextInterop, PlatformInterop } from '../interop.js';

export function noHandles(): never {
  throw new SyclError('feature_not_supported', 'The host device has no driver, and so no native handles.');
}

export const noInterop: ContextInterop & PlatformInterop = {
  parentOf: noHandles,
  adoptSubDevice: noHandles,
  devicesOfContext: noHandles,
  adoptContext: noHandles,
  adoptQueue: noHandles,
  adoptBuffer: noHandles,
  adoptImage: noHandles,
  adoptProgram: noHandles,
  adoptKernel: noHandles,
  adoptEvent: noHandles,
  holdEvent: noHandles,
  createSignal: noHandles,
  memoryAt: noHandles,
  addressOf: noHandles,
};
