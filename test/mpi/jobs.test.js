// Whole jobs, and their ends. These need MPI=openmpi or MPI=mpich.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

import test from 'ava';

import { runNode, temporaryFolder } from '../support/child.js';
import { family, runOnRanks, runRanks } from '../support/ranks.js';

/** Rank 1 does this while the others wait for it. */
const faults = {
  throws: [`throw new Error('its own fault')`, /its own fault/],
  'throws from a timer': [`setTimeout(() => { throw new Error('its own fault'); })`, /its own fault/],
  'exits with a code': [`console.error('its own fault'); process.exit(3)`, /its own fault/],
  'sets an exit code with a receive pending': [
    `world.receive(q, new Int8Array(1), 0); console.error('its own fault'); process.exitCode = 3`,
    /its own fault/,
  ],
  'exits with a message behind a host task': [
    `world.send(q, new Int8Array(1), 0, { dependsOn: q.hostTask(() => {}) }); process.exit(0)`,
    /exits with a message that is still behind a pending host task/,
  ],
  'is killed': [`process.kill(process.pid, 'SIGKILL')`, /signal 9|Killed|exit code: 9/i],
  'has a message behind a command that fails, and catches the error': [
    `const failed = q.hostTask(() => Promise.reject(new Error('its own fault')));
    world.send(q, new Int8Array(1), 0, { dependsOn: failed });
    await failed.wait().catch(() => {});
    await world.barrier(q).wait()`,
    /rank 1 ends the job[^]*its own fault/,
  ],
  'waits, blocking, with a message behind a kernel that fails': [
    `const checked = new sycl.Queue({ checkBounds: true });
    const values = sycl.mallocShared(Int32Array, 1, checked);
    const failed = checked.parallelFor(2, { values }, (i, { values }) => void (values[values[0] + 5] = i));
    world.send(q, values, 0, { dependsOn: failed });
    world.receive(q, new Int8Array(1), 0).waitSync()`,
    /rank 1 ends the job[^]*values/,
  ],
  'never takes an error': [`q.hostTask(() => Promise.reject(new Error('its own fault')))`, /its own fault/],
  'has a message behind a host accessor that it forgets': [
    `const buffer = new sycl.Buffer(Int8Array, 1, { name: 'forgotten' });
    buffer.getHostAccessSync();
    world.send(q, buffer, 0)`,
    /forgotten/,
  ],
};

for (const [title, [fault, message]] of Object.entries(faults)) {
  test(`the job ends if a rank ${title}`, async (t) => {
    const program = `async ({ sycl, world, q }) => {
      await world.barrier(q).wait();
      if (world.rank === 1) { ${fault}; }
      else await world.receive(q, new Int32Array(1), 1).wait();
    }`;
    const { code, stdout, stderr } = await runOnRanks(2, program, { timeout: 60_000 });
    t.true(Number.isInteger(code) && code !== 0, `${code}`);
    t.regex(stdout + stderr, message);
  });
}

test('the job ends if a rank returns while another is in a collective', async (t) => {
  const program = ({ world, q }) => world.rank === 0 && world.barrier(q).wait();
  const { code, stderr } = await runOnRanks(2, program, { timeout: 60_000 });
  t.true(Number.isInteger(code) && code !== 0, `${code}`);
  t.regex(stderr, /another rank is in a collective|that rank's end/);
});

test('the job ends if a rank throws before init', async (t) => {
  const program = `import * as mpi from 'sycl-node/mpi';
    if ((process.env.OMPI_COMM_WORLD_RANK ?? process.env.PMI_RANK) === '1') throw new Error('too early');
    await mpi.init();`;
  const { code, stderr } = await runRanks(2, ['--input-type=module', '--eval', program], { timeout: 60_000 });
  t.true(Number.isInteger(code) && code !== 0, `${code}`);
  t.regex(stderr, /too early/);
});

for (const ending of ['', 'process.exit()']) {
  test(`a rank that ends by ${ending || 'returning'} first finishes its messages`, async (t) => {
    const program = `async ({ sycl, world, q }) => {
      const values = sycl.mallocShared(Int32Array, 2 ** 20, q);
      if (world.rank === 1) {
        world.send(q, values, 0, { dependsOn: q.fill(values, 5) });
        return ${ending};
      }
      await new Promise((resolve) => setTimeout(resolve, 500));
      await world.receive(q, values, 1).wait();
      console.log('got ' + values.at(-1));
    }`;
    t.like(await runOnRanks(2, program), { code: 0, stdout: 'got 5' });
  });
}

test('more than 2^31 bytes are sent, broadcast and reduced, while timers run', async (t) => {
  const { code, stdout, stderr } = await runOnRanks(2, async ({ world, q }) => {
    const values = new Int32Array(2 ** 29 + 16);
    const places = [0, 2 ** 28, 2 ** 29 - 1, 2 ** 29, values.length - 1];
    const mark = (value) => places.forEach((at) => (values[at] = value));
    const seen = [];
    const after = async (event) => {
      let ticks = 0;
      const timer = setInterval(() => ticks++, 1);
      await event.wait();
      clearInterval(timer);
      seen.push(ticks > 10 ? [...new Set(places.map((at) => values[at]))].join('/') : 'stalled');
    };
    mark(world.rank + 1);
    await after(world.rank === 0 ? world.send(q, values, 1) : world.receive(q, values, 0));
    mark(world.rank + 3);
    await after(world.broadcast(q, values, 1));
    await after(world.allReduce(q, values, values, 'plus'));
    console.log(seen.join());
  });
  t.is(code, 0, stderr);
  t.deepEqual(stdout.split(/\s+/), ['1,4,8', '1,4,8']);
});

test('a heap that cannot grow loses nothing as MPI loads', async (t) => {
  const program = `import koffi from 'koffi';
    import * as mpi from 'sycl-node/mpi';
    const libc = koffi.load('libc.so.6');
    const sbrk = libc.func('uintptr_t sbrk(intptr_t)');
    const mmap = libc.func('uintptr_t mmap(uintptr_t, size_t, int, int, int, long)');
    const privateAndOnlyThere = 0x100022;
    mmap(Math.ceil(sbrk(0) / 4096) * 4096, 4096, 0, privateAndOnlyThere, -1, 0);
    const end = sbrk(0);
    await mpi.init();
    console.log(sbrk(0) - end);`;
  t.like(await runRanks(1, ['--input-type=module', '--eval', program]), { code: 0, stdout: '0' });
});

test("a machine's ranks take its devices in turn", async (t) => {
  const program = ({ sycl, world, q }) =>
    console.log(`${world.rank}:${sycl.Device.getDevices().indexOf(q.device)}`);
  const env = { POCL_DEVICES: 'pthread pthread', ONEAPI_DEVICE_SELECTOR: 'opencl:cpu' };
  const { stdout, stderr } = await runOnRanks(3, program, { env });
  t.deepEqual(stdout.split(/\s+/).sort(), ['0:0', '1:1', '2:0'], stderr);
});

test('each rank has its own trace file', async (t) => {
  const folder = temporaryFolder(t);
  const env = { SYCL_NODE_TRACE: join(folder, 'trace.dot') };
  await runOnRanks(2, ({ world, q }) => world.barrier(q).wait(), { env });
  t.deepEqual(readdirSync(folder), ['trace.rank0.dot', 'trace.rank1.dot']);
  t.regex(readFileSync(join(folder, 'trace.rank1.dot'), 'utf8'), /message barrier/);
});

test("doctor names the launcher's MPI", async (t) => {
  const { stdout } = await runRanks(1, ['dist/cli.js', 'doctor']);
  t.regex(
    stdout,
    family === 'mpich' ? /^MPI for this launcher: MPICH[^;]*$/m : /^MPI for this launcher: Open MPI[^;]*$/m,
  );
});

test('the heat example draws the same picture with 1, 2 and 4 ranks, and with no MPI', async (t) => {
  const folder = temporaryFolder(t);
  const argsFor = (name) => ['examples/heat.js', join(folder, `${name}.png`), '50'];
  t.is((await runNode(argsFor('plain'))).code, 0);
  for (const count of [1, 2, 4]) {
    const { code, stderr } = await runRanks(count, argsFor(count));
    t.is(code, 0, stderr);
    t.deepEqual(readFileSync(join(folder, `${count}.png`)), readFileSync(join(folder, 'plain.png')));
  }
});
