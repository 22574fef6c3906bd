// For readers that know little more than SPIR-V's core: the same module, without the habits of Intel's compilers.
import { Listing } from '../listing.js';
import { readBuiltInsWhole } from './built-ins.js';
import { dropAliasingHints, dropDebugInformation, dropOptimizerHints } from './hints.js';

/** `keepsHints` is for a driver that may gain by them. */
export function makePlain(bytes: Uint8Array, keepsHints = false): Uint8Array {
  const listing = new Listing(bytes);
  if (!keepsHints) {
    dropAliasingHints(listing);
    dropOptimizerHints(listing);
    dropDebugInformation(listing, /^(SPIRV\.debug|NonSemantic\.Shader\.DebugInfo)/);
  }
  readBuiltInsWhole(listing);
  return listing.bytes;
}
