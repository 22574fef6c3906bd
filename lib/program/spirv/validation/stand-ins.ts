// The validator stops at an extension that it does not know, or knows only by name. These edits take such parts
// out of the copy that it sees, so that it goes on to check the rest. No driver gets that copy.
import { capability } from '../capabilities.js';
import { op } from '../instructions.js';
import { type Instruction, type Listing, isAnnotation, isType, operand, textOperands } from '../listing.js';
import { mergeRepeatedTypes } from '../mend/types.js';
import { dropAliasingHints, dropDebugInformation, hasOddWidth } from '../plain/hints.js';

const functionPointerOpcodes = { constant: 5600, call: 5601 };
const crossWorkgroupStorage = 5;
/** In the instruction set OpenCL.std. */
const printf = 184;
/** SPIR-V's own numbers are below these, which it hands out to extensions. */
const isOfExtension = (number: number): boolean => number >= 4096 && number < 8192;

function makeUndefined(value: Instruction): void {
  value.opcode = op.undef;
  value.operands.splice(2);
}

/** A value becomes an undefined one of its type, and a type an opaque one. Anything else goes. */
function replaceInstructions(listing: Listing, opcode: number): void {
  const types = listing.types();
  const globals = new Set(listing.globals);
  const newTypes = new Set<number>();
  for (const instruction of listing) {
    if (instruction.opcode !== opcode) continue;
    const first = operand(instruction, 0);
    if (types.has(first)) {
      makeUndefined(instruction);
    } else if (globals.has(instruction)) {
      newTypes.add(first);
      Object.assign(instruction, {
        opcode: op.typeOpaque,
        operands: [first, ...textOperands(`type ${first}`)],
      });
    }
  }
  listing.remove((instruction) => instruction.opcode === opcode);
  replaceUsesOfParts(listing, newTypes);
}

/** A new type may have parts, such as a matrix's elements, and an opaque one has none. */
function replaceUsesOfParts(listing: Listing, types: ReadonlySet<number>): void {
  const valueTypes = listing.valueTypes();
  const isOfNewType = (value: number): boolean => {
    const type = valueTypes.get(value);
    return type !== undefined && types.has(operand(type, type.opcode === op.typePointer ? 2 : 0));
  };
  for (const each of listing) {
    const usesParts =
      (each.opcode >= op.accessChain && each.opcode <= op.inBoundsPtrAccessChain) ||
      (each.opcode >= op.vectorExtractDynamic && each.opcode <= op.compositeInsert) ||
      each.opcode === op.constantComposite;
    if (usesParts && (isOfNewType(operand(each, 1)) || isOfNewType(operand(each, 2)))) makeUndefined(each);
  }
}

function replaceFunctionPointers(listing: Listing): void {
  const types = listing.types();
  const code = listing.newId();
  for (const pointer of listing.globalsOf(op.typePointer))
    if (types.get(operand(pointer, 2))?.opcode === op.typeFunction) pointer.operands[2] = code;
  const place = listing.globals.findIndex(isType);
  listing.globals.splice(place, 0, { opcode: op.typeOpaque, operands: [code, ...textOperands('code')] });
  for (const opcode of Object.values(functionPointerOpcodes)) replaceInstructions(listing, opcode);
}

/** Each takes the next usual width, so that some conversions become copies. */
function widenOddIntegers(listing: Listing): void {
  const odd = listing.globalsOf(op.typeInt).filter(hasOddWidth);
  if (odd.length === 0) return;
  const valueTypes = listing.valueTypes();
  const wide = new Set(odd.filter((type) => operand(type, 1) > 64));
  for (const constant of listing.globalsOf(op.constant))
    if (wide.has(valueTypes.get(operand(constant, 1)) as Instruction)) constant.operands.splice(4);
  for (const type of odd) type.operands[1] = [8, 16, 32].find((bits) => bits > operand(type, 1)) ?? 64;
  mergeRepeatedTypes(listing);
  const merged = listing.valueTypes();
  for (const instruction of listing) {
    const isConversion = instruction.opcode === op.uConvert || instruction.opcode === op.sConvert;
    if (isConversion && merged.get(operand(instruction, 1)) === merged.get(operand(instruction, 2)))
      instruction.opcode = op.copyObject;
  }
}

/** An older validator wants a pointer to the format's first character, and compilers give one to its array. */
function replaceArrayFormats(listing: Listing): void {
  const [types, valueTypes] = [listing.types(), listing.valueTypes()];
  const inner = (type: Instruction | undefined, opcode: number, place: number): Instruction | undefined =>
    type?.opcode === opcode ? types.get(operand(type, place)) : undefined;
  for (const call of listing) {
    if (call.opcode !== op.extInst || operand(call, 3) !== printf) continue;
    const character = inner(inner(valueTypes.get(operand(call, 4)), op.typePointer, 2), op.typeArray, 1);
    if (character?.opcode === op.typeInt && operand(character, 1) === 8) makeUndefined(call);
  }
}

/** For what the validator would misjudge, before it is asked. */
export function replaceMisjudged(listing: Listing): void {
  dropAliasingHints(listing);
  dropDebugInformation(listing, /^(SPIRV\.debug|(OpenCL\.)?DebugInfo|NonSemantic\.)/);
  replaceArrayFormats(listing);
  if (listing.declares(capability.FunctionPointersINTEL)) replaceFunctionPointers(listing);
  if (listing.declares(capability.ArbitraryPrecisionIntegersINTEL)) widenOddIntegers(listing);
}

function replaceStorage(listing: Listing, storage: number): void {
  for (const each of listing.globals) {
    const place = each.opcode === op.variable ? 2 : 1;
    const hasStorage = [op.typePointer, op.typeForwardPointer, op.variable].some(
      (code) => code === each.opcode,
    );
    if (hasStorage && operand(each, place) === storage) each.operands[place] = crossWorkgroupStorage;
  }
  mergeRepeatedTypes(listing);
}

/** Replaces what a validator that is older than the module cannot read. */
export class NewerParts {
  /** A new instruction comes with a new capability. Without one, a strange number is damage. */
  #hasNewCapability = false;

  constructor(private readonly listing: Listing) {}

  /** False if the complaint is not of that kind. */
  replace(complaint: string): boolean {
    const { listing } = this;
    const [, kind, digits] =
      /Invalid (opcode|[a-zA-Z -]+?(?= operand))(?: operand)?: (\d+)/.exec(complaint) ?? [];
    if (!kind || listing.globalsOf(op.extension).length === 0) return false;
    const number = Number(digits);
    if (kind === 'capability' && isOfExtension(number)) {
      listing.remove((each) => each.opcode === op.capability && operand(each, 0) === number);
      return (this.#hasNewCapability = true);
    }
    return this.#hasNewCapability && isOfExtension(number) && this.#replaceUses(kind, number);
  }

  #replaceUses(kind: string, number: number): boolean {
    const { listing } = this;
    const isMember = ({ opcode }: Instruction): boolean =>
      opcode === op.memberDecorate || opcode === op.memberDecorateString;
    const isMode = ({ opcode }: Instruction): boolean =>
      opcode === op.executionMode || opcode === op.executionModeId;
    switch (kind) {
      case 'opcode':
        replaceInstructions(listing, number);
        return true;
      case 'storage class':
        replaceStorage(listing, number);
        return true;
      case 'decoration':
        listing.remove((each) => isAnnotation(each) && operand(each, isMember(each) ? 2 : 1) === number);
        return true;
      case 'built-in':
      case 'function parameter attribute':
        listing.remove((each) => each.opcode === op.decorate && operand(each, 2) === number);
        return true;
      case 'execution mode':
        listing.remove((each) => isMode(each) && operand(each, 1) === number);
        return true;
      default:
        return false;
    }
  }
}
