// Rewrites what compilers get wrong about SPIR-V's form, and keeps what the module means.
import { Listing } from '../listing.js';
import { mendBranches } from './branches.js';
import { dropImportsOfDefinitions, dropRepeatedDecorations } from './decorations.js';
import { completeInterfaces } from './interfaces.js';
import { spreadSelectConditions } from './selects.js';
import { mergeRepeatedTypes } from './types.js';

export function mend(bytes: Uint8Array): Uint8Array {
  const listing = new Listing(bytes);
  dropRepeatedDecorations(listing);
  dropImportsOfDefinitions(listing);
  mergeRepeatedTypes(listing);
  completeInterfaces(listing);
  spreadSelectConditions(listing);
  mendBranches(listing);
  return listing.bytes;
}
