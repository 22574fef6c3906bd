import { decoration, importLinkage, op } from '../instructions.js';
import { type Instruction, Listing, isAnnotation, operand, textAt } from '../listing.js';

const isLinkage = (instruction: Instruction): boolean =>
  instruction.opcode === op.decorate && operand(instruction, 1) === decoration.linkage;

/** Only exact repeats go. Two that disagree are left for the validator. */
export function dropRepeatedDecorations(listing: Listing): void {
  const seen = new Set<string>();
  listing.globals = listing.globals.filter((instruction) => {
    const { opcode, operands } = instruction;
    if (!isAnnotation(instruction) && opcode !== op.executionMode) return true;
    const key = `${opcode} ${operands.join()}`;
    const isFirst = !seen.has(key);
    seen.add(key);
    return isFirst;
  });
}

/** The same module, in which other modules cannot see these. */
export function withoutExports(bytes: Uint8Array, names: readonly string[]): Uint8Array {
  const listing = new Listing(bytes);
  listing.remove((each) => isLinkage(each) && names.includes(textAt(each, 2)));
  return listing.bytes;
}

/** llvm-spirv gives a plain `inline` function its body, and also imports it. It becomes the module's own. */
export function dropImportsOfDefinitions(listing: Listing): void {
  const defined = new Set(listing.functions.filter(({ blocks }) => blocks.length > 0).map(({ id }) => id));
  listing.globals = listing.globals.filter((instruction) => {
    const isImport = isLinkage(instruction) && instruction.operands.at(-1) === importLinkage;
    return !(isImport && defined.has(operand(instruction, 0)));
  });
}
