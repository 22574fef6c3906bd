// What would make a driver abort the process, and can be foreseen.
import { readdirSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import test from 'ava';

import { runNode, temporaryFolder, valueOf } from '../support/child.js';
import { device, isSimulated, testIf } from '../support/device.js';

const testOnPocl = testIf(device.platform.name === 'Portable Computing Language', "PoCL's cache and stacks");

test('one kernel can be in flight at many sizes, from several queues and threads', async (t) => {
  const program = async (sycl, _, launches) => {
    const { Worker } = await import('node:worker_threads');
    const work = async (launches) => {
      const sycl = await import('sycl-node');
      const queues = [new sycl.Queue(), new sycl.Queue()];
      const source = 'kernel void mark(global int* v) { v[get_global_id(0)] += 1; }';
      const mark = (await sycl.KernelBundle.fromSource(queues[0].context, source).build()).getKernel('mark');
      const arrays = Array.from({ length: launches }, (_, n) =>
        sycl.mallocShared(Int32Array, 16 * (n + 1) * 5, queues[0]).fill(0),
      );
      arrays.forEach((v, n) => {
        if (n % 4 < 2) queues[n % 2].parallelFor(v.length, { v }, (i, { v }) => v[i]++);
        else queues[n % 2].parallelFor(new sycl.NdRange(v.length, 16), mark, [v]);
      });
      await Promise.all(queues.map((queue) => queue.wait()));
      if (!arrays.every((v) => v.every((value) => value === 1))) throw new Error('A launch went wrong.');
    };
    const worker = new Worker(`await (${work})(${launches})`, { eval: true });
    const [, code] = await Promise.all([
      work(launches),
      new Promise((resolve) => worker.on('exit', resolve)),
    ]);
    return code;
  };
  t.is(await valueOf(t, program, { input: isSimulated ? 8 : 400 }), 0);
});

/** Gives what the kernel wrote, or the error. */
const attempt = async (sycl, _, { source, name = 'k', groupSize }) => {
  const queue = new sycl.Queue();
  const out = sycl.mallocShared(Int32Array, 1, queue).fill(9);
  try {
    const kernel = (await sycl.KernelBundle.fromSource(queue.context, source).build()).getKernel(name);
    await queue.parallelFor(groupSize ? new sycl.NdRange(groupSize, groupSize) : 1, kernel, [out]).wait();
    return out[0];
  } catch (error) {
    if (!(error instanceof sycl.SyclError)) throw error;
    return `${error.code}: ${error.message}`;
  }
};

const seven = { source: 'kernel void k(global int* out) { *out = 7; }' };

function ownCaches(t) {
  const folder = temporaryFolder(t);
  return { folder, env: { POCL_CACHE_DIR: join(folder, 'pocl'), SYCL_NODE_CACHE_DIR: join(folder, 'own') } };
}

testIf(!isSimulated, 'a compiler of its own')('recursion works, or is a build error', async (t) => {
  const source = `int odd(int n);
    int even(int n) { return n < 2 ? n : odd(n - 1) + odd(n - 2); }
    int odd(int n) { return n < 2 ? n : even(n - 1) + even(n - 2); }
    kernel void k(global int* out) { *out = even(*out); }`;
  t.regex(`${await valueOf(t, attempt, { input: { source } })}`, /^34$|^build: .*recurs/is);
});

testOnPocl("files that are cut short in PoCL's cache are made again", async (t) => {
  const { folder, env } = ownCaches(t);
  t.is(await valueOf(t, attempt, { input: seven, env }), 7);
  for (const [ending, length, more] of [
    ['.so', 0],
    ['.so', 900],
    ['.bc', 100],
    ['.bc', 100, { SYCL_NODE_CACHE: '0' }],
  ]) {
    const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith(ending));
    t.true(files.length > 0);
    for (const file of files) truncateSync(join(folder, file), length);
    t.is(await valueOf(t, attempt, { input: seven, env: { ...env, ...more } }), 7);
  }
});

testOnPocl('without a linker a kernel runs, or the error names it', async (t) => {
  const { folder, env } = ownCaches(t);
  t.regex(
    `${await valueOf(t, attempt, { input: seven, env: { ...env, PATH: folder } })}`,
    /^7$|^build: .*linker/,
  );
});

testOnPocl("a kernel's name that is too long for PoCL is refused", async (t) => {
  const named = (name) =>
    valueOf(t, attempt, { input: { name, source: seven.source.replace('void k', `void ${name}`) } });
  t.is(await named('k'.repeat(200)), 7);
  t.regex(await named('k'.repeat(1100)), /^kernel_not_supported: .*too long/);
});

testOnPocl("private arrays may pass an ordinary stack, and are refused past the driver's", async (t) => {
  const holding = (length) => {
    const source = `kernel void k(global int* out) {
      volatile int own[${length}];
      own[get_local_id(0)] = 7;
      barrier(CLK_GLOBAL_MEM_FENCE);
      *out = own[get_local_id(0)];
    }`;
    return valueOf(t, attempt, { input: { source, groupSize: 256 } });
  };
  t.is(await holding(2 ** 14), 7);
  t.regex(await holding(2 ** 20), /^memory_allocation: .*private arrays/);
});

testOnPocl('PoCL starts with a home that cannot be written, and doctor says how', async (t) => {
  const folder = temporaryFolder(t);
  // Nobody can make a folder below a file.
  writeFileSync(join(folder, 'home'), '');
  const env = {
    HOME: join(folder, 'home'),
    TMPDIR: folder,
    POCL_CACHE_DIR: undefined,
    XDG_CACHE_HOME: undefined,
  };
  t.is(await valueOf(t, attempt, { input: seven, env }), 7);
  t.regex((await runNode(['dist/cli.js', 'doctor'], { env })).stdout, /cache folder .* cannot be written/);
});

testIf(
  device.platform.name === 'rusticl' && parseInt(device.getInfo('driver_version')) < 23,
  "Rusticl 22's limit on loops",
)('doctor warns of loops that are cut short', async (t) =>
  t.regex((await runNode(['dist/cli.js', 'doctor'])).stdout, /65,535/),
);
