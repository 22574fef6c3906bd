// Text as people really save it.
import { SyclError } from '../../support/errors.js';
import { checkSize, limits } from '../limits.js';

function tryDecode(encoding: string, bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** By its byte-order mark, or by the zero bytes of ASCII in two bytes each. */
function utf16Kind([first, second]: Uint8Array): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? 'utf-16be' : undefined;
}

// The choice matters because the second byte of a GBK character can be a backslash. Chinese has runs of high
// bytes, where Western text mostly has single ones, and nobody continues a line right after an accent.
function decodeLegacy(bytes: Uint8Array): string {
  const western = new TextDecoder('windows-1252').decode(bytes);
  const count = (pattern: RegExp): number => western.match(pattern)?.length ?? 0;
  const isLikelyChinese = count(/\P{ASCII}{2}|\P{ASCII}\\\r?$/gmu) * 4 > count(/\P{ASCII}/gu);
  return (isLikelyChinese ? tryDecode('gb18030', bytes) : undefined) ?? western;
}

/** Gives every line, the last too, a plain newline. */
export function normalizeSource(text: string, name: string): string {
  checkSize(text.length, limits.sourceBytes, name);
  const plain = text.replace(/^\uFEFF+/, '').replace(/\r\r?\n|\r/g, '\n');
  // Code that was pasted from a web page has no-break spaces, which look right and do not compile.
  const spaced = plain.replace(/("[^"\n]*")|\u00a0/g, (_, literal?: string) => literal ?? ' ');
  // DOS ended text files with Ctrl-Z.
  let end = spaced.length - Number(spaced.endsWith('\x1a'));
  // A source that a C program saved may have kept its terminator.
  while (end > 1 && spaced[end - 1] === '\0') end--;
  const trimmed = spaced.slice(0, end);
  if (trimmed.includes('\0')) {
    throw new SyclError('invalid', `${name} has NUL characters, so it is neither OpenCL C nor SPIR-V.`);
  }
  return trimmed.endsWith('\n') ? trimmed : `${trimmed}\n`;
}

export function decodeSource(bytes: Uint8Array, name: string): string {
  checkSize(bytes.length, limits.sourceBytes, name);
  return normalizeSource(tryDecode(utf16Kind(bytes) ?? 'utf-8', bytes) ?? decodeLegacy(bytes), name);
}
