import {
  type Events,
  type Operator,
  Queue,
  type TypedArray,
  type TypedArrayClass,
  mallocHost,
} from '../index.js';
import { type Data, type ElementOf, type Numbers, Operand, invalid, optionsAmong } from './operands.js';
import { type Convert, type FoldOptions, foldFor } from './operators.js';
import { Run } from './run.js';
import { Tiles } from './tiles.js';
import { type Totals, totalsOfShares, totalsOfTiles } from './totals.js';

const sharesPerUnit = 4;

const same: Convert = (x) => x;
const toBigint = (x: number): bigint => BigInt(x);

/** The totals of narrow integers outgrow their type, so they are kept in the widest that the device has. */
function carrierFor(input: Operand, queue: Queue): [TypedArrayClass<Numbers>, Convert] {
  if (input.isFloat || input.isBig) return [input.type, same];
  return queue.device.has('fp64')
    ? [Float64Array, same]
    : ([BigInt64Array, toBigint] as unknown as [TypedArrayClass<Numbers>, Convert]);
}

/** Arrays for a CPU's totals. It writes them where the host can read them, which saves a command. */
const idleArrays = new WeakMap<Queue, Numbers[]>();
const mostIdleArrays = 8;

async function totalsOf(
  queue: Queue,
  dependsOn: Events | undefined,
  fold: Omit<Totals, 'encode' | 'totals'>,
): Promise<Numbers> {
  const { input, combine, name } = fold;
  let results: Numbers = new Float64Array(0);
  let borrowed: Numbers | undefined;
  await Run.complete(queue, dependsOn, (run) => {
    if (input.length === 0) return;
    const [type, encode] = carrierFor(input, queue);
    if (run.form === 'gpu') {
      const tiles = new Tiles(run, input);
      const totals = run.scratch(type, tiles.count);
      const onHost = (results = new (type as typeof Float64Array)(tiles.count));
      totalsOfTiles(run, { input, combine, name, encode, totals }, tiles);
      run.step((h) => h.copy(totals, onHost));
      return;
    }
    const shares = run.shares(input.length, sharesPerUnit);
    borrowed =
      idleArrays.get(queue)?.pop() ?? mallocHost(Float64Array, sharesPerUnit * run.programs.units, queue);
    const totals = (results = new (type as typeof Float64Array)(
      borrowed.buffer as ArrayBuffer,
      0,
      shares.workers,
    ));
    totalsOfShares(run, { input, combine, name, encode, totals }, shares);
    // A user's operator may fail. With an asyncHandler, only the wait for a later command would reject.
    if (name === undefined) run.step(() => undefined);
  });
  if (!borrowed) return results;
  const copy = results.slice();
  idleArrays.set(queue, [borrowed, ...(idleArrays.get(queue) ?? [])].slice(0, mostIdleArrays));
  return copy;
}

/**
 * Combines all elements, in order unless the operator is a named one. As in JavaScript, a sum of integers of up to
 * 32 bits does not wrap.
 */
export async function reduce<T extends TypedArray>(
  queue: Queue,
  input: Data<T>,
  operator: Operator<ElementOf<T>> = 'plus',
  options?: FoldOptions<ElementOf<T>>,
  ...events: Events[]
): Promise<ElementOf<T>> {
  if (!(queue instanceof Queue)) throw invalid("An algorithm's first argument must be a Queue.");
  const { init: given, dependsOn } = optionsAmong([options, ...events], ['init'], 'reduce');
  const source = new Operand(input, 'The input of reduce');
  const { name, combine, convert, init, identity } = foldFor(operator, given, source);
  if (source.length === 0 && (init ?? identity) === undefined)
    throw invalid('An empty input has no result. Pass { init }.');

  const results = await totalsOf(queue, dependsOn, { input: source, combine, name });
  // A logical operator makes even one element 0 or 1.
  const first = init ?? (results.length === 0 || name?.startsWith('logical') ? identity : undefined);
  const values = Array.from(results, (value) => (source.isBig ? value : Number(value)));
  const total = [...(first === undefined ? [] : [first]), ...values].reduce((a, b) =>
    source.isBig ? convert(combine(a, b)) : combine(a, b),
  );
  return (source.isFloat || name?.startsWith('bit') ? convert(total) : total) as ElementOf<T>;
}
