import test from 'ava';

import { family, runRanks } from '../support/ranks.js';
import { scenariosFor } from './scenarios.js';

const copied = { SYCL_NODE_USM: 'buffers', SYCL_NODE_ZERO_COPY: '0' };
const jobs = family
  ? [
      ['2 ranks', 2, {}],
      ['3 ranks with memory that is copied', 3, copied],
    ]
  : [
      ['a world of one', 1, {}],
      ['a world of one with memory that is copied', 1, copied],
    ];

for (const [name, size, env] of jobs) {
  let job;
  const outcome = () => (job ??= runRanks(size, ['test/mpi/scenarios.js'], { env }));
  for (const [title] of scenariosFor(size)) {
    test(`${name}: ${title}`, async (t) => {
      const { stdout, stderr } = await outcome();
      for (let rank = 0; rank < size; rank++) t.true(stdout.includes(`${title}: ${rank} of ${size}`), stderr);
    });
  }
  test(`${name}: the job ends well`, async (t) => {
    const { code, stderr } = await outcome();
    t.is(code, 0, stderr);
  });
}
