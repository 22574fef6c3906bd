import { sha256 } from '../backend/index.js';

const checksumBytes = 32;

export function joined(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** The parts, and after them their SHA-256. */
export function seal(parts: readonly Uint8Array[]): Uint8Array {
  const body = joined(parts);
  return joined([body, sha256(body)]);
}

/** Undefined if anything has changed since `seal`. */
export function unseal(sealed: Uint8Array): Uint8Array | undefined {
  const body = sealed.subarray(0, Math.max(0, sealed.length - checksumBytes));
  return sha256(body).equals(sealed.subarray(body.length)) ? body : undefined;
}
