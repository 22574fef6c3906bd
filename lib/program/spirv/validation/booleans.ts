// The fault of LLVM's optimizer that its translator lets through. It is looked for even where there is no validator.
import { malformed, op } from '../instructions.js';
import { Listing, operand } from '../listing.js';

/** LLVM packs a vector of booleans into an integer by a cast, and SPIR-V's booleans have no bits. */
export function refuseBooleansAsBits(bytes: Uint8Array): void {
  const listing = new Listing(bytes);
  const [types, valueTypes] = [listing.types(), listing.valueTypes()];
  const isBooleans = (value: number): boolean => {
    const type = valueTypes.get(value);
    return type?.opcode === op.typeVector && types.get(operand(type, 1))?.opcode === op.typeBool;
  };
  for (const each of listing) {
    if (each.opcode === op.bitcast && (isBooleans(operand(each, 1)) || isBooleans(operand(each, 2))))
      throw malformed('it takes a vector of booleans for bits');
  }
}
