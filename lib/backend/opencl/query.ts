// Decodes the answers of OpenCL's clGet…Info functions. A query that the driver does not know gives 0 or ''.
import { type Handle, addon } from '../native/addon.js';

const wordBytes = process.arch === 'arm' || process.arch === 'ia32' ? 4 : 8;

function decode(bytes: Buffer, offset: number, size: number): number {
  return size === 8 ? Number(bytes.readBigUInt64LE(offset)) : bytes.readUInt32LE(offset);
}

export function queryNumber(object: Handle, name: number, device?: Handle, index?: number): number {
  const bytes = addon().query(object, name, device, index);
  return bytes && bytes.length >= 4 ? decode(bytes, 0, bytes.length) : 0;
}

/** An array of size_t. */
export function querySizes(object: Handle, name: number, device?: Handle): number[] {
  const bytes = addon().query(object, name, device);
  if (!bytes) return [];
  return Array.from({ length: bytes.length / wordBytes }, (_, i) => decode(bytes, i * wordBytes, wordBytes));
}

export function queryText(object: Handle, name: number, index?: number): string {
  const text = addon().query(object, name, undefined, index)?.toString() ?? '';
  return (text.split('\0', 1)[0] as string).trim();
}

export function queryList(object: Handle, name: number): string[] {
  return queryText(object, name)
    .split(/[\s;]+/)
    .filter((item) => item !== '');
}

/** The names of the bits that are set, where `names[i]` is that of bit i. */
export function bitNames<T>(bits: number, names: readonly T[]): T[] {
  return names.filter((_, bit) => (bits & (1 << bit)) !== 0);
}
