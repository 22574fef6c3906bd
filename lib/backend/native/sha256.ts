import { addon } from './addon.js';

export function sha256(bytes: Uint8Array): Buffer {
  return (
    addon().sha256(bytes) ??
    process.getBuiltinModule('node:crypto').createHash('sha256').update(bytes).digest()
  );
}
