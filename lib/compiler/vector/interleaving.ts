// Finds accesses to the fields of one record, such as a pixel's channels, which a vector does best all at once.
import { type Expression, type Statement, type StatementOf, hasEffect } from '../ir/nodes.js';
import { isPointer } from '../ir/types.js';
import { expressionsOf, someNode, someStatement } from '../ir/walk.js';
import { type Address, Addresses } from './addresses.js';

export type Store = StatementOf<'store'>;

/** Stores in the order of the text, with the place of each in the record. */
export type RecordStores = readonly { readonly store: Store; readonly field: number }[];

/** One of the fields of a record that are all read. */
export interface FieldLoad {
  readonly field: number;
  readonly fields: readonly number[];
}

/** How far a store may move, in statements. */
const farthest = 64;

const rootOf = (pointer: Expression): Expression =>
  pointer.op === 'cast' ? (pointer.args[0] as Expression) : pointer;

/** Whether an array's memory is reached through no other pointer. */
const isApart = (root: Expression): boolean =>
  root.op === 'variable' && (root.isRestrict === true || root.length !== undefined);

export class Interleaving {
  /** Most kernels have no strided access, and so no need of it. */
  #addresses: Addresses | undefined;

  constructor(
    private readonly body: readonly Statement[],
    /** The distance between the lanes' elements, if a store is of the kind that can be joined. */
    private readonly strideOf: (access: Expression) => number | undefined,
  ) {}

  /** For each store that is part of a record. All of a record's stores can wait for its last. */
  recordsIn(statements: readonly Statement[]): Map<Statement, RecordStores> {
    const records = new Map<Statement, RecordStores>();
    statements.forEach((first, index) => {
      if (first.op !== 'store' || records.has(first)) return;
      const stride = this.strideOf(first.target) ?? 0;
      const record =
        stride > 1 ? this.#recordFrom(first, stride, statements.slice(index + 1, index + farthest)) : [];
      if (record.length > 1) for (const { store } of record) records.set(store, record);
    });
    return records;
  }

  /**
   * For each load that other fields of its record go with. They are in one run of assignments and stores, so whichever
   * lane reads one reads all. Each may then load them all, and the driver's compiler sees that those loads are the same.
   */
  fieldLoadsIn(statements: readonly Statement[]): Map<Expression, FieldLoad> {
    const found = new Map<Expression, FieldLoad>();
    let groups: { pointer: Expression; address: Address; loads: Map<Expression, number> }[] = [];
    const close = (isOver: (address: Address) => boolean): void => {
      if (groups.length === 0) return;
      for (const { loads } of groups.filter(({ address }) => isOver(address))) {
        const lowest = Math.min(...loads.values());
        const fields = [...new Set(loads.values())].map((offset) => offset - lowest).sort((a, b) => a - b);
        if (fields.length > 1)
          for (const [node, offset] of loads) found.set(node, { field: offset - lowest, fields });
      }
      groups = groups.filter(({ address }) => !isOver(address));
    };
    const note = (node: Expression): boolean => {
      const stride = node.op === 'load' ? (this.strideOf(node) ?? 0) : 0;
      if (stride <= 1) return false;
      const [pointer, address] = [node.args[0] as Expression, this.#addressOf(node)];
      const isNear = (offset: number): boolean => Math.abs(offset - address.offset) < stride;
      const group = groups.find(
        (each) =>
          each.pointer === pointer &&
          each.address.key === address.key &&
          [...each.loads.values()].every(isNear),
      );
      if (group) group.loads.set(node, address.offset);
      else if (groups.length < farthest)
        groups.push({ pointer, address, loads: new Map([[node, address.offset]]) });
      return false;
    };
    for (const statement of statements) {
      if (statement.op !== 'assign' && statement.op !== 'store') {
        close(() => true);
        continue;
      }
      someNode(statement.value, note);
      const assigned =
        statement.op === 'assign' && !statement.variable.isFixed ? statement.variable : undefined;
      if (assigned) close(({ changing }) => isPointer(assigned.type) || changing.includes(assigned));
    }
    close(() => true);
    return found;
  }

  #addressOf(access: Expression): Address {
    return (this.#addresses ??= new Addresses(this.body)).of(access.args[1] as Expression);
  }

  #recordFrom(first: Store, stride: number, later: readonly Statement[]): RecordStores {
    const [pointer, { key, offset, changing }] = [
      first.target.args[0] as Expression,
      this.#addressOf(first.target),
    ];
    const waiting = new Map([[offset, first]]);
    const offsetOf = (access: Expression): number => {
      const address = access.args[0] === pointer ? this.#addressOf(access) : undefined;
      return address?.key === key ? address.offset : NaN;
    };
    const mayOverlap = (node: Expression): boolean => {
      if (node.op !== 'load') return hasEffect(node);
      const [own, other] = [rootOf(pointer), rootOf(node.args[0] as Expression)];
      if (own !== other) return !isApart(own) || !isApart(other);
      // Another lane's field counts too, since the lanes of a sub-group may have met in between.
      const at = offsetOf(node);
      return Number.isNaN(at) || [...waiting.keys()].some((each) => (at - each) % stride === 0);
    };
    const mustStay = (statement: Statement): boolean =>
      statement.op === 'break' ||
      (statement.op === 'assign' &&
        (statement.variable === rootOf(pointer) || changing.includes(statement.variable))) ||
      expressionsOf(statement).some((node) => someNode(node, mayOverlap));
    for (const statement of later) {
      if (someStatement([statement], mustStay)) break;
      const own = statement.op === 'store' ? offsetOf(statement.target) : NaN;
      if (Number.isNaN(own)) continue;
      if ([...waiting.keys()].some((other) => Math.abs(other - own) >= stride)) break;
      waiting.set(own, statement as Store);
    }
    const lowest = Math.min(...waiting.keys());
    return Array.from(waiting, ([own, store]) => ({ store, field: own - lowest }));
  }
}
