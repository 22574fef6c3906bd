// What a kernel's text shows about how it may be launched. Every doubt gives the cautious answer.
import { type CompiledKernel, widestAlignment } from '../../backend/operations.js';
import { scalarNamed } from '../../support/scalars.js';
import { callsMacroAtTopLevel, splitIntoPieces } from './pieces.js';
import { privateArrayBytes, typedefSizes } from './private-arrays.js';
import { isName, tokenize } from './tokens.js';
import { plainTypedefs } from './typedefs.js';

export type Traits = Pick<
  CompiledKernel,
  'alignment' | 'geometry' | 'thirdOffset' | 'widening' | 'privateBytes'
>;

export const unknownTraits: Traits = { alignment: widestAlignment, geometry: 'fixed', widening: 'seen' };

/** The alignment of float4, and of every ArrayBuffer. */
const ordinaryAlignment = 16;

const seesGroups =
  /^get_(local_|enqueued_|group_id|num_groups|work_dim|global_offset|global_linear)|sub_group|work_group|barrier$/;
const showsWidening = ['CLK_ADDRESS_CLAMP', 'get_image_channel_order', '##'];
const hidesTypes = new Set([
  '##',
  'aligned',
  '__aligned__',
  'ext_vector_type',
  'vector_size',
  'typeof',
  '__typeof__',
]);
const qualifiers = /^_*(const|volatile|global|constant|generic|attribute)_*$/;

/**
 * A launch in parts passes the whole size as the third offset, which such a program cannot see. It is read by way of
 * the id, because PoCL compiles for a narrow grid as if its offsets had 16 bits.
 */
const wholeSizePrelude = `size_t sycl_node_global_size(uint dimension);
__attribute__((always_inline)) size_t sycl_node_global_size(uint dimension) {
  return dimension == 0 && get_global_offset(2) != 0 ? get_global_id(2) : get_global_size(dimension);
}
#define get_global_size sycl_node_global_size
`;

/** Adds a zero that no compiler can foresee, so that PoCL makes no use of those 16 bits. */
const wideOffsetPrelude = `size_t sycl_node_global_offset(uint dimension);
__attribute__((always_inline)) size_t sycl_node_global_offset(uint dimension) {
  return get_global_offset(dimension) + (size_t)min((ptrdiff_t)get_group_id(0), (ptrdiff_t)0);
}
#define get_global_offset sycl_node_global_offset
`;

/** A macro, a function or another top-level declaration, with what it shows by itself. */
interface Declaration {
  readonly mentions: Set<string>;
  alignment: number;
  usesSize: boolean;
  usesGroups: boolean;
  seesWidening: boolean;
  privateBytes?: number;
}

function vectorBytes(token: string): number {
  const [, name = '', lanes = ''] = /^([a-z]+)(2|3|4|8|16)$/.exec(token) ?? [];
  return (scalarNamed(name)?.bytes ?? 0) * (lanes === '3' ? 4 : Number(lanes));
}

/** Whether the type at `index` only declares or makes a value, so that no pointer to it can come of it. */
function isValueUse(tokens: readonly string[], index: number, macros: ReadonlySet<string>): boolean {
  const [beforeLast, last, , next] = [-2, -1, 0, 1].map((step) => tokens[index + step]);
  if (isName(next)) return !qualifiers.test(next) && !macros.has(next);
  return last === '(' && next === ')' && (!isName(beforeLast) || beforeLast === 'return');
}

/** Whether a sampler has a value that does not spell out its modes. */
function hasObscureSampler(tokens: readonly string[]): boolean {
  return tokens.some((token, start) => {
    if (token !== 'sampler_t' || tokens[start + 2] !== '=') return false;
    const value = tokens.slice(start + 3, tokens.indexOf(';', start));
    return !value.every((part) => /^(CLK_\w+|[|()])$/.test(part));
  });
}

function declarationOf(tokens: readonly string[], macros: ReadonlySet<string>): Declaration {
  const mentions = new Set(tokens);
  const makesTypes = ['typedef', 'struct', 'union'].some((word) => mentions.has(word));
  let alignment = ordinaryAlignment;
  tokens.forEach((token, index) => {
    const bytes = hidesTypes.has(token) ? widestAlignment : vectorBytes(token);
    if (bytes <= alignment) return;
    if (hidesTypes.has(token) || makesTypes || !isValueUse(tokens, index, macros)) alignment = bytes;
  });
  const usesGroups = [...mentions].some((token) => seesGroups.test(token));
  const seesWidening = showsWidening.some((token) => mentions.has(token)) || hasObscureSampler(tokens);
  return { mentions, alignment, seesWidening, usesSize: mentions.has('get_global_size'), usesGroups };
}

export class SourceTraits {
  /** Text to put before the source. */
  readonly prelude: string;
  /** The types that some typedefs are sure to stand for. */
  readonly typedefs: ReadonlyMap<string, string>;
  readonly #byName = new Map<string, Declaration[]>();
  readonly #whole: Declaration;
  readonly #isOpaque: boolean;
  readonly #readsWholeSize: boolean;

  /** `isComplete`: the compiler sees no code but this. */
  constructor(source: string, isComplete: boolean) {
    const tokens = tokenize(source);
    const pieces = splitIntoPieces(tokens);
    const macros = new Set(tokens.filter((_, i) => tokens[i - 1] === 'define' && tokens[i - 2] === '#'));
    this.#isOpaque = !isComplete || tokens.some((token, i) => token === 'include' && tokens[i - 1] === '#');
    this.#whole = declarationOf(tokens, macros);
    this.typedefs = this.#isOpaque ? new Map() : plainTypedefs(tokens, macros);

    // A macro that is called at the top level could declare anything.
    const isPlain = pieces?.others.every(({ tokens: own }) => !callsMacroAtTopLevel(own, macros));
    const values = new Map<string, readonly string[] | undefined>();
    for (const {
      names: [name = ''],
      tokens: body,
    } of pieces?.macros ?? [])
      values.set(name, values.has(name) ? undefined : body);
    const typedefs = typedefSizes(pieces?.others.map((piece) => piece.tokens) ?? [], values);
    if (pieces && isPlain) {
      for (const piece of [...pieces.macros, ...pieces.others]) {
        const declaration = declarationOf(piece.tokens, macros);
        if (piece.tokens.at(-1) === '}')
          declaration.privateBytes = privateArrayBytes(piece.tokens, values, typedefs);
        for (const name of piece.names) {
          const list = this.#byName.get(name);
          if (list) list.push(declaration);
          else this.#byName.set(name, [declaration]);
        }
      }
    }
    const seesThirdOffset = tokens.some(
      (token, i) =>
        /^get_global_(offset|linear_id)$/.test(token) ||
        (token === 'get_global_id' && !/^\([01]u?\)$/.test(tokens.slice(i + 1, i + 4).join(''))),
    );
    this.#readsWholeSize =
      this.#whole.usesSize && !seesThirdOffset && !this.#isOpaque && !macros.has('get_global_size');
    const readsOffset = this.#whole.mentions.has('get_global_offset') && !macros.has('get_global_offset');
    this.prelude = this.#readsWholeSize ? wholeSizePrelude : readsOffset ? wideOffsetPrelude : '';
  }

  of(kernelName: string): Traits {
    if (this.#isOpaque) return unknownTraits;
    const reached = this.#reachedFrom(kernelName);
    const usesSize = reached.some((declaration) => declaration.usesSize);
    const isFixed =
      reached.some((declaration) => declaration.usesGroups) || (usesSize && !this.#readsWholeSize);
    return {
      alignment: reached.reduce((widest, { alignment }) => Math.max(widest, alignment), ordinaryAlignment),
      geometry: isFixed ? 'fixed' : usesSize ? 'sized' : 'free',
      thirdOffset: this.#readsWholeSize ? 'size' : 'offset',
      widening: reached.some((declaration) => declaration.seesWidening) ? 'seen' : 'unseen',
      privateBytes: reached.reduce((sum, { privateBytes = 0 }) => sum + privateBytes, 0),
    };
  }

  #reachedFrom(kernelName: string): Declaration[] {
    const reached = new Set(this.#byName.get(kernelName));
    const followed = new Set<string>();
    for (const { mentions } of reached) {
      if (mentions.has('##')) return [this.#whole];
      for (const name of mentions) {
        if (followed.has(name)) continue;
        followed.add(name);
        for (const declaration of this.#byName.get(name) ?? []) reached.add(declaration);
      }
    }
    return reached.size > 0 ? [...reached] : [this.#whole];
  }
}
