// DPC++ keeps a built-in such as the global id in global memory, and reads a lane through a cast pointer. To other
// readers a built-in is no memory: it is an input, which is loaded whole.
import { decoration, inputStorage, op } from '../instructions.js';
import { type Instruction, type Listing, isAnnotation, operand } from '../listing.js';

const casts = new Set<number>([op.bitcast, op.ptrCastToGeneric]);
const pointerSteps = new Set<number>([op.ptrAccessChain, op.inBoundsPtrAccessChain]);

/** The operands that may be pointers. Others may be numbers that only look like ids. */
function pointersIn({ opcode, operands }: Instruction): number[] {
  if (opcode === op.store || opcode === op.copyMemory || opcode === op.copyMemorySized)
    return operands.slice(0, 2);
  if (opcode === op.load) return operands.slice(2, 3);
  if (opcode === op.extInst) return operands.slice(4);
  const takesNone = [op.line, op.loopMerge, op.switch, op.vectorShuffle, op.compositeExtract, op.variable];
  if (opcode === op.compositeInsert) return operands.slice(2, 3);
  return takesNone.some((each) => each === opcode) ? [] : operands;
}

class BuiltIn {
  readonly #id: number;
  readonly #valueType: number;
  /** Of each pointer into it, the offset in bytes. */
  readonly #offsets = new Map<number, number>();
  /** What is to stand for each instruction that uses it. */
  readonly #replacements = new Map<Instruction, Instruction[]>();

  constructor(
    private readonly listing: Listing,
    private readonly variable: Instruction,
    private readonly facts: Facts,
  ) {
    this.#id = operand(variable, 1);
    this.#valueType = facts.pointeeOf(this.#id);
    this.#offsets.set(this.#id, 0);
  }

  /** It does nothing if any use is of another kind. */
  rewrite(): void {
    const { listing, variable } = this;
    const isIntoIt = (id: number): boolean => this.#offsets.has(id);
    for (const { instructions } of listing.blocks) {
      for (const instruction of instructions)
        if (pointersIn(instruction).some(isIntoIt) && !this.#follow(instruction)) return;
    }
    // A phi or a constant may use a pointer ahead of its definition.
    const ahead = [...listing].filter(({ opcode }) => opcode === op.phi || opcode === op.specConstantOp);
    if (ahead.some(({ opcode, operands }) => operands.slice(opcode === op.phi ? 2 : 3).some(isIntoIt)))
      return;

    for (const block of listing.blocks)
      block.instructions = block.instructions.flatMap((each) => this.#replacements.get(each) ?? each);
    listing.remove(
      (each) => isAnnotation(each) && operand(each, 0) !== this.#id && isIntoIt(operand(each, 0)),
    );
    const pointer = { opcode: op.typePointer, operands: [listing.newId(), inputStorage, this.#valueType] };
    listing.globals.splice(listing.globals.indexOf(variable), 0, pointer);
    variable.operands = [operand(pointer, 0), this.#id, inputStorage];
  }

  #follow(instruction: Instruction): boolean {
    const { opcode } = instruction;
    const [type, result, base] = [operand(instruction, 0), operand(instruction, 1), operand(instruction, 2)];
    const offset = this.#offsets.get(base);
    if (offset === undefined) return false;
    if (opcode === op.load) return base === this.#id || this.#followLoad(instruction, type, offset);
    const step = casts.has(opcode) ? 0 : pointerSteps.has(opcode) ? this.facts.stepOf(instruction) : NaN;
    if (Number.isNaN(step)) return false;
    this.#offsets.set(result, offset + step);
    this.#replacements.set(instruction, []);
    return true;
  }

  #followLoad(load: Instruction, type: number, offset: number): boolean {
    const result = operand(load, 1);
    const whole = (id: number): Instruction => ({
      opcode: op.load,
      operands: [this.#valueType, id, this.#id],
    });
    if (type === this.#valueType && offset === 0) {
      this.#replacements.set(load, [whole(result)]);
      return true;
    }
    const vector = this.facts.types.get(this.#valueType);
    const lane = offset / this.facts.bytesOf(type);
    if (vector?.opcode !== op.typeVector || operand(vector, 1) !== type) return false;
    if (!Number.isInteger(lane) || lane >= operand(vector, 2)) return false;
    const id = this.listing.newId();
    this.#replacements.set(load, [
      whole(id),
      { opcode: op.compositeExtract, operands: [type, result, id, lane] },
    ]);
    return true;
  }
}

/** What the module's declarations tell. Sizes and steps are NaN where they do not. */
class Facts {
  readonly types: Map<number, Instruction>;
  readonly #valueTypes: Map<number, Instruction>;
  readonly #constants: Map<number, number>;

  constructor(listing: Listing) {
    this.types = listing.types();
    this.#valueTypes = listing.valueTypes();
    const small = listing.globalsOf(op.constant).filter((each) => operand(each, 3) === 0);
    this.#constants = new Map(small.map((each) => [operand(each, 1), operand(each, 2)]));
  }

  pointeeOf(value: number): number {
    const type = this.#valueTypes.get(value);
    return type?.opcode === op.typePointer ? operand(type, 2) : 0;
  }

  bytesOf(id: number): number {
    const type = this.types.get(id);
    return type?.opcode === op.typeInt ? operand(type, 1) / 8 : NaN;
  }

  /** In bytes, for a pointer to integers that moves by a constant, or one that picks a vector's lane. */
  stepOf(chain: Instruction): number {
    const [first = NaN, ...more] = chain.operands.slice(3).map((id) => this.#constants.get(id) ?? NaN);
    const index = more.length === 0 ? first : first === 0 && more.length === 1 ? (more[0] as number) : NaN;
    return index * this.bytesOf(this.pointeeOf(operand(chain, 1)));
  }
}

export function readBuiltInsWhole(listing: Listing): void {
  const marks = listing.globalsOf(op.decorate).filter((each) => operand(each, 1) === decoration.builtIn);
  const ids = new Set(marks.map((each) => operand(each, 0)));
  const inMemory = listing
    .globalsOf(op.variable)
    .filter((each) => ids.has(operand(each, 1)) && operand(each, 2) !== inputStorage);
  if (inMemory.length === 0) return;
  const facts = new Facts(listing);
  for (const variable of inMemory) new BuiltIn(listing, variable, facts).rewrite();
}
