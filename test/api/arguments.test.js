import test from 'ava';
import * as sycl from 'sycl-node';

import { contents, device, kernelsOf, queue, refusal, shared, testIf } from '../support/device.js';

const integers = { char: 8, uchar: 8, short: 16, ushort: 16, int: 32, uint: 32, long: 64, ulong: 64 };
const kernels = await kernelsOf(`
  ${Object.keys(integers)
    .map((type) => `kernel void take_${type}(global long* out, ${type} value) { *out = value; }`)
    .join('\n')}
  kernel void take_float(global float* out, float value) { *out = value; }
  kernel void spelled(global long* out, unsigned value, unsigned char small) { *out = value + small; }
  kernel void vectors(global float4* out, float3 a, short2 b) { *out = (float4)(a, b.x * b.y); }
  kernel void optional(global int* out, global const int* maybe) { *out = maybe ? *maybe : -1; }
  kernel void anyBytes(global void* a, constant uchar* b) { *(global uchar*)a = *b; }
  kernel void notConst(global int* out, global int* in) { *out = *in; }

  #define REAL float
  #if 0
  typedef int real;
  #else
  typedef REAL real;
  #endif
  typedef real number;
  typedef ushort2 pair;
  typedef struct { char tag; float weight; } Item;
  struct Padded { int4 v; char c; };
  enum Colour { red, green };
  kernel void aliased(global number* out, number a, REAL b, pair c, enum Colour d) { *out = a + b + c.y + d; }
  kernel void structs(global Item* out, Item item, struct Padded padded) {
    out->weight = item.weight + item.tag + padded.v.w + padded.c;
  }`);

async function result(Type, kernel, ...args) {
  const out = sycl.mallocShared(Type, 4, queue);
  await queue.singleTask(kernel, [out, ...args]).wait();
  return out;
}

const refuses = (t, message, ...args) => t.throwsAsync(result(...args), refusal('kernel_argument', message));

for (const [type, bits] of Object.entries(integers)) {
  test(`${type} takes its whole range and nothing else`, async (t) => {
    const kernel = kernels[`take_${type}`];
    const least = type.startsWith('u') ? 0n : -(2n ** BigInt(bits - 1));
    const greatest = least + 2n ** BigInt(bits) - 1n;
    for (const value of [
      least,
      greatest,
      7,
      ...(bits < 64 ? [Number(least), Number(greatest)] : [2 ** 53 - 1]),
    ]) {
      t.is((await result(BigInt64Array, kernel, value))[0], BigInt.asIntN(64, BigInt(value)));
    }
    for (const value of [
      least - 1n,
      greatest + 1n,
      1.5,
      NaN,
      Infinity,
      2 ** 64,
      '1',
      true,
      null,
      undefined,
      [1],
    ]) {
      await refuses(
        t,
        new RegExp(`'take_${type}'.*'value'.*from ${least} to ${greatest}`),
        BigInt64Array,
        kernel,
        value,
      );
    }
  });
}

test('float rounds, but does not overflow', async (t) => {
  for (const value of [0.1, -0, NaN, -Infinity, 3.4028235e38, 3n]) {
    t.is((await result(Float32Array, kernels.take_float, value))[0], Math.fround(Number(value)));
  }
  t.is((await result(Float32Array, kernels.take_float, Float32Array.of(2)))[0], 2);
  await refuses(t, /but got 1e\+39/, Float32Array, kernels.take_float, 1e39);
  await refuses(t, /Int32Array/, Float32Array, kernels.take_float, Int32Array.of(2));
});

testIf(device.has('fp64'), 'fp64')('double keeps every bit, also through a typedef', async (t) => {
  const { take } = await kernelsOf(
    'typedef double real; kernel void take(global real* out, real x) { *out = x; }',
  );
  t.is((await result(Float64Array, take, Math.PI))[0], Math.PI);
});

test("C's longer spellings are understood", async (t) => {
  t.is((await result(BigInt64Array, kernels.spelled, 4e9, 255))[0], 4_000_000_255n);
  await refuses(t, /'small'/, BigInt64Array, kernels.spelled, 1, 256);
});

test('a vector takes an array of its length', async (t) => {
  t.deepEqual(
    [...(await result(Float32Array, kernels.vectors, [1, 2, 3], Int16Array.of(-2, 4)))],
    [1, 2, 3, -8],
  );
  await refuses(t, /array of 3/, Float32Array, kernels.vectors, [1, 2, 3, 4], [0, 0]);
  await refuses(t, /array of 2/, Float32Array, kernels.vectors, [1, 2, 3], [0, 0.5]);
  const misaligned = sycl.mallocShared(Float32Array, 5, queue).subarray(1);
  t.throws(
    () => queue.singleTask(kernels.vectors, [misaligned, [0, 0, 0], [0, 0]]),
    refusal('kernel_argument', /aligned/),
  );
});

test('typedefs, macros and enums are seen through', async (t) => {
  t.is((await result(Float32Array, kernels.aliased, 0.5, 0.25, [0, 60_000], 1))[0], 60_001.75);
  await refuses(t, /Float32Array/, Int32Array, kernels.aliased, 0, 0, [0, 0], 0);
  await refuses(t, /0 to 65535/, Float32Array, kernels.aliased, 0, 0, [0, -1], 0);
});

test('a struct takes a view of exactly its size', async (t) => {
  const item = new DataView(new ArrayBuffer(8));
  item.setInt8(0, 2);
  item.setFloat32(4, 0.5, true);
  const padded = Int32Array.of(0, 0, 0, 10, 100, 0, 0, 0);
  t.is((await result(Float32Array, kernels.structs, item, padded))[1], 112.5);
  await refuses(t, /exactly 32 bytes.*of 20 bytes/, Float32Array, kernels.structs, item, padded.subarray(3));
});

test('values are read at the submit', async (t) => {
  const out = sycl.mallocShared(Float32Array, 4, queue);
  const args = [out, [1, 2, 3], [1, 1]];
  const event = queue.singleTask(
    kernels.vectors,
    args,
    queue.hostTask(() => {}),
  );
  args[1][0] = 99;
  args[2] = [5, 5];
  await event.wait();
  t.deepEqual([...out], [1, 2, 3, 1]);
});

test('a pointer takes null, and void and byte pointers take any memory', async (t) => {
  t.is((await result(Int32Array, kernels.optional, shared(Int32Array, [4])))[0], 4);
  t.is((await result(Int32Array, kernels.optional, null))[0], -1);
  t.is((await result(Int16Array, kernels.anyBytes, shared(Uint32Array, [0x107])))[0], 7);
});

test("a 'read' accessor is fine for a pointer that lacks const", async (t) => {
  const [out, input] = [new sycl.Buffer(Int32Array, 1), new sycl.Buffer(Int32Array.of(3))];
  queue.submit((h) => h.singleTask(kernels.notConst, [out.getAccess(h), input.getAccess(h, 'read')]));
  t.deepEqual(await contents(out), [3]);
});

test('a mistake names the kernel, the parameter and the remedy', async (t) => {
  const { optional } = kernels;
  await refuses(
    t,
    /'optional'.*'maybe'.*Int32Array.*USM of Uint32Array/,
    Int32Array,
    optional,
    shared(Uint32Array, [1]),
  );
  await refuses(t, /ordinary Int32Array.*mallocShared/, Int32Array, optional, new Int32Array(1));
  await refuses(t, /getAccess/, Int32Array, optional, new sycl.Buffer(Int32Array, 1));
  await refuses(t, /but got 0/, Int32Array, optional, 0);
  await refuses(t, /2 arguments.*maybe.*got 1/, Int32Array, optional);
  t.deepEqual(optional.parameters[0], { name: 'out', type: 'global int*' });
  t.is((await result(Int32Array, optional, null))[0], -1);
});
