// Up to LLVM 16, a module's pointers can have the types that its source gave them. A module does not say which
// compiler made it, so those that we compile get a string for each kernel whose pointers are such.
import { op } from './instructions.js';
import { Listing, textAt, textOperands } from './listing.js';

export const typedPointersMark = (kernel: string): string => `sycl_node.typed_pointers.${kernel}`;

export function markTypedPointers(bytes: Uint8Array): Uint8Array {
  const listing = new Listing(bytes);
  const marks = listing.globalsOf(op.entryPoint).map((entryPoint) => ({
    opcode: op.string,
    operands: [listing.newId(), ...textOperands(typedPointersMark(textAt(entryPoint, 2)))],
  }));
  // With no string of the parameters' types, there is no typedef to resolve.
  const place = listing.globals.findIndex(({ opcode }) => opcode === op.string);
  if (place < 0) return bytes;
  listing.globals.splice(place, 0, ...marks);
  return listing.bytes;
}
