// A module as lists of instructions, to be edited. The reader must have accepted it first.
import { bytesOf } from '../../support/typed-arrays.js';
import { Instructions, headerWords, malformed, op, wordsOf } from './instructions.js';

export interface Instruction {
  opcode: number;
  operands: number[];
}

export interface Block {
  readonly label: number;
  /** From the label to the branch or return. */
  instructions: Instruction[];
}

export interface ListedFunction {
  readonly id: number;
  /** Its declaration and its parameters, after whatever stands between it and the function before. */
  head: Instruction[];
  blocks: Block[];
}

/** 0 for one that is missing. That is no id, and the validator reports the lack. */
export const operand = ({ operands }: Instruction, index: number): number => operands[index] ?? 0;

export const isType = ({ opcode }: Instruction): boolean => opcode >= op.typeVoid && opcode <= op.typePipe;

/** Whether it only names or decorates its first operand. */
export function isAnnotation({ opcode }: Instruction): boolean {
  return annotations.has(opcode);
}

const annotations = new Set<number>([
  op.name,
  op.decorate,
  op.decorateId,
  op.decorateString,
  op.memberDecorate,
  op.memberDecorateString,
]);

export function textOperands(text: string): number[] {
  const bytes = new TextEncoder().encode(text);
  const words = new Uint32Array((bytes.length >> 2) + 1);
  bytesOf(words).set(bytes);
  return [...words];
}

/** The index after a string that starts at `start`. A string's last word ends with a zero byte. */
export function endOfText({ operands }: Instruction, start: number): number {
  const last = operands.findIndex((word, index) => index >= start && word >>> 24 === 0);
  return last < 0 ? operands.length : last + 1;
}

export function textAt(instruction: Instruction, start: number): string {
  const words = Uint32Array.from(instruction.operands.slice(start, endOfText(instruction, start)));
  return new TextDecoder().decode(bytesOf(words)).replace(/\0.*/s, '');
}

export class Listing {
  /** All that comes before the first function. */
  globals: Instruction[] = [];
  readonly functions: ListedFunction[] = [];
  /** Whatever stands after the last function, such as debug information. */
  trailer: Instruction[] = [];
  readonly #header: number[];

  constructor(bytes: Uint8Array) {
    const at = new Instructions(wordsOf(bytes));
    this.#header = [...at.words.subarray(0, headerWords)];
    let list = this.globals;
    while (at.next()) {
      const instruction = { opcode: at.opcode, operands: at.wordsFrom(0) };
      if (at.opcode === op.function) {
        [list, this.trailer] = [this.trailer, []];
        this.functions.push({ id: at.word(1), head: list, blocks: [] });
      } else if (at.opcode === op.label) {
        list = [];
        this.functions.at(-1)?.blocks.push({ label: at.word(0), instructions: list });
      }
      if (at.opcode === op.functionEnd) list = this.trailer;
      else list.push(instruction);
    }
  }

  /** The 4 of SPIR-V 1.4. */
  get minorVersion(): number {
    return ((this.#header[1] as number) >> 8) & 0xff;
  }

  get blocks(): Block[] {
    return this.functions.flatMap(({ blocks }) => blocks);
  }

  newId(): number {
    const id = this.#header[3] as number;
    this.#header[3] = id + 1;
    return id;
  }

  globalsOf(opcode: number): Instruction[] {
    return this.globals.filter((instruction) => instruction.opcode === opcode);
  }

  declares(capability: number): boolean {
    return this.globalsOf(op.capability).some((each) => operand(each, 0) === capability);
  }

  *[Symbol.iterator](): Generator<Instruction> {
    yield* this.globals;
    for (const { head, blocks } of this.functions) {
      yield* head;
      for (const { instructions } of blocks) yield* instructions;
      yield { opcode: op.functionEnd, operands: [] };
    }
    yield* this.trailer;
  }

  remove(isUnwanted: (instruction: Instruction) => boolean): void {
    const without = (list: Instruction[]): Instruction[] => list.filter((each) => !isUnwanted(each));
    this.globals = without(this.globals);
    this.trailer = without(this.trailer);
    for (const listed of this.functions) listed.head = without(listed.head);
    for (const block of this.blocks) block.instructions = without(block.instructions);
  }

  /** The declarations of types, by their ids. */
  types(): Map<number, Instruction> {
    return new Map(this.globals.filter(isType).map((type) => [operand(type, 0), type]));
  }

  /** The type of each value, by its id. An instruction makes a value if its first operand is a type. */
  valueTypes(): Map<number, Instruction> {
    const types = this.types();
    const found = new Map<number, Instruction>();
    let isPastTypes = false;
    for (const instruction of this) {
      isPastTypes ||= isType(instruction);
      const type = types.get(operand(instruction, 0));
      if (type && isPastTypes && !isType(instruction) && instruction.opcode !== op.typeForwardPointer)
        found.set(operand(instruction, 1), type);
    }
    return found;
  }

  get bytes(): Uint8Array {
    const words = [...this.#header];
    for (const { opcode, operands } of this) {
      if (operands.length >= 0xffff) throw malformed(`an instruction with the opcode ${opcode} is too long`);
      words.push((operands.length + 1) * 0x10000 + opcode, ...operands);
    }
    return bytesOf(Uint32Array.from(words));
  }
}
