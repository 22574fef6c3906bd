// An entry point must list the built-ins that it uses, and from SPIR-V 1.4 on all its global variables.
import { inputStorage, op } from '../instructions.js';
import { type Listing, endOfText, operand } from '../listing.js';

const refersToOthers = new Set<number>([
  op.variable,
  op.constantComposite,
  op.specConstantComposite,
  op.specConstantOp,
]);

/** By function, variable or constant, the others that it uses. A number may pass for an id, and a longer list is valid. */
function usesIn(listing: Listing): Map<number, Set<number>> {
  const globals = listing.globals.filter(({ opcode }) => refersToOthers.has(opcode));
  const ids = new Set(globals.map((each) => operand(each, 1)));
  const uses = new Map<number, Set<number>>();
  for (const each of globals)
    uses.set(operand(each, 1), new Set(each.operands.slice(2).filter((id) => ids.has(id))));
  for (const { id, blocks } of listing.functions) {
    const used = new Set<number>();
    for (const instruction of blocks.flatMap(({ instructions }) => instructions)) {
      if (instruction.opcode === op.functionCall) used.add(operand(instruction, 2));
      for (const word of instruction.operands) if (ids.has(word)) used.add(word);
    }
    uses.set(id, used);
  }
  return uses;
}

export function completeInterfaces(listing: Listing): void {
  const storages = new Map(
    listing.globalsOf(op.variable).map((each) => [operand(each, 1), operand(each, 2)]),
  );
  const belongs = (id: number): boolean =>
    listing.minorVersion >= 4 ? storages.has(id) : storages.get(id) === inputStorage;
  const uses = usesIn(listing);
  for (const entryPoint of listing.globalsOf(op.entryPoint)) {
    const reached = new Set([operand(entryPoint, 1)]);
    for (const id of reached) for (const used of uses.get(id) ?? []) reached.add(used);
    const start = endOfText(entryPoint, 2);
    // What is no variable at all is damage, and stays for the validator.
    const listed = entryPoint.operands.slice(start).filter((id) => belongs(id) || !storages.has(id));
    const whole = new Set([...listed, ...[...reached].filter(belongs)]);
    entryPoint.operands = [...entryPoint.operands.slice(0, start), ...whole];
  }
}
