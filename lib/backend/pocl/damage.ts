// PoCL trusts the files in its cache, and aborts on one that a crash or a full disk has cut short. It makes a
// missing file again, so a damaged one is removed.
import { join } from 'node:path';
import { attempt, fs } from '../../support/files.js';
import { poclCacheFolder } from './cache-folder.js';

export const bitcodeName = 'program.bc';

/** A 64-bit ELF file ends with its table of sections. Other kinds of library are only checked for being there. */
function isWholeLibrary(bytes: Buffer): boolean {
  if (bytes.length < 64 || bytes.readUInt32LE(0) === 0) return false;
  if (bytes.toString('latin1', 0, 6) !== '\x7fELF\x02\x01')
    return process.platform !== 'linux' || bytes[0] === 0x7f;
  const end = Number(bytes.readBigUInt64LE(40)) + bytes.readUInt16LE(58) * bytes.readUInt16LE(60);
  return end <= bytes.length && bytes.subarray(end - 64, end).some((byte) => byte !== 0);
}

const bitcodeMagic = { plain: 0xdec04342, wrapped: 0x0b17c0de };
const stringTableBlock = 23;

/** LLVM's bitcode is a series of blocks that each state their length. A table of strings is among the last. */
export function isWholeBitcode(bytes: Buffer): boolean {
  const magic = bytes.length >= 4 ? bytes.readUInt32LE(0) : 0;
  if (magic !== bitcodeMagic.plain) return magic === bitcodeMagic.wrapped;
  let [at, hasStrings] = [4, false];
  while (at + 8 <= bytes.length && bytes.readUInt32LE(at) !== 0) {
    hasStrings ||= ((bytes.readUInt32LE(at) >> 2) & 0xff) === stringTableBlock;
    at += 8 + 4 * bytes.readUInt32LE(at + 4);
  }
  return hasStrings && at <= bytes.length;
}

/** Whether the file was damaged. */
function removeIfDamaged(path: string, isWhole: (bytes: Buffer) => boolean): boolean {
  const bytes = attempt(() => fs().readFileSync(path));
  if (!bytes || isWhole(bytes)) return false;
  attempt(() => fs().unlinkSync(path));
  return true;
}

export const entriesOf = (folder: string): string[] => attempt(() => fs().readdirSync(folder)) ?? [];

export const removeDamagedBitcode = (program: string): boolean =>
  removeIfDamaged(join(program, bitcodeName), isWholeBitcode);

/** A program's folder has one for each kernel, and that has one for each compiled form. */
export function removeDamagedLibraries(program: string): void {
  for (const kernel of entriesOf(program).filter(
    (name) => name !== bitcodeName && name !== 'last_accessed',
  )) {
    for (const form of entriesOf(join(program, kernel))) {
      const libraries = entriesOf(join(program, kernel, form)).filter((name) => name.endsWith('.so'));
      for (const name of libraries) removeIfDamaged(join(program, kernel, form, name), isWholeLibrary);
    }
  }
}

const mostSwept = 256;
let hasSwept = false;

/**
 * Nothing tells which folder a build from source will read. So the first one checks the bitcode of the newest programs,
 * which are those that a crash can have caught unwritten.
 */
export function sweepNewestBitcode(): void {
  if (hasSwept) return;
  hasSwept = true;
  const top = poclCacheFolder();
  const shelves = entriesOf(top)
    .filter((name) => /^[A-P]{2}$/.test(name))
    .map((name) => ({
      path: join(top, name),
      changed: attempt(() => fs().statSync(join(top, name)).mtimeMs) ?? 0,
    }))
    .sort((a, b) => b.changed - a.changed);
  let swept = 0;
  for (const { path } of shelves) {
    const programs = entriesOf(path);
    for (const name of programs) removeDamagedBitcode(join(path, name));
    if ((swept += programs.length) >= mostSwept) return;
  }
}
