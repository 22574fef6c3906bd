// The backends that there are, and what they share.
import type { Discovery } from './contract.js';
import { discoverOpenCl } from './opencl/platform.js';

export { runOnHost } from './native/host-copy.js';
export { pin, pinNew } from './native/memory.js';
export { sha256 } from './native/sha256.js';

let discoveries: readonly Discovery[] | undefined;

export function discoverBackends(): readonly Discovery[] {
  return (discoveries ??= [discoverOpenCl()]);
}
