// `console.log`, as one call of printf.
import { type Expression, call, cast, word } from '../ir/nodes.js';
import { isFloating } from '../ir/types.js';
import { elementsOf } from '../lower/arrays.js';
import { dispatch, unconditional } from '../lower/choice.js';
import type { Context } from '../lower/context.js';
import { mayBeNonFinite, toFloating } from '../lower/convert.js';
import { expected } from '../lower/descriptions.js';
import { ownField, ownKeys } from '../lower/objects.js';
import { representationOf } from '../lower/types.js';
import { type Scalar, type Value, isNullish, nothing, withinEdges } from '../lower/values.js';
import { refuse } from '../source.js';

type Piece = string | Scalar;

/** printf cannot choose a word, so each boolean doubles the calls. */
const mostBooleans = 6;

/** Every byte that could mean something to C is spelled out. Not every printf knows %%, so a percent sign is an argument. */
function escape(text: string): string {
  return Array.from(new TextEncoder().encode(text), (byte) => {
    const character = String.fromCharCode(byte);
    if (byte === 0) return '';
    return character === '%'
      ? '%c'
      : /[ -~]/.test(character) && !'"\\?'.includes(character)
        ? character
        : `\\${byte.toString(8).padStart(3, '0')}`;
  }).join('');
}

function piecesOf(context: Context, given: Value, isInText: boolean): Piece[] {
  const value = withinEdges(given);
  if (isNullish(value)) return [value.kind === 'nothing' && value.isNull ? 'null' : 'undefined'];
  if (value.kind === 'text')
    return value.parts.flatMap((part) => (typeof part === 'string' ? part : piecesOf(context, part, true)));
  if (value.kind === 'scalar') {
    const shown = value.type.constant === undefined ? context.flow.save(value) : `${value.type.constant}`;
    return value.type.kind === 'bigint' && !isInText ? [shown, 'n'] : [shown];
  }
  if (value.kind === 'object' && !isInText) {
    const fields = ownKeys(context, value).flatMap((key, i) => [
      `${i === 0 ? '' : ', '}${key}: `,
      ...piecesOf(context, ownField(context, value, key), false),
    ]);
    return ['{ ', ...fields, ' }'];
  }
  if (value.kind !== 'tuple')
    return expected('a number, a string, or an array or object that the kernel has made', value);
  const items = elementsOf(context, value).flatMap((item, i) => [
    i === 0 ? '' : isInText ? ',' : ', ',
    ...piecesOf(context, item, isInText),
  ]);
  return isInText ? items : ['[ ', ...items, ' ]'];
}

function conversionFor({ flow }: Context, value: Scalar): [string, Expression] {
  const { code } = value;
  if (!isFloating(code.type) && !mayBeNonFinite(value)) {
    return code.type === 'int'
      ? ['%d', code]
      : code.type === 'ulong'
        ? ['%lu', code]
        : ['%ld', cast('long', code)];
  }
  const type = representationOf(
    mayBeNonFinite(value) ? { kind: 'plain', isIntegral: true } : value.type,
    flow.hasDouble,
  );
  return [type === 'float' ? '%.7g' : '%.15g', toFloating(value, type)];
}

function print(context: Context, pieces: readonly Piece[]): void {
  const at = pieces.findIndex((piece) => typeof piece !== 'string' && piece.type.kind === 'boolean');
  if (at >= 0) {
    const printWith = (text: string) => () => print(context, pieces.with(at, text));
    return context.flow.branch(
      unconditional((pieces[at] as Scalar).code),
      printWith('true'),
      printWith('false'),
    );
  }
  const parts = pieces.map((piece) =>
    typeof piece === 'string'
      ? ([escape(piece), ...Array.from(piece.matchAll(/%/g), () => word("'%'"))] as const)
      : conversionFor(context, piece),
  );
  const format = word(`"${parts.map(([text]) => text).join('')}\\n"`);
  context.flow.emit({
    op: 'evaluate',
    value: call('void', 'printf', format, ...parts.flatMap(([, ...codes]) => codes)),
  });
}

export function log(context: Context, args: readonly Value[]): Value {
  const at = args.findIndex((each) => withinEdges(each).kind === 'union');
  if (at >= 0)
    return dispatch(context.flow, withinEdges(args[at] as Value), (option) =>
      log(context, args.with(at, option)),
    );
  const [first] = args;
  if (
    args.length > 1 &&
    first?.kind === 'text' &&
    first.parts.some((part) => typeof part === 'string' && /%[sdifjoOc%]/.test(part))
  ) {
    refuse("A kernel's console.log takes no format", 'Use a template literal');
  }
  const pieces = args.flatMap((value, i) => [i === 0 ? '' : ' ', ...piecesOf(context, value, false)]);
  if (
    pieces.filter((piece) => typeof piece !== 'string' && piece.type.kind === 'boolean').length > mostBooleans
  ) {
    refuse(`console.log can take at most ${mostBooleans} booleans`, 'Print them as numbers, with +');
  }
  print(context, pieces);
  return nothing;
}
