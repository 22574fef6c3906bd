const checksumBytes = 32;

export function sha256(parts: readonly (string | Uint8Array)[]): Buffer {
  const hash = process.getBuiltinModule('node:crypto').createHash('sha256');
  for (const part of parts) hash.update(part);
  return hash.digest();
}

/** The parts, and after them their SHA-256. */
export function seal(parts: readonly Uint8Array[]): Uint8Array {
  const all = [...parts, sha256(parts)];
  const sealed = new Uint8Array(all.reduce((size, part) => size + part.length, 0));
  all.reduce((offset, part) => (sealed.set(part, offset), offset + part.length), 0);
  return sealed;
}

/** Undefined if anything has changed since `seal`. */
export function unseal(sealed: Uint8Array): Uint8Array | undefined {
  const body = sealed.subarray(0, Math.max(0, sealed.length - checksumBytes));
  return sha256([body]).equals(sealed.subarray(body.length)) ? body : undefined;
}
