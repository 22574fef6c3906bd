// A type that is declared twice is one type to a driver, and two to the validator.
import { op } from '../instructions.js';
import { type Instruction, type Listing, isAnnotation, isType, operand } from '../listing.js';

/** Whether an operand of a type's declaration is the id of another type. */
function namesType({ opcode }: Instruction, index: number): boolean {
  if (opcode === op.typeStruct || opcode === op.typeFunction) return index > 0;
  if (opcode === op.typePointer) return index === 2;
  const hasElement = opcode >= op.typeVector && opcode < op.typeStruct;
  return hasElement && index === 1;
}

/** Structs, arrays and decorated types are distinct however alike they are. */
export function mergeRepeatedTypes(listing: Listing): void {
  const decorated = new Set(listing.globalsOf(op.decorate).map((each) => operand(each, 0)));
  const announced = new Set(listing.globalsOf(op.typeForwardPointer).map((each) => operand(each, 0)));
  const firsts = new Map<string, number>();
  const replacements = new Map<number, number>();
  const replace = (id: number): number => replacements.get(id) ?? id;

  for (const type of listing.globals.filter(isType)) {
    const { opcode, operands } = type;
    type.operands = operands.map((word, index) => (namesType(type, index) ? replace(word) : word));
    const id = operand(type, 0);
    if ((opcode >= op.typeArray && opcode <= op.typeOpaque) || decorated.has(id)) continue;
    const key = `${opcode} ${type.operands.slice(1).join()}`;
    const first = firsts.get(key);
    if (first === undefined) firsts.set(key, id);
    else if (first !== id && !announced.has(id)) replacements.set(id, first);
  }
  if (replacements.size === 0) return;

  listing.remove((each) => (isType(each) || isAnnotation(each)) && replacements.has(operand(each, 0)));
  let isPastTypes = false;
  for (const instruction of listing) {
    isPastTypes ||= isType(instruction);
    const { opcode, operands } = instruction;
    if (isPastTypes && operands.length > 0) operands[0] = replace(operand(instruction, 0));
    if (opcode === op.function) operands[3] = replace(operand(instruction, 3));
  }
}
