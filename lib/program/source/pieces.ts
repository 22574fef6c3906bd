// Cuts OpenCL C into its top-level declarations, without preprocessing it.
import { isName } from './tokens.js';

const keyword =
  /^_*(kernel|void|static|inline|extern|const|constant|global|typedef|struct|union|enum|attribute)_*$/;
const builtInType = /^(unsigned|bool|size_t|(u?(char|short|int|long)|half|float|double)\d*)$/;

interface Piece {
  /** Every name that it might declare. */
  readonly names: string[];
  readonly tokens: string[];
}

/** Undefined if the brackets do not pair up, as when they stand in macros or in both arms of an #if. */
export function splitIntoPieces(tokens: readonly string[]): { macros: Piece[]; others: Piece[] } | undefined {
  const macros: Piece[] = [];
  const others: Piece[] = [];
  let piece: Piece = { names: [], tokens: [] };
  let depth = 0;
  let isFunctionBody = false;
  for (let i = 0; i < tokens.length; i++) {
    const token = tokens[i] as string;
    if (token === '#') {
      const line = tokens.slice(i + 1, (i = tokens.indexOf('\n', i)));
      if (line[0] !== 'define' || !line[1]) continue;
      if (line.filter((t) => t === '{').length !== line.filter((t) => t === '}').length) return undefined;
      macros.push({ names: [line[1]], tokens: line.slice(2) });
      continue;
    }
    if (token === '{' && depth === 0)
      isFunctionBody = piece.tokens.at(-1) === ')' && piece.tokens[0] !== 'typedef';
    if (token === '{' || token === '(') depth++;
    if ((token === '}' || token === ')') && --depth < 0) return undefined;
    if (depth === 0 && isName(token) && !keyword.test(token) && !builtInType.test(token))
      piece.names.push(token);
    piece.tokens.push(token);
    if (depth === 0 && (token === ';' || (token === '}' && isFunctionBody))) {
      others.push(piece);
      piece = { names: [], tokens: [] };
    }
  }
  return depth === 0 ? { macros, others: [...others, piece] } : undefined;
}

export function callsMacroAtTopLevel(tokens: readonly string[], macros: ReadonlySet<string>): boolean {
  let depth = 0;
  return tokens.some((token, index) => {
    if (token === '{' || token === '(') depth++;
    if (token === '}' || token === ')') depth--;
    return depth === 0 && macros.has(token) && tokens[index + 1] === '(';
  });
}
