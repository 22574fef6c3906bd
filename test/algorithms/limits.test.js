// Devices that take only small work-groups, and kernels that take smaller ones than their device.
import { valueOf } from '../support/child.js';
import { device, testIf } from '../support/device.js';
import { imitatedVendor } from '../support/imitation.js';

/** Gives the names of whatever is wrong. Each runs before its kernels are built, and again after. */
async function wrongResults(sycl, support, { length, isWide }) {
  const algorithms = await import('sycl-node/algorithms');
  const queue = new sycl.Queue({ inOrder: true });
  const [Type, Real, valueOf] = isWide
    ? [BigInt64Array, Float64Array, BigInt]
    : [Int32Array, Float32Array, Number];
  const arrayOf = (Type, values) => {
    const array = sycl.mallocShared(Type, values.length, queue);
    array.set(values);
    return array;
  };
  const numbers = Array.from({ length }, (_, i) => (i * 7919) % 1000);
  const values = Type.from(numbers, (number) => valueOf(number));
  const [input, output] = [arrayOf(Type, values), arrayOf(Type, values)];
  let running = 0;
  const sums = numbers.map((number) => (running += number));
  const after = async (event, array) => (await event.wait(), array);

  const cases = {
    reduce: async () => [[await algorithms.reduce(queue, input)], [running]],
    scan: async () => [await after(algorithms.inclusiveScan(queue, input, output), output), sums],
    async copyIf() {
      const count = await algorithms.copyIf(queue, input, output, (value) => value < 300);
      return [output.subarray(0, count), numbers.filter((number) => number < 300)];
    },
    async sort() {
      output.set(values);
      return [await after(algorithms.sort(queue, output), output), values.toSorted()];
    },
    async histogram() {
      const counts = Array.from(
        { length: 1000 },
        (_, bin) => numbers.filter((number) => number === bin).length,
      );
      const bins = arrayOf(Uint32Array, counts.toReversed());
      return [await after(algorithms.histogram(queue, input, bins, { min: 0, max: 1000 }), bins), counts];
    },
    async gemm() {
      const [m, n, k] = [35, 9, 11];
      const [a, b, c] = [m * k, k * n, m * n].map((size) => arrayOf(Real, numbers.slice(0, size)));
      const termsAt = (at) =>
        Array.from({ length: k }, (_, j) => a[Math.floor(at / n) * k + j] * b[j * n + (at % n)]);
      const product = Array.from(c, (_, at) => termsAt(at).reduce((sum, term) => sum + term));
      return [await after(algorithms.gemm(queue, { m, n, k, a, b, c }), c), product];
    },
    async reduction() {
      const total = arrayOf(Type, [valueOf(0)]);
      const captures = { input, sum: sycl.reduction(total, 'plus') };
      return [
        await after(
          queue.parallelFor(length, captures, (i, { input, sum }) => sum.combine(input[i])),
          total,
        ),
        [running],
      ];
    },
    async range() {
      const event = queue.parallelFor(
        length,
        { input, output },
        (i, { input, output }) => (output[i] = input[i]),
      );
      return [await after(event, output), numbers];
    },
  };
  const wrong = [];
  for (const [name, run] of [...Object.entries(cases), ...Object.entries(cases)]) {
    const [actual, expected] = await run();
    if (actual.join() !== expected.join()) wrong.push(name);
  }
  return wrong;
}

const testOnMobile = testIf(imitatedVendor === 'mobile', 'a limit for kernels that can be set');

for (const limit of [128, 64, 32, 21, 1]) {
  testOnMobile(`algorithms and reductions work where a kernel takes groups of ${limit}`, async (t) => {
    const env = { IMITATED_KERNEL_GROUP_LIMIT: limit };
    t.deepEqual(await valueOf(t, wrongResults, { env, input: { length: 5003 } }), []);
  });
}

testOnMobile(
  "a user's groups that are too large for the kernel get one error, before its build or after",
  async (t) => {
    const messages = await valueOf(t, async (sycl) => {
      const queue = new sycl.Queue();
      const x = sycl.mallocShared(Int32Array, 128, queue);
      const launch = async () =>
        queue
          .parallelFor(new sycl.NdRange(128, 128), { x }, (item, { x }) => (x[item.getGlobalId(0)] = 1))
          .wait();
      const failure = () => launch().catch(({ code, message }) => `${code}: ${message}`);
      return [await failure(), await failure()];
    });
    for (const message of messages) t.regex(message, /^nd_range: .*at most 64 work-items/);
  },
);

const testOnSimulator = testIf(device.platform.name === 'Oclgrind', 'limits that can be set');

for (const [groupSize, localBytes] of [
  [1024, 1024],
  [21, 32768],
]) {
  testOnSimulator(
    `algorithms and reductions work with groups of ${groupSize} and ${localBytes} local bytes`,
    async (t) => {
      const env = { OCLGRIND_MAX_WGSIZE: groupSize, OCLGRIND_LOCAL_MEM_SIZE: localBytes };
      t.deepEqual(await valueOf(t, wrongResults, { env, input: { length: 400, isWide: true } }), []);
    },
  );
}
