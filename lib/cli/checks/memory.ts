// Every kind of memory gives the host and the device what the other last wrote.
import { KernelBundle } from '../../api/kernel/kernel-bundle.js';
import { Buffer } from '../../api/memory/buffer.js';
import { SampledImage, UnsampledImage } from '../../api/memory/image.js';
import { Sampler } from '../../api/memory/sampler.js';
import { mallocDevice, mallocHost, mallocShared } from '../../api/memory/usm.js';
import type { Queue } from '../../api/queue/queue.js';
import { type Check, expectValues, itemCount, scrambled, sequence, sharedInts } from './check.js';

async function takeTurns(queue: Queue, values: Int32Array): Promise<void> {
  let expected = scrambled(values.length, 1000);
  values.set(expected);
  for (let round = 0; round < 4; round++) {
    const part = values.subarray(round);
    await queue.parallelFor(part.length, (i) => void (part[i]! += i)).wait();
    expected = expected.map((value, i) => (i < round ? value : value + i - round));
    expectValues(`round ${round + 1}`, values, expected);
    values[100 + round] = expected[100 + round] = -round - 1;
  }
}

async function deviceMemory(queue: Queue): Promise<void> {
  const input = Int32Array.from(scrambled(itemCount(queue), 1000));
  const [values, output] = [mallocDevice(Int32Array, input.length, queue), new Int32Array(input.length)];
  const filled = queue.fill(values.subarray(3, 10), -7, queue.memcpy(values, input));
  const doubled = queue.parallelFor(
    input.length,
    { values },
    (i, { values }) => void (values[i]! *= 2),
    filled,
  );
  await queue.memcpy(output, values, doubled).wait();
  expectValues(
    'the array',
    output,
    input.fill(-7, 3, 10).map((value) => 2 * value),
  );
}

async function buffers(queue: Queue): Promise<void> {
  const source = 'kernel void triple(global int* a) { a[get_global_id(0)] *= 3; }';
  const triple = (await KernelBundle.fromSource(queue.context, source).build()).getKernel('triple');
  const [side, initial] = [16, sequence(256, (i) => i + 1)];
  const data = Int32Array.from(initial);
  const buffer = new Buffer(data, [side, side]);
  const tripleAll = (): unknown =>
    queue.submit((h) => h.parallelFor(data.length, triple, [buffer.getAccess(h)]));

  tripleAll();
  const onHost = await buffer.getHostAccess();
  const seen = [...onHost.data];
  onHost.data[0] = 100;
  onHost.release();
  queue.submit((h) => h.fill(buffer.getAccess(h, 'write', { offset: [2, 4], range: [3, 5] }), -1));
  tripleAll();
  await buffer.dispose();

  expectValues(
    'the host accessor',
    seen,
    initial.map((value) => 3 * value),
  );
  const isFilled = (row: number, column: number): boolean => row >= 2 && row < 5 && column >= 4 && column < 9;
  const expected = initial.map((value, i) => (isFilled(Math.floor(i / side), i % side) ? -3 : 9 * value));
  expectValues('the array written back', data, expected.with(0, 300));
}

/** A kernel uses both arrays first, so a driver that migrates them has stale pages on the host. */
async function betweenKinds(queue: Queue): Promise<void> {
  const initial = scrambled(itemCount(queue), 1000);
  const [from, to] = [sharedInts(queue, initial), sharedInts(queue, initial)];
  const buffer = new Buffer(Int32Array, initial.length);
  await queue
    .parallelFor(initial.length, (i) => {
      from[i]! += i;
      to[i] = -1;
    })
    .wait();
  queue.submit((h) => h.copy(from, buffer.getAccess(h, 'write')));
  await queue.submit((h) => h.copy(buffer.getAccess(h, 'read'), to)).wait();
  await buffer.dispose();
  expectValues(
    'the copy',
    to,
    initial.map((value, i) => value + i),
  );
}

async function images(queue: Queue): Promise<void> {
  const [side, format] = [8, 'r32g32b32a32_sfloat'] as const;
  const pixels = Float32Array.from(sequence(4 * side * side, (i) => i + 1));
  const result = new Float32Array(pixels.length);
  const source = new SampledImage(pixels, format, [side, side], new Sampler());
  const target = new UnsampledImage(result, format, [side, side]);
  queue.submit((h) => {
    const captures = { from: source.getAccess(h), to: target.getAccess(h, 'write') };
    h.parallelFor([side, side], captures, ([y, x], { from, to }) =>
      to.write([x, y], from.read([y + 0.5, x + 0.5])),
    );
  });
  await target.dispose();
  await source.dispose();
  const transposed = (pixel: number): number => (pixel % side) * side + Math.floor(pixel / side);
  expectValues(
    'the transposed image',
    result,
    pixels.map((_, i) => pixels[4 * transposed(i >> 2) + (i & 3)]!),
  );
}

export const memoryChecks: readonly Check[] = [
  {
    title: 'Shared USM',
    run: (queue) => takeTurns(queue, mallocShared(Int32Array, itemCount(queue), queue)),
  },
  { title: 'Host USM', run: (queue) => takeTurns(queue, mallocHost(Int32Array, itemCount(queue), queue)) },
  { title: 'Device USM', run: deviceMemory },
  { title: 'Buffers, with a kernel in OpenCL C', run: buffers },
  { title: 'Copies between shared USM and a buffer', run: betweenKinds },
  { title: 'Images', needs: 'image', run: images },
];
