// Rough figures, to tell a driver that works from one that works slowly. Each also checks its answer.
import { gemm } from '../../algorithms/index.js';
import { KernelBundle } from '../../api/kernel/kernel-bundle.js';
import type { DevicePointer } from '../../api/memory/device-pointer.js';
import { free, mallocDevice } from '../../api/memory/usm.js';
import { Queue } from '../../api/queue/queue.js';
import { type Check, expectValues, scrambled, sequence, sum } from './check.js';

const secondsForEachFigure = 0.5;

/** The median time in seconds, after one run that may compile. */
async function timeOf(work: () => Promise<unknown>): Promise<number> {
  await work();
  const times: number[] = [];
  for (let spent = 0; times.length < 3 || spent < secondsForEachFigure; spent += times.at(-1)!) {
    const start = performance.now();
    await work();
    times.push((performance.now() - start) / 1000);
  }
  return times.sort((a, b) => a - b)[times.length >> 1]!;
}

const figure = (value: number): number => Number(value.toPrecision(3));

async function contentsOf(queue: Queue, array: DevicePointer<Float32Array>): Promise<Float32Array> {
  const values = new Float32Array(array.length);
  await queue.memcpy(values, array).wait();
  return values;
}

async function launching({ context, device }: Queue): Promise<string> {
  const queue = new Queue(device, { inOrder: true });
  const source = 'kernel void count(global int* total) { ++*total; }';
  const kernel = (await KernelBundle.fromSource(context, source).build()).getKernel('count');
  const [total, result] = [mallocDevice(Int32Array, 1, queue), new Int32Array(1)];
  queue.fill(total, 0);
  let launches = 0;
  const launch = (count: number): Promise<void> => {
    for (let i = 1; i < count; i++) queue.singleTask(kernel, [total]);
    launches += count;
    return queue.singleTask(kernel, [total]).wait();
  };
  const [alone, hundred] = [await timeOf(() => launch(1)), await timeOf(() => launch(100))];
  await queue.memcpy(result, total).wait();
  expectValues('the count of launches', result, [launches]);
  return `${figure(alone * 1e6)} µs with its wait, ${figure(hundred * 1e4)} µs each in a run of 100`;
}

async function bandwidth(queue: Queue): Promise<string> {
  const { device } = queue;
  const bytes = device.has('emulated') ? 2 ** 14 : Math.min(2 ** 27, device.getInfo('max_mem_alloc_size'));
  const host = new Float32Array(Math.floor(bytes / 4)).fill(1.5);
  const [from, to] = [
    mallocDevice(Float32Array, host.length, queue),
    mallocDevice(Float32Array, host.length, queue),
  ];
  const double = (): Promise<void> =>
    queue.parallelFor(host.length, { from, to }, (i, { from, to }) => void (to[i] = 2 * from[i]!)).wait();
  const up = await timeOf(() => queue.memcpy(from, host).wait());
  const within = await timeOf(double);
  const down = await timeOf(() => queue.memcpy(host, to).wait());
  for (const array of [from, to]) free(array);
  expectValues('the first wrong place', [host.findIndex((value) => value !== 3)], [-1]);
  const rate = (seconds: number): number => figure(bytes / seconds / 1e9);
  return `${rate(within / 2)} GB/s in a kernel, ${rate(up)} to the device, ${rate(down)} back`;
}

async function timeProduct(queue: Queue, size: number): Promise<number> {
  const [left, right] = [1, 2].map((seed) => Float32Array.from(scrambled(size * size, 8, seed))) as [
    Float32Array,
    Float32Array,
  ];
  const matrix = (): DevicePointer<Float32Array> => mallocDevice(Float32Array, size * size, queue);
  const [a, b, c] = [matrix(), matrix(), matrix()];
  await queue.memcpy(b, right, queue.memcpy(a, left)).wait();
  const seconds = await timeOf(() => gemm(queue, { m: size, n: size, k: size, a, b, c }).wait());
  const product = await contentsOf(queue, c);
  for (const array of [a, b, c]) free(array);
  const dot = (i: number): number => sum(sequence(size, (k) => left[i * size + k]! * right[k * size + i]!));
  expectValues(
    'the diagonal',
    sequence(size, (i) => product[i * size + i]!),
    sequence(size, dot),
  );
  return seconds;
}

/** The matrices grow until one product takes long enough to hide its launch. */
async function multiplying(queue: Queue): Promise<string> {
  let size = queue.device.has('emulated') ? 16 : 256;
  let seconds = await timeProduct(queue, size);
  while (seconds < 0.03 && size < 4096) seconds = await timeProduct(queue, (size *= 2));
  return `${figure((2 * size ** 3) / seconds / 1e9)} GFLOP/s in single precision, at ${size} × ${size}`;
}

export const speedChecks: readonly Check[] = [
  { title: 'A launch', run: launching },
  { title: 'Bandwidth', run: bandwidth },
  { title: 'gemm', run: multiplying },
];
