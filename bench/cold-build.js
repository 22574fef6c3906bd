// New processes that build OpenCL C with both caches empty, against the bare driver in C.
import { execFileSync } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';

import { compile, here, median, milliseconds, report } from './harness.js';

const exchange = `shared[i] = x; barrier(CLK_LOCAL_MEM_FENCE);
  x += sin(shared[63 - i]); barrier(CLK_LOCAL_MEM_FENCE);`;
const kernelOf = (name, index) => `kernel void ${name}(global real* v) {
  local real shared[64]; int i = get_local_id(0); real x = v[i] + ${index}; ${exchange.repeat(4)} v[i] = x; }`;
const source = `typedef float real;\n${['first', 'b', 'c', 'd', 'e', 'f'].map(kernelOf).join('\n')}`;

const ours = `import * as sycl from 'sycl-node';
  const q = new sycl.Queue({ inOrder: true });
  const v = sycl.mallocShared(Float32Array, 64, q);
  const start = performance.now();
  const bundle = await sycl.KernelBundle.fromSource(q.context, ${JSON.stringify(source)}).build();
  const built = performance.now();
  await q.parallelFor(new sycl.NdRange(64, 64), bundle.getKernel('first'), [v]).wait();
  console.log(JSON.stringify([built, performance.now()].map((time) => (time - start) / 1000)));`;

/** The new caches go under `folder`. */
export function reportColdBuilds(folder) {
  const commands = {
    ours: [process.execPath, '--input-type=module', '--eval', ours],
    node: [process.execPath, '--input-type=module', '--eval', 'console.log([0, 0])'],
    c: [compile('cold-peer.c'), source],
  };
  const times = { ours: [], node: [], c: [] };
  for (let round = 0; round < 5; round++) {
    for (const [name, [command, ...args]] of Object.entries(commands)) {
      const caches = mkdtempSync(join(folder, 'cold-'));
      const env = { ...process.env, POCL_CACHE_DIR: caches, SYCL_NODE_CACHE_DIR: join(caches, 'ours') };
      const start = performance.now();
      const inside = JSON.parse(execFileSync(command, args, { env, cwd: here('..') }));
      times[name].push([...inside, (performance.now() - start) / 1000]);
    }
  }
  ['', ', to the first result', ', the whole process beyond Node'].forEach((extent, index) => {
    const timeOf = (name) => median(times[name].map((each) => each[index]));
    const [own, peer] = [timeOf('ours') - timeOf('node'), timeOf('c')];
    report(
      `A cold build of six OpenCL C kernels${extent}`,
      milliseconds(own),
      `C ${milliseconds(peer)}`,
      own / peer,
      {
        atMost: 1.3,
        table: 'starting',
      },
    );
  });
}
