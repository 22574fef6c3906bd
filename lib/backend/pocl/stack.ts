// PoCL puts the private memory of a whole work-group on one thread's stack.
import { SyclError } from '../../support/errors.js';
import { productOf } from '../../support/sizes.js';
import type { BackendDevice } from '../contract.js';
import { addon } from '../native/addon.js';
import type { Grid } from '../native/command-block.js';
import type { CompiledKernel } from '../operations.js';

/** What a stack has if the addon cannot make it larger. */
const usualStackBytes = 2 ** 23;

/** The most work-items for the groups that the library chooses. These fit in any stack, and in a cache if they can. */
export function groupLimitFor(device: BackendDevice, { privateBytes }: CompiledKernel): number {
  if (!privateBytes || !device.quirks.has('stacksPrivateMemory')) return Infinity;
  return Math.max(1, Math.floor(usualStackBytes / 8 / privateBytes));
}

export function requireStackFor(
  device: BackendDevice,
  { name, privateBytes }: CompiledKernel,
  { local }: Grid,
): void {
  if (!privateBytes || !device.quirks.has('stacksPrivateMemory')) return;
  const [items, stackBytes] = [productOf(local), addon().driverStackBytes() || usualStackBytes];
  if (items * privateBytes < stackBytes) return;
  const remedy =
    privateBytes < stackBytes
      ? `Use work-groups of at most ${Math.ceil(stackBytes / privateBytes) - 1}, or`
      : 'Instead,';
  throw new SyclError(
    'memory_allocation',
    `Kernel '${name}' has ${privateBytes} bytes of private arrays, and a work-group of ${items} would overflow PoCL's ` +
      `stack of ${stackBytes} bytes. ${remedy} keep the arrays in global memory.`,
  );
}
