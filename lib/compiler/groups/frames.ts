// Where a work-item, or a vector of them, keeps its variables while the others run up to the same barrier.
import { roundUp } from '../../support/sizes.js';
import {
  type Expression,
  type Statement,
  type Variable,
  assign,
  binary,
  call,
  cast,
  evaluate,
  literal,
  load,
  reinterpret,
  store,
  variable,
} from '../ir/nodes.js';
import {
  type PointerType,
  type Type,
  type ValueType,
  byteSizes,
  elementOf,
  isPointer,
  isVector,
  lanesOf,
  pointerTo,
  vectorOf,
} from '../ir/types.js';

function storedElementOf({ type, length }: Variable): ValueType {
  if (isPointer(type) && !length) return 'ulong';
  return elementOf(type) === 'bool' ? 'int' : elementOf(type);
}

const bytesOf = (each: Variable): number =>
  byteSizes[storedElementOf(each)] * (each.length ?? lanesOf(each.type));

const cacheLine = 64;

export class Frames {
  readonly bytesEach: number;
  /** The number of the frame that is in use. */
  readonly current = variable('frame', 'long', false);
  readonly #offsets = new Map<Variable, number>();

  constructor(
    kept: readonly Variable[],
    private readonly memory: () => Expression,
  ) {
    let end = 0;
    for (const each of kept.toSorted((a, b) => bytesOf(b) - bytesOf(a))) {
      const start = roundUp(end, bytesOf(each) >= cacheLine ? cacheLine : byteSizes[storedElementOf(each)]);
      this.#offsets.set(each, start);
      end = start + bytesOf(each);
    }
    this.bytesEach = roundUp(end, end >= cacheLine ? cacheLine : 8);
  }

  /** The type of a variable's copy. A private array becomes a pointer into the frame. */
  typeFor({ type, length }: Variable): Type {
    return length ? pointerTo((this.memory().type as PointerType).space, elementOf(type)) : type;
  }

  restore(kept: Variable, copy: Variable): Statement {
    const [pointer, index] = this.#address(kept);
    if (kept.length) return assign(copy, binary('+', pointer, index));
    if (!isVector(copy.type)) return assign(copy, cast(copy.type, load(pointer, index)));
    const stored = call(vectorOf(storedElementOf(kept), copy.type.lanes), 'load_lanes', pointer, index);
    return assign(copy, reinterpret(copy.type, stored));
  }

  save(kept: Variable, copy: Variable): Statement {
    const [pointer, index] = this.#address(kept);
    const stored = vectorOf(storedElementOf(kept), lanesOf(copy.type));
    if (!isVector(copy.type)) return store(load(pointer, index), cast(stored, copy));
    return evaluate(call('void', 'store_lanes', pointer, index, reinterpret(stored, copy)));
  }

  #address(kept: Variable): [Expression, Expression] {
    const [element, memory] = [storedElementOf(kept), this.memory()];
    const elements = (bytes: number): Expression => literal('long', bytes / byteSizes[element]);
    const start = binary('*', this.current, elements(this.bytesEach));
    return [
      cast(pointerTo((memory.type as PointerType).space, element), memory),
      binary('+', start, elements(this.#offsets.get(kept) as number)),
    ];
  }
}
