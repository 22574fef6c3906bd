// A kernel that the library has built may come back by adoption, and its handle does not tell how it was built.
import type { CompiledKernel } from '../../backend/operations.js';

/** The names of the kernels given out that may take the third offset for a size. */
const suspects = new Set<string>();

export function noteExported(kernels: Iterable<CompiledKernel>): void {
  for (const { name, thirdOffset = 'offset' } of kernels) if (thirdOffset !== 'offset') suspects.add(name);
}

export function asAdopted(kernel: CompiledKernel): CompiledKernel {
  return suspects.has(kernel.name) ? { ...kernel, thirdOffset: 'unknown' } : kernel;
}
