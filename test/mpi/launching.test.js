// These need no MPI.
import test from 'ava';

import { Ordering } from '../../out/mpi/ordering.js';
import { runNode, runSource } from '../support/child.js';

const withWorld = (body) => `import * as sycl from 'sycl-node';
  import * as mpi from 'sycl-node/mpi';
  const world = await mpi.init();
  const q = new sycl.Queue();
  ${body}`;

const absent = { SYCL_NODE_MPI_LIBRARY: '/absent/libmpi.so' };

test('under plain node no library is opened', async (t) => {
  const result = await runSource(withWorld('console.log(world.rank, world.size)'), { env: absent });
  t.like(result, { code: 0, stdout: '0 1' });
});

test('under a launcher whose MPI cannot be had, a rank does not go on alone', async (t) => {
  for (const [env, message] of [
    [{ ...absent, OMPI_COMM_WORLD_SIZE: '2' }, /its MPI did not load[^]*absent[^]*SYCL_NODE_MPI_LIBRARY/],
    [{ SYCL_NODE_MPI_LIBRARY: 'libm.so.6', PMI_RANK: '0' }, /libm.so.6: it lacks MPI_/],
    [{ SLURM_STEP_NUM_TASKS: '4' }, /srun --mpi=pmix/],
  ]) {
    const { code, stderr } = await runSource(withWorld(''), { env });
    t.is(code, 1);
    t.regex(stderr, message);
  }
});

test('doctor says when the chosen MPI does not load', async (t) => {
  t.regex(
    (await runNode(['dist/cli.js', 'doctor'], { env: absent })).stdout,
    /^MPI: .*absent.* does not load/m,
  );
});

test('alone, a receive that nothing is sent to hangs neither a blocking wait nor the process', async (t) => {
  const blocking = await runSource(withWorld('world.receive(q, new Int8Array(1), 0).waitSync()'));
  t.regex(blocking.stderr, /would never end.*no send/);
  const awaited = await runSource(
    withWorld('world.receive(q, new Int8Array(1), 0).wait().then(console.log)'),
  );
  t.is(awaited.code, 1);
  t.regex(awaited.stderr, /receive.*never/);
});

test('alone, a send that is cancelled fails its receive, and later ones still match', async (t) => {
  const { stdout, stderr } = await runSource(
    withWorld(`const failed = q.hostTask(() => Promise.reject(new Error('no')));
      const into = new Int8Array(1);
      world.send(q, Int8Array.of(1), 0, { dependsOn: failed });
      world.send(q, Int8Array.of(2), 0);
      await world.receive(q, into, 0).wait().catch((error) => console.log(error.message));
      await world.receive(q, into, 0).wait();
      await failed.wait().catch(() => console.log(into.join()));`),
  );
  t.is(stdout, 'The send for this receive did not run.\n2', stderr);
});

test('where MPI has few tags, messages take turns', (t) => {
  const ordering = new Ordering(65535);
  const places = [0, 1, 2, 3].map(() => ordering.join('send', 1, 7));
  t.deepEqual(
    places.map(({ tag }) => tag),
    [7, 32775, 7, 32775],
  );
  const gone = [];
  for (const index of [2, 1, 3, 0]) places[index].turn.take(() => gone.push(index));
  t.deepEqual(gone, [1, 3, 0, 2]);
});
