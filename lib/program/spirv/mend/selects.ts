// LLVM lets one boolean choose between two vectors. Before version 1.4, SPIR-V wants one for each lane.
import { op } from '../instructions.js';
import { type Instruction, type Listing, operand } from '../listing.js';

/** Declares the type if the module lacks it. */
function vectorOf(listing: Listing, element: Instruction, lanes: number): number {
  const elementId = operand(element, 0);
  const known = listing
    .globalsOf(op.typeVector)
    .find((type) => operand(type, 1) === elementId && operand(type, 2) === lanes);
  if (known) return operand(known, 0);
  const id = listing.newId();
  const type = { opcode: op.typeVector, operands: [id, elementId, lanes] };
  listing.globals.splice(listing.globals.indexOf(element) + 1, 0, type);
  return id;
}

export function spreadSelectConditions(listing: Listing): void {
  if (listing.minorVersion >= 4) return;
  const [types, valueTypes] = [listing.types(), listing.valueTypes()];
  const spread = (instruction: Instruction): Instruction[] => {
    if (instruction.opcode !== op.select) return [instruction];
    const condition = operand(instruction, 2);
    const [result, conditionType] = [types.get(operand(instruction, 0)), valueTypes.get(condition)];
    if (result?.opcode !== op.typeVector || conditionType?.opcode !== op.typeBool) return [instruction];
    const lanes = operand(result, 2);
    const type = vectorOf(listing, conditionType, lanes);
    const [empty, first, all] = [listing.newId(), listing.newId(), listing.newId()];
    // One OpCompositeConstruct would do, but llvm-spirv 15 reads that only with constants.
    return [
      { opcode: op.undef, operands: [type, empty] },
      { opcode: op.compositeInsert, operands: [type, first, condition, empty, 0] },
      { opcode: op.vectorShuffle, operands: [type, all, first, empty, ...new Array<number>(lanes).fill(0)] },
      { opcode: op.select, operands: instruction.operands.with(2, all) },
    ];
  };
  for (const block of listing.blocks) block.instructions = block.instructions.flatMap(spread);
}
