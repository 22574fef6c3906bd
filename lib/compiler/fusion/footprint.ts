// What a kernel may read and write of each array, and at which index. It errs only on the safe side.
import { type Expression, type Statement, isCallOf } from '../ir/nodes.js';
import { byteSizes, elementOf, isFloating } from '../ir/types.js';
import { expressionsOf, someNode, someStatement } from '../ir/walk.js';
import type { Findings } from '../lower/context.js';
import type { Parameters } from '../parameters.js';
import { tidy } from '../passes/tidy.js';
import type { ParameterPlan } from '../signature.js';
import { sizeOf } from '../vector/width.js';
import { arrayUsesIn } from './array-uses.js';
import { countersIn } from './counters.js';
import { type Monomial, Polynomials } from './polynomials.js';

export type Factor = Pick<ParameterPlan, 'source' | 'capture' | 'axis'>;

/** A constant, times some of the kernel's arguments, and perhaps times the work-item's id in one dimension. */
export interface IndexTerm {
  readonly coefficient: number;
  readonly factors: readonly Factor[];
  readonly dimension: number | undefined;
}

export interface ArrayAccess {
  readonly capture: number;
  readonly reads: boolean;
  readonly writes: boolean;
  /** A store that every work-item makes. */
  readonly isCertain: boolean;
  /** The bytes of what the index counts. */
  readonly unit: number;
  /** Their sum is the index from the start of the memory, modulo 2^32. Undefined if it may be any. */
  readonly terms: readonly IndexTerm[] | undefined;
  /** How much the counters of loops may add to that sum. */
  readonly spread: number;
}

export interface Footprint {
  /** In the order in which a work-item meets them. */
  readonly accesses: readonly ArrayAccess[];
  /** In operations. */
  readonly size: number;
  readonly prints: boolean;
  /** Vector code and scalar code may round differently. */
  readonly dependsOnForm: boolean;
}

const hasNode = (body: readonly Statement[], test: (node: Expression) => boolean): boolean =>
  someStatement(body, (statement) => expressionsOf(statement).some((each) => someNode(each, test)));

/** A product may be fused with a sum, and vector code has its own elementary functions. */
const roundsByForm = (node: Expression): boolean =>
  isFloating(node.type) && (node.op === 'call' || (node.op === 'binary' && node.operator === '*'));

export function footprintIn(
  lowered: readonly Statement[],
  parameters: Parameters,
  { ids, writtenCaptures }: Pick<Findings, 'ids' | 'writtenCaptures'>,
): Footprint {
  const body = tidy(lowered);
  const plans = parameters.plansByVariable;
  const polynomials = new Polynomials(body, (each) => ids.has(each));

  const termOf = ({ coefficient, unknowns }: Monomial): IndexTerm | undefined => {
    const [id, ...more] = unknowns.filter((each) => ids.has(each));
    const factors = unknowns.filter((each) => !ids.has(each)).map((each) => plans.get(each));
    if (more.length > 0 || !factors.every((each) => each !== undefined)) return undefined;
    return { coefficient, factors, dimension: id && ids.get(id) };
  };

  const counters = countersIn(body);
  const indexOf = (element: Expression): Pick<ArrayAccess, 'terms' | 'spread'> => {
    let spread = 0;
    const terms = Array.from(polynomials.of(element.args[1] as Expression).values(), (monomial) => {
      const { coefficient, unknowns } = monomial;
      const counter = unknowns.length === 1 && counters.get(unknowns[0] as Expression);
      if (!counter) return termOf(monomial);
      spread += Math.abs(coefficient) * (counter.high - counter.low);
      return termOf({
        coefficient: Math.min(coefficient * counter.low, coefficient * counter.high),
        unknowns: [],
      });
    });
    return { terms: terms.every((each) => each !== undefined) ? terms : undefined, spread };
  };

  const uses = arrayUsesIn(body, (node) => plans.get(node)?.source === 'memory');
  const accesses = uses.map(({ pointer, element, isStore, isCertain }): ArrayAccess => {
    const { capture } = plans.get(pointer) as Factor;
    return {
      capture,
      reads: !isStore,
      writes: element ? isStore : writtenCaptures.has(capture),
      isCertain,
      unit: element ? byteSizes[elementOf(element.type)] : 1,
      ...(element ? indexOf(element) : { terms: undefined, spread: 0 }),
    };
  });
  return {
    accesses,
    size: sizeOf(body),
    prints: hasNode(body, (node) => isCallOf(node, 'printf')),
    dependsOnForm: hasNode(body, roundsByForm),
  };
}
