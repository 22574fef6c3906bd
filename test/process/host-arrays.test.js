// scripts/test-package runs the same programs on other releases of Node, and on Bun and Deno.
import test from 'ava';

import { runNode } from '../support/child.js';
import { device, isSimulated, testIf } from '../support/device.js';

const testWithLongKernels = testIf(
  !isSimulated && device.platform.name === 'Portable Computing Language',
  'a kernel of one work-item that runs for long beside JavaScript',
);

const withoutStores = ['--require', './test/package/without-stores.cjs'];

for (const [title, options, env] of [
  ['by their backing stores', [], {}],
  ['without their backing stores', withoutStores, { SYCL_NODE_USM: 'buffers' }],
  ['without external buffers either', withoutStores, { REFUSES_EXTERNAL_BUFFERS: '1' }],
]) {
  testWithLongKernels(`arrays are kept through transfers and their worker's end, ${title}`, async (t) => {
    const result = await runNode(['--expose-gc', ...options, 'test/package/lifetimes.mjs'], { env });
    t.deepEqual(result, { code: 0, stdout: 'The arrays stayed alive.', stderr: '' });
  });
}

test('without backing stores, a copy of USM that was posted away fails, and touches nothing', async (t) => {
  const program = `import * as sycl from 'sycl-node';
    const q = new sycl.Queue({ inOrder: true });
    const array = sycl.mallocShared(Int32Array, 2 ** 24, q);
    q.hostTask(() => (structuredClone(array.buffer, { transfer: [array.buffer] }), gc()));
    await q.fill(array, 1).wait().catch((error) => console.log(error.message));`;
  const args = ['--expose-gc', ...withoutStores, '--input-type=module', '--eval', program];
  const { code, stdout, stderr } = await runNode(args, { env: { ONEAPI_DEVICE_SELECTOR: 'host:*' } });
  t.is(code, 0, stderr);
  t.regex(stdout, /transferred before its command ran/);
});
