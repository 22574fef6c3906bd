// Chooses the cheapest way for a vector of work-items to load or store.
import {
  type Expression,
  type Statement,
  type Variable,
  binary,
  call,
  cast,
  evaluate,
  lane,
  literal,
  load,
  select,
  store,
} from '../ir/nodes.js';
import { byteSizes, elementOf, vectorOf } from '../ir/types.js';
import type { VectorExpressions } from './expressions.js';
import type { FieldLoad, RecordStores, Store } from './interleaving.js';
import type { LikelyStrides } from './likely-strides.js';
import { maskBits, ramp, splat } from './operations.js';
import type { Shapes } from './shapes.js';

/** Up to this distance between lanes, a few wide accesses and shuffles are faster than a gather. */
const widestStrideBytes = 32;

/**
 * `'scalar'`: one element for all lanes. `'contiguous'`: a vector in private memory, which needs no mask. `'strided'`:
 * elements at a known distance. `'guessed'`: likely the same. `'indexed'`: a gather or a scatter.
 */
export type AccessKind = 'scalar' | 'contiguous' | 'strided' | 'guessed' | 'indexed';

export class VectorMemory {
  constructor(
    private readonly lanes: number,
    private readonly shapes: Shapes,
    private readonly likely: LikelyStrides,
    private readonly expressions: VectorExpressions,
  ) {}

  kindOf(access: Expression): AccessKind {
    const [pointer, index] = access.args as [Expression, Expression];
    const shape = this.shapes.of(index);
    if (this.#hasLanes(pointer)) return shape === 0 ? 'contiguous' : 'indexed';
    if (shape === 0) return 'scalar';
    if (shape === 1 && pointer.op === 'variable' && pointer.isShared) return 'contiguous';
    const isNear = Math.abs(this.likely.of(index)) * byteSizes[elementOf(access.type)] <= widestStrideBytes;
    return !isNear ? 'indexed' : shape === 'varying' ? 'guessed' : 'strided';
  }

  load(access: Expression, mask: Expression): Expression {
    const kind = this.kindOf(access);
    const type = vectorOf(elementOf(access.type), this.lanes);
    return call(type, 'load_lanes', ...this.#address(access, kind), ...this.#conditions(access, kind, mask));
  }

  /** `isBlended`: lanes that are off may still read what a private array holds for them. */
  store(access: Expression, value: Expression, mask: Expression, isBlended: boolean): Statement {
    const { expressions } = this;
    const [pointer] = access.args as [Variable];
    let kind = this.kindOf(access);
    if (kind === 'guessed' && this.likely.of(access.args[1] as Expression) === 0) kind = 'indexed';
    const address = this.#address(access, kind);
    if (kind === 'scalar') return store(load(...address), this.#lastActive(value, mask));
    let stored = expressions.vector(value);
    if (kind === 'contiguous' && (isBlended || pointer.isShared))
      stored = select(mask, stored, this.load(access, mask));
    return evaluate(call('void', 'store_lanes', ...address, stored, ...this.#conditions(access, kind, mask)));
  }

  loadField(access: Expression, { field, fields }: FieldLoad, mask: Expression): Expression {
    const [pointer, index] = this.#address(access, 'strided');
    const start = field === 0 ? index : binary('-', index, literal('long', field));
    const places = [field, ...fields].map((each) => literal('int', each));
    const type = vectorOf(elementOf(access.type), this.lanes);
    return call(type, 'load_field', pointer, start, ...this.#conditions(access, 'strided', mask), ...places);
  }

  /** `values` are those of the record's stores. */
  storeRecord(record: RecordStores, values: readonly Expression[], mask: Expression): Statement {
    const { target } = record.find(({ field }) => field === 0)?.store as Store;
    const fields = record.flatMap(({ field }, i) => [literal('int', field), values[i] as Expression]);
    const where = [...this.#address(target, 'strided'), ...this.#conditions(target, 'strided', mask)];
    return evaluate(call('void', 'store_fields', ...where, ...fields));
  }

  /** The distance between the lanes' elements, if it is known and small. */
  strideOf(access: Expression): number | undefined {
    return this.kindOf(access) === 'strided'
      ? (this.shapes.of(access.args[1] as Expression) as number)
      : undefined;
  }

  #hasLanes(pointer: Expression): boolean {
    return this.shapes.of(pointer) !== 0;
  }

  #lastActive(value: Expression, mask: Expression): Expression {
    if (this.shapes.of(value) === 0) return this.expressions.uniform(value);
    const last = binary('-', literal('uint', 31), call('uint', 'clz', maskBits(mask)));
    return lane(this.expressions.vector(value), last);
  }

  #address(access: Expression, kind: AccessKind): [Expression, Expression] {
    const { expressions, lanes } = this;
    const [pointer, index] = access.args as [Expression, Expression];
    if (kind === 'scalar') return [pointer, expressions.uniform(index)];
    const isScalar = kind === 'contiguous' || kind === 'strided';
    const at = isScalar ? expressions.firstLane(index) : expressions.index(index);
    if (!this.#hasLanes(pointer)) return [pointer, at];
    const scaled = binary('*', at, isScalar ? cast('long', literal('int', lanes)) : splat(at, lanes));
    return [
      expressions.twinOf(pointer as Variable),
      isScalar ? scaled : binary('+', scaled, ramp(elementOf(at.type), lanes, 1)),
    ];
  }

  #conditions(access: Expression, kind: AccessKind, mask: Expression): Expression[] {
    if (kind === 'contiguous') return [];
    return kind === 'indexed'
      ? [mask]
      : [mask, literal('int', this.likely.of(access.args[1] as Expression) + 0)];
  }
}
