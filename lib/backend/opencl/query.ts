// Decodes the answers of OpenCL's clGet…Info functions. A query that the driver does not know gives 0 or ''.
import { type Handle, addon } from '../native/addon.js';

/** CL_CONTEXT_DEVICES. */
export const contextDevices = 0x1081;

const wordBytes = process.arch === 'arm' || process.arch === 'ia32' ? 4 : 8;

/** An answer as size_t values or handles. One of four bytes is a single cl_uint. */
export function decodeWords(bytes: Buffer): bigint[] {
  const size = Math.min(wordBytes, bytes.length);
  return Array.from({ length: size < 4 ? 0 : bytes.length / size }, (_, i) =>
    size === 8 ? bytes.readBigUInt64LE(8 * i) : BigInt(bytes.readUInt32LE(4 * i)),
  );
}

export function queryNumber(object: Handle, name: number, device?: Handle, index?: number): number {
  const bytes = addon().query(object, name, device, index);
  if (!bytes || bytes.length < 4) return 0;
  return bytes.length === 8 ? Number(bytes.readBigUInt64LE()) : bytes.readUInt32LE();
}

export function querySizes(object: Handle, name: number, device?: Handle): number[] {
  const bytes = addon().query(object, name, device);
  return bytes ? decodeWords(bytes).map(Number) : [];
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
