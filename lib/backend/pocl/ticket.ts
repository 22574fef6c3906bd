// Writes an empty module of LLVM bitcode, which stands for a program's own in PoCL's cache. See bitcode.ts.
import type { BackendDevice } from '../contract.js';
import { sha256 } from '../native/sha256.js';

const magic = 0xdec04342;
const moduleBlock = 8;
const entryKinds = { endOfBlock: 0, startOfBlock: 1, record: 3 };
const recordCodes = { version: 1, triple: 2, sourceName: 16 };
/** How many bits tell an entry's kind, outside a block and in ours. */
const kindBits = { outside: 2, inside: 3 };

class BitStream {
  readonly bytes: number[] = [];
  #length = 0;

  fixed(value: number, width: number): void {
    for (let bit = 0; bit < width; bit++, this.#length++) {
      const at = this.#length >> 3;
      this.bytes[at] = (this.bytes[at] ?? 0) | (((value >>> bit) & 1) << (this.#length & 7));
    }
  }

  /** In chunks, whose highest bit says that another follows. */
  variable(value: number, width: number): void {
    const more = 1 << (width - 1);
    let rest = value;
    for (; rest >= more; rest >>>= width - 1) this.fixed(more | (rest % more), width);
    this.fixed(rest, width);
  }

  record(code: number, operands: readonly number[]): void {
    this.fixed(entryKinds.record, kindBits.inside);
    for (const value of [code, operands.length, ...operands]) this.variable(value, 6);
  }

  alignToWord(): void {
    this.fixed(0, -this.#length & 31);
  }
}

const codesOf = (text: string): number[] => [...new TextEncoder().encode(text)];

export function ticketFor(bitcode: Uint8Array, device: BackendDevice): Uint8Array {
  // The version ends as in "HSTR: cpu-x86_64-pc-linux-gnu-haswell", and PoCL only looks for its triple within ours.
  const triple = (device.info('version') ?? '').replace(/^.*HSTR: [^-]*-/, '');
  const body = new BitStream();
  body.record(recordCodes.version, [1]);
  body.record(recordCodes.triple, codesOf(triple));
  body.record(recordCodes.sourceName, codesOf(sha256(bitcode).toString('hex')));
  body.fixed(entryKinds.endOfBlock, kindBits.inside);
  body.alignToWord();

  const head = new BitStream();
  head.fixed(magic, 32);
  head.fixed(entryKinds.startOfBlock, kindBits.outside);
  head.variable(moduleBlock, 8);
  head.variable(kindBits.inside, 4);
  head.alignToWord();
  head.fixed(body.bytes.length / 4, 32);
  return Uint8Array.from([...head.bytes, ...body.bytes]);
}
