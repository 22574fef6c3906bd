// What is around the user's function in the main kernel: its ids, its loops, its reductions and its random numbers.
import { coordinates, largestRange, linearId, ndItem, tupleOfIds } from './builtins/items.js';
import type { Context } from './lower/context.js';
import { int32 } from './lower/types.js';
import { type Closure, type Scalar, type Value, constant } from './lower/values.js';
import type { Captures } from './outside/captures.js';
import type { Parameters } from './parameters.js';
import { randomStreamText } from './random.js';
import { Totals } from './reductions/totals.js';
import { Span, spansOf } from './reductions/spans.js';
import type { Signature } from './signature.js';
import { refuse } from './source.js';
import { isClass } from './syntax.js';
import { WorkLoops } from './work-loops.js';

export const reduces = ({ captures }: Signature): boolean =>
  captures.some(({ kind }) => kind === 'reduction');

function checkParameters({ shape, hasCaptureList }: Signature, { node }: Closure): void {
  const extra = isClass(node)
    ? undefined
    : node.params[(shape === 'single' ? 0 : 1) + Number(hasCaptureList)];
  if (extra?.type !== 'ObjectPattern') return;
  if (!hasCaptureList)
    refuse(
      'The kernel takes a capture list apart, but is given none',
      'Drop that parameter and use the variables themselves, or pass the list before the kernel',
    );
  const shown =
    shape === 'single'
      ? '({ x, y }) => …'
      : '(i, { x, y }) => …, or in two dimensions ([r, c], { x, y }) => …';
  refuse('The kernel has too many parameters', `Write ${shown}`);
}

/** The offset is an argument and not the driver's, so that it works in every form and on every driver. */
function itemAt(context: Context, parameters: Parameters, ids: readonly Scalar[]): Value {
  const { shape, hasOffset } = context.signature;
  const counts = (source: 'range' | 'globalOffset', least: number): Scalar[] =>
    ids.map((_, axis) => parameters.count(source, least, largestRange(context), axis));
  return ndItem(context, {
    ids,
    sizes: shape === 'plain' ? counts('range', 1) : coordinates(context, 'get_global_size'),
    offset: hasOffset ? counts('globalOffset', 0) : undefined,
  });
}

function randomStream(context: Context, parameters: Parameters, ids: readonly Scalar[]): Value {
  const most = largestRange(context);
  const key = [0, 1].map((word) => parameters.count('randomKey', int32.low, int32.high, word));
  const sizes = ids.map((_, axis) => parameters.count('range', 1, most, axis));
  const id = ids.length === 0 ? constant(0) : context.flow.save(linearId(context, ids, sizes, most));
  const high = context.signature.isLarge
    ? context.call(context.prelude('(id) => Math.floor(id / 2 ** 32)'), [id])
    : constant(0);
  return context.call(context.prelude(randomStreamText), [...key, id, high]);
}

export function lowerMain(
  kernel: Closure,
  context: Context,
  parameters: Parameters,
  captures: Captures,
): void {
  const { signature, form, flow } = context;
  checkParameters(signature, kernel);
  const run = (item: Value | undefined, ids: readonly Scalar[]): void => {
    ids.forEach(({ code }, dimension) => context.findings.ids.set(code, dimension));
    if (flow.revisions.has('random')) context.drawRandom = randomStream(context, parameters, ids);
    context.call(kernel, [
      ...(item ? [item] : []),
      ...(signature.hasCaptureList ? [captures.objectFor(-1)] : []),
    ]);
    context.drawRandom = undefined;
  };
  const runAt = (ids: Scalar[]): void => {
    if (signature.shape === 'groups' || signature.hasOffset) run(itemAt(context, parameters, ids), ids);
    else run(ids.length === 1 ? ids[0] : tupleOfIds(context, ids), ids);
  };
  const loops = new WorkLoops(context, parameters);
  const totals = (): Totals => new Totals(context, parameters, captures, false);
  const spans = spansOf(signature).map((plan) => new Span(context, parameters, captures, plan));
  for (const span of spans) span.open();
  if (signature.shape === 'plain') {
    if (reduces(signature)) totals().lowerOverRange(loops, runAt);
    else if (form.ownsLoops) loops.overRange(runAt);
    else runAt(coordinates(context, 'get_global_id'));
    for (const span of spans) span.close();
    return;
  }
  const runItem = (): void =>
    signature.shape === 'groups' ? runAt(coordinates(context, 'get_global_id')) : run(undefined, []);
  const lowerItem = reduces(signature) ? () => totals().lowerItem(runItem) : runItem;
  if (form.ownsLoops) loops.overGroups(lowerItem);
  else lowerItem();
}
