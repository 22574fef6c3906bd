// Kernels as vector code. Most of these hold on every device, and run there too.
import { readdirSync } from 'node:fs';

import test from 'ava';
import * as sycl from 'sycl-node';

import { runProgram, runSource, temporaryFolder, valueOf } from '../support/child.js';
import { device, isSimulated, queue, sequence, shared, testIf } from '../support/device.js';
import { checkAgainstJavaScript, functionFrom, runKernel } from '../support/run-kernel.js';
import { hasVectorCode, lanesIn, queueWith, testOnVectors } from '../support/vectors.js';

const testOnPocl = testIf(
  hasVectorCode && device.platform.name === 'Portable Computing Language',
  "PoCL's cache",
);

test('ranges of any size and shape reach each element once', async (t) => {
  const visit = (at, { out, sizes }) => {
    let index = 0;
    for (let axis = 0; axis < at.length; axis++) index = index * sizes[axis] + at[axis];
    out[index] += index + 1;
  };
  const ranges = [
    [1, 1],
    [37, 3],
    [2, 100],
    [5, 33],
    [3, 2, 17],
    [1, 40, 1],
    ...(isSimulated ? [] : [[70, 1001]]),
  ];
  for (const range of ranges) {
    const out = new Int32Array(range.reduce((a, b) => a * b) + 20);
    await checkAgainstJavaScript(t, range, { out, sizes: Int32Array.from(range) }, visit);
  }
});

test('integer division is exact in every lane, whatever the sign and size', async (t) => {
  const values = [0, 1, -1, 2, 3, -7, 49, 1000, 65537, 2 ** 31 - 1, -(2 ** 31), 2 ** 31 - 2];
  const [a, b] = [(n) => values[n % 12], (n) => values[Math.floor(n / 12)]].map((at) =>
    Int32Array.from(sequence(144, at)),
  );
  const kernel = (i, { a, b, by, out }) => {
    const wide = a[i] * 4194301;
    const results = [
      a[i] % b[i],
      Math.floor(a[i] / b[i]),
      Math.ceil(a[i] / by),
      a[i] % by,
      wide % b[i],
      wide % by,
    ];
    for (let n = 0; n < results.length; n++) out[n * a.length + i] = results[n];
  };
  for (const by of [-49, 1, 3, 49, 2 ** 31 - 1])
    await checkAgainstJavaScript(t, a.length, { a, b, by, out: new Int32Array(6 * a.length) }, kernel);
});

test('a work-item sees its own stores through another view of the array', async (t) => {
  const kernel = (i, { to, from }) => {
    to[2 * i] = i + 1;
    to[2 * i + 1] = 10 * from[2 * i];
  };
  const [apart, same] = [0, 1].map(() => shared(Int32Array, new Int32Array(80)));
  await queue.parallelFor(40, { to: apart, from: same }, kernel).wait();
  await queue.parallelFor(40, { to: same, from: same }, kernel).wait();
  t.deepEqual([...apart], sequence(40, (i) => [i + 1, 0]).flat());
  t.deepEqual([...same], sequence(40, (i) => [i + 1, 10 * (i + 1)]).flat());
});

testIf(!isSimulated, 'speed')('a large local array is no burden to the stack, over any range', async (t) => {
  const { out } = await runKernel(20_000, { out: new Float32Array(20_000) }, (i, { out }) => {
    const table = new Float32Array(512);
    for (let k = 0; k < table.length; k++) table[k] = k + (i & 1);
    for (let k = 0; k < table.length; k++) out[i] += table[(k * 7 + i) % 512];
  });
  t.true(out.every((sum, i) => sum === 130816 + 512 * (i & 1)));
});

testOnVectors('work-items can take a lock in turn', async (t) => {
  const captures = { lock: new Int32Array(1), total: new Int32Array(1), sycl };
  const { total } = await runKernel(40, captures, (i, { lock, total, sycl }) => {
    while (sycl.atomicRef(lock, 0, { order: 'acq_rel' }).exchange(1) === 1);
    total[0] += i;
    sycl.atomicRef(lock, 0, { order: 'acq_rel' }).store(0);
  });
  t.is(total[0], 780);
});

test('a switch may have thousands of cases', (t) => {
  const cases = sequence(3000, (n) => (n % 1000 < 500 ? `case ${n}:` : `case ${n}: out[i] = ${n}; break;`));
  const kernel = functionFrom(`(i, { out }) => { switch (i * 400) { ${cases.join('\n')} } }`);
  t.regex(sycl.kernelSource(queue, 8, { out: shared(Int32Array, sequence(8)) }, kernel), /2999/);
});

testOnVectors('SYCL_NODE_VECTORIZE=0 turns vector code off, and a bad value is refused', (t) => {
  const sourceOn = (on) =>
    sycl.kernelSource(on, 9, { x: shared(Float32Array, sequence(9), on) }, (i, { x }) => (x[i] = i));
  t.true(lanesIn(sourceOn(queue)) > 1);
  t.is(lanesIn(sourceOn(queueWith(0))), 1);
  t.throws(() => queueWith('yes'), { code: 'invalid', message: /SYCL_NODE_VECTORIZE/ });
});

testOnVectors(
  'SYCL_NODE_SHOW_KERNELS says whether a kernel is vector code, and what prevents it',
  async (t) => {
    const program = (sycl) => {
      const queue = new sycl.Queue();
      const x = sycl.mallocShared(Float32Array, 4, queue);
      sycl.kernelSource(queue, 4, { x }, (i, { x }) => (x[i] = i));
      sycl.kernelSource(queue, 4, { x }, (i, { x }) => {
        x[i] = i;
        console.log(i);
      });
    };
    const { stderr } = await runProgram(program, { env: { SYCL_NODE_SHOW_KERNELS: '1' } });
    t.regex(stderr, /^\/\/ It is vector code, of \d+ lanes\.$/m);
    t.regex(
      stderr,
      /^\/\/ It is scalar code, because it uses console\.log\.\n\/\/ In line 3 of the kernel:/m,
    );
  },
);

testOnPocl('a new size of range or work-group is no new build', async (t) => {
  const program = async (sycl, _, sizes) => {
    const queue = new sycl.Queue({ inOrder: true });
    const x = sycl.mallocShared(Int32Array, 100_003, queue);
    for (const [count, size] of sizes) {
      queue.parallelFor(count, { x }, (i, { x }) => x[i]++);
      queue.parallelFor(new sycl.NdRange(3 * size, size), { x, sycl }, (item, { x, sycl }) => {
        x[item.getGlobalId(0)] += sycl.reduceOverGroup(item.group, 1, 'plus');
      });
    }
    await queue.wait();
    return x[0];
  };
  const folder = temporaryFolder(t);
  const input = [
    [1, 2],
    [16, 64],
    [1000, 100],
    [100_003, 1024],
  ];
  t.is(await valueOf(t, program, { input, env: { POCL_CACHE_DIR: folder, SYCL_NODE_CACHE: '0' } }), 4 + 1190);
  t.is(readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.so')).length, 2);
});

testOnPocl('the guard pages of the random tests do catch a stray load', async (t) => {
  const { code } = await runSource(`
    import * as sycl from 'sycl-node';
    import { besideGuardPage } from './test/support/guard-pages.js';
    const buffer = new sycl.Buffer(besideGuardPage(new Uint8Array(37)));
    const kernel = (i, { x, by }) => (x[i] = x[i + by]);
    await new sycl.Queue().submit((h) => h.parallelFor(37, { x: buffer.getAccess(h), by: 1 }, kernel)).wait();`);
  t.is(code, 'SIGSEGV');
});
