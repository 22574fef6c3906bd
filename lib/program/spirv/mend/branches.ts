// LLVM's rules for blocks are looser than SPIR-V's, and llvm-spirv carries them over as they are.
import { op } from '../instructions.js';
import { type Block, type Instruction, type ListedFunction, type Listing, operand } from '../listing.js';

type ValueTypes = ReadonlyMap<number, Instruction>;

const endOf = ({ instructions }: Block): Instruction =>
  instructions.findLast(({ opcode }) => opcode !== op.line && opcode !== op.noLine) as Instruction;

/** Which operands of a block's last instruction are labels. */
function targetPlaces(end: Instruction, valueTypes: ValueTypes): number[] {
  if (end.opcode === op.branch) return [0];
  if (end.opcode === op.branchConditional) return [1, 2];
  if (end.opcode !== op.switch) return [];
  const selector = valueTypes.get(operand(end, 0));
  const wordsPerCase = selector && operand(selector, 1) > 32 ? 3 : 2;
  const places: number[] = [];
  for (let place = 1; place < end.operands.length; place += wordsPerCase) places.push(place);
  return places;
}

function targetsOf(block: Block, valueTypes: ValueTypes): number[] {
  const end = endOf(block);
  return targetPlaces(end, valueTypes).map((place) => operand(end, place));
}

/** The phi takes from `to` what it took from `from`. Values that disagree all stay, for the validator. */
function redirect(phi: Instruction, from: number, to: number): void {
  const seen = new Set<number>();
  const operands = phi.operands.slice(0, 2);
  for (let i = 2; i < phi.operands.length; i += 2) {
    const [value, parent] = [operand(phi, i), operand(phi, i + 1)];
    if (parent !== from) operands.push(value, parent);
    else if (!seen.has(value)) operands.push(value, to);
    if (parent === from) seen.add(value);
  }
  phi.operands = operands;
}

/**
 * Where several cases lead to one block, LLVM's phi has an entry for each, and SPIR-V's has one. A block between
 * them suits both, so the module can still be translated back.
 */
function joinRepeatedEdges(listing: Listing, listed: ListedFunction, valueTypes: ValueTypes): void {
  const byLabel = new Map(listed.blocks.map((block) => [block.label, block]));
  listed.blocks = listed.blocks.flatMap((block) => {
    const targets = targetsOf(block, valueTypes).sort((a, b) => a - b);
    const repeated = new Set(targets.filter((target, i) => target === targets[i + 1]));
    const joints = new Map<number, number>();
    for (const target of repeated) {
      const phis = byLabel.get(target)?.instructions.filter(({ opcode }) => opcode === op.phi) ?? [];
      if (phis.length === 0) continue;
      const label = listing.newId();
      joints.set(target, label);
      for (const phi of phis) redirect(phi, block.label, label);
    }
    const end = endOf(block);
    for (const place of targetPlaces(end, valueTypes))
      end.operands[place] = joints.get(operand(end, place)) ?? operand(end, place);
    return [block, ...Array.from(joints, ([target, label]) => jumpBlock(label, target))];
  });
}

function jumpBlock(label: number, target: number): Block {
  const instructions = [
    { opcode: op.label, operands: [label] },
    { opcode: op.branch, operands: [target] },
  ];
  return { label, instructions };
}

/** Each block waits until one that leads to it has been placed, which puts it after all that dominate it. */
function inOrder(blocks: readonly Block[], valueTypes: ValueTypes): Block[] {
  const reached = new Set([blocks[0]?.label]);
  const waiting = new Map<number, Block>();
  const placed: Block[] = [];
  for (const next of blocks) {
    const ready = reached.has(next.label) ? [next] : [];
    if (ready.length === 0) waiting.set(next.label, next);
    for (const block of ready) {
      placed.push(block);
      for (const target of targetsOf(block, valueTypes)) {
        reached.add(target);
        const released = waiting.get(target);
        if (released) ready.push(released);
        waiting.delete(target);
      }
    }
  }
  return [...placed, ...waiting.values()];
}

/** In a kernel it only carries a hint to unroll, so one that is not just before a branch can go. */
function dropStrayLoopMerges(block: Block): void {
  block.instructions = block.instructions.filter(({ opcode }, index, all) => {
    const next = all[index + 1]?.opcode;
    return opcode !== op.loopMerge || next === op.branch || next === op.branchConditional;
  });
}

export function mendBranches(listing: Listing): void {
  const valueTypes = listing.valueTypes();
  for (const listed of listing.functions) {
    listed.blocks.forEach(dropStrayLoopMerges);
    joinRepeatedEdges(listing, listed, valueTypes);
    listed.blocks = inOrder(listed.blocks, valueTypes);
  }
}
