// Arrays beside a page that cannot be touched, so that a driver that works on them in place dies of a stray access.
import koffi from 'koffi';

const libc = koffi.load(null);
const mmap = libc.func('uintptr_t mmap(void*, size_t, int, int, int, long)');
const mprotect = libc.func('int mprotect(uintptr_t, size_t, int)');
const asPointer = libc.func('void* memmove(uintptr_t, uintptr_t, size_t)');

/** A multiple of any page size. */
const guardBytes = 2 ** 16;
const [noAccess, readWrite, privateAndAnonymous] = [0, 3, 0x22];

/** A copy of `values` that has the guard right after its end, or right before its start. It is never freed. */
export function besideGuardPage(values, side = 'end') {
  const room = Math.ceil(values.byteLength / guardBytes) * guardBytes;
  const first =
    BigInt(mmap(null, room + 2 * guardBytes, noAccess, privateAndAnonymous, -1, 0)) + BigInt(guardBytes);
  if (mprotect(first, room, readWrite) !== 0) throw new Error('There is no memory for a guarded array.');
  const start = first + BigInt(side === 'end' ? room - values.byteLength : 0);
  const copy = new values.constructor(koffi.view(asPointer(start, start, 0), values.byteLength));
  copy.set(values);
  return copy;
}
