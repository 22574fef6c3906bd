// Parts of a module that change nothing of what it computes, and how to take them out.
import { capability } from '../capabilities.js';
import { decoration, op } from '../instructions.js';
import { type Instruction, type Listing, isAnnotation, operand, textAt } from '../listing.js';

const aliasing = {
  declarations: [5911, 5912, 5913],
  decorations: [5914, 5915],
  accessBits: [0x10000, 0x20000],
};
const [assumeTrue, expect] = [5630, 5631];
/** Of a mask. Extensions have the others. */
const coreBits = 0xffff;
const dontInline = 2;
/** Where the mask of memory operands is. */
const maskPlaces = new Map<number, number>([
  [op.load, 3],
  [op.store, 2],
  [op.copyMemory, 2],
  [op.copyMemorySized, 3],
]);

function undeclare(listing: Listing, number: number, extension: string): void {
  listing.remove(
    (each) =>
      (each.opcode === op.capability && operand(each, 0) === number) ||
      (each.opcode === op.extension && textAt(each, 0) === extension),
  );
}

/** Each of the two bits has an operand, and theirs come last. */
function dropAliasingOperands(instruction: Instruction): void {
  const place = maskPlaces.get(instruction.opcode);
  if (place === undefined) return;
  for (const bit of aliasing.accessBits) {
    if ((operand(instruction, place) & bit) === 0 || instruction.operands.length <= place + 1) continue;
    instruction.operands[place] = operand(instruction, place) - bit;
    instruction.operands.pop();
  }
}

export function dropAliasingHints(listing: Listing): void {
  if (!listing.declares(capability.MemoryAccessAliasingINTEL)) return;
  undeclare(listing, capability.MemoryAccessAliasingINTEL, 'SPV_INTEL_memory_access_aliasing');
  listing.remove(
    (each) =>
      aliasing.declarations.includes(each.opcode) ||
      ((each.opcode === op.decorate || each.opcode === op.decorateId) &&
        aliasing.decorations.includes(operand(each, 1))),
  );
  for (const instruction of listing) dropAliasingOperands(instruction);
}

/** Leave to reorder arithmetic, conditions that may be assumed or expected, and a wish not to optimize. */
export function dropOptimizerHints(listing: Listing): void {
  if (listing.declares(capability.FPFastMathModeINTEL)) {
    undeclare(listing, capability.FPFastMathModeINTEL, 'SPV_INTEL_fp_fast_math_mode');
    for (const each of listing.globalsOf(op.decorate))
      if (operand(each, 1) === decoration.fastMath) each.operands[2] = operand(each, 2) & coreBits;
  }
  if (listing.declares(capability.ExpectAssumeKHR)) {
    undeclare(listing, capability.ExpectAssumeKHR, 'SPV_KHR_expect_assume');
    listing.remove(({ opcode }) => opcode === assumeTrue);
    for (const each of listing)
      if (each.opcode === expect)
        Object.assign(each, { opcode: op.copyObject, operands: each.operands.slice(0, 3) });
  }
  if (listing.declares(capability.OptNoneINTEL)) {
    undeclare(listing, capability.OptNoneINTEL, 'SPV_INTEL_optnone');
    // Such a module also forbids inlining, and PoCL aborts on a function of its that reads a built-in.
    for (const each of listing)
      if (each.opcode === op.function) each.operands[2] = operand(each, 2) & coreBits & ~dontInline;
  }
  // Some compilers declare it for every module.
  if (!listing.globalsOf(op.typeInt).some(hasOddWidth))
    undeclare(listing, capability.ArbitraryPrecisionIntegersINTEL, 'SPV_INTEL_arbitrary_precision_integers');
}

export const hasOddWidth = (integer: Instruction): boolean => ![8, 16, 32, 64].includes(operand(integer, 1));

/** `names` matches the instruction sets that are to go. */
export function dropDebugInformation(listing: Listing, names: RegExp): void {
  const sets = listing.globalsOf(op.extInstImport).filter((each) => names.test(textAt(each, 1)));
  const ids = new Set(sets.map((each) => operand(each, 0)));
  if (ids.size === 0) return;
  const isOfSet = (each: Instruction): boolean => each.opcode === op.extInst && ids.has(operand(each, 2));
  const results = new Set([...listing].filter(isOfSet).map((each) => operand(each, 1)));
  listing.remove(
    (each) => sets.includes(each) || isOfSet(each) || (isAnnotation(each) && results.has(operand(each, 0))),
  );
  if (listing.globalsOf(op.extInstImport).some((each) => textAt(each, 1).startsWith('NonSemantic.'))) return;
  listing.remove((each) => each.opcode === op.extension && textAt(each, 0) === 'SPV_KHR_non_semantic_info');
}
