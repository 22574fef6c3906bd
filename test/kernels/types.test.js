import test from 'ava';

import { runNode } from '../support/child.js';

test("a kernel's parameters are inferred, and mistakes in it are type errors", async (t) => {
  const { code, stdout } = await runNode(['node_modules/typescript/bin/tsc', '-p', 'test/kernels/fixtures']);
  t.is(stdout, '');
  t.is(code, 0);
});
