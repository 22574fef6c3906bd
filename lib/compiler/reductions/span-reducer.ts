// What a kernel sees of a reduction over a span: `bins[k].combine(1)`.
import { assumeRange, largestRange, linearId } from '../builtins/items.js';
import type { Expression } from '../ir/nodes.js';
import { elementsOf } from '../lower/arrays.js';
import { unconditional } from '../lower/choice.js';
import type { Context } from '../lower/context.js';
import { scalarOf, truthOf } from '../lower/convert.js';
import { indexFrom } from '../lower/indices.js';
import { isIntegralType } from '../lower/types.js';
import { type Builtin, type Scalar, type Value, builtin, constant, nothing } from '../lower/values.js';
import { arrayId } from '../lower/views.js';
import { refuse } from '../source.js';

const insideText = '(isInside, k, extent) => isInside && k >= 0 && k < extent';

/** `combine` takes an element's number, row after row. A value for an element that the span lacks never gets there. */
export function spanReducer(
  context: Context,
  name: string,
  extents: readonly Scalar[],
  combine: (element: Scalar, value: Value | undefined) => void,
): Builtin {
  const { flow } = context;
  const example = `${name}${['[k]', '[r][c]', '[i][j][k]'][extents.length - 1]}.combine(x)`;

  const checked = (given: Value, axis: number, isReported: boolean): Scalar => {
    const index = flow.save(scalarOf(given), 'index');
    if (index.type.kind === 'boolean')
      refuse("A span's index cannot be a boolean", 'Convert it with Number()');
    if (!isIntegralType(index.type))
      refuse("A span's index may be a fraction here", 'Round it with Math.floor');
    if (isReported) indexFrom(context, index, arrayId(context, `'${name}'`), extents[axis] as Scalar);
    return index;
  };

  const areInside = (indices: readonly Scalar[], firstAxis = 0): Expression =>
    truthOf(
      indices.reduce<Value>(
        (others, k, i) =>
          context.call(context.prelude(insideText), [others, k, extents[firstAxis + i] as Scalar]),
        constant(true),
      ),
    );

  const reducerAt = (indices: readonly Scalar[]): Builtin => {
    const method = builtin('combine', ([value]) => {
      flow.branch(unconditional(areInside(indices)), () => {
        const most = largestRange(context);
        const ids = indices.map((k) => assumeRange(k, 0, most - 1));
        combine(linearId(context, ids, extents, most), value);
      });
      return nothing;
    });
    return { kind: 'builtin', name: 'a reduction', members: { combine: () => method } };
  };

  const partAt = (indices: readonly Scalar[]): Builtin => {
    if (indices.length === extents.length) return reducerAt(indices);
    const indicesIn = (given: Value, isReported: boolean): Scalar[] => {
      const more = given.kind === 'tuple' ? elementsOf(context, given) : [given];
      if (given.kind === 'tuple' && more.length !== extents.length - indices.length)
        refuse(
          `This index has ${more.length} dimensions, and the span has ${extents.length - indices.length}`,
          'Index each dimension by itself',
        );
      return more.map((k, i) => checked(k, indices.length + i, isReported));
    };
    const combineOfWhole = (): never =>
      refuse(
        `This reduction has a span${extents.length > 1 ? ` of ${extents.length} dimensions` : ''}`,
        `Name an element, as in ${example}`,
      );
    return {
      kind: 'builtin',
      name: 'a span of reductions',
      members: { length: () => extents[indices.length] as Scalar, combine: combineOfWhole },
      elementAt: (index) => ({
        read: () => partAt([...indices, ...indicesIn(index, true)]),
        write: () => refuse("A span's elements cannot be assigned", `Write ${example}`),
      }),
      probe(index) {
        const more = indicesIn(index, false);
        return { element: partAt([...indices, ...more]), isInside: areInside(more, indices.length) };
      },
    };
  };

  return partAt([]);
}
