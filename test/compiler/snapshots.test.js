// Each snapshot shows a kernel beside its OpenCL C, without the library's functions above it.
// UPDATE_SNAPSHOTS=1 rewrites them.
import { readFileSync, writeFileSync } from 'node:fs';

import test from 'ava';

import { devices, translated } from '../support/translate.js';

const examples = {
  saxpy: [
    { x: Float32Array, y: Float32Array, a: 'fraction' },
    (i, { x, y, a }) => {
      y[i] += a * x[i];
    },
  ],
  'divergent-loop': [
    { starts: Float32Array, counts: Int32Array, limit: 'int' },
    (i, { starts, counts, limit }) => {
      let [z, n] = [0, 0];
      for (; n < limit && z < 2; n++) z = z * z + starts[i];
      counts[i] = n;
    },
  ],
  'switch-and-continue': [
    { codes: Uint8Array, out: Int32Array },
    (i, { codes, out }) => {
      let total = 0;
      for (let k = 0; k < 8; k++) {
        switch (codes[i + k]) {
          case 0:
            continue;
          case 1:
            return;
          default:
            total ^= k;
        }
      }
      out[i] = total;
    },
  ],
  barrier: [
    { x: Float32Array, tile: { local: Float32Array }, sycl: 'sycl' },
    (item, { x, tile, sycl }) => {
      const [i, own] = [item.getGlobalId(0), item.getLocalId(0)];
      const value = (tile[own] = x[i]);
      sycl.groupBarrier(item.group);
      x[i] = value + tile[tile.length - 1 - own];
    },
    { shape: 'groups' },
  ],
};

for (const [name, [captures, kernel, launch]] of Object.entries(examples)) {
  test(name, (t) => {
    const forms = Object.values(devices).map(
      (device) => `// For ${device.name}:\n${translated(captures, kernel, { ...launch, device }).body}`,
    );
    const text = [`${`${kernel}`.replace(/^ {4}/gm, '').replace(/^/gm, '// ')}\n`, ...forms].join('\n');
    const file = new URL(`snapshots/${name}.cl`, import.meta.url);
    if (process.env.UPDATE_SNAPSHOTS === '1') writeFileSync(file, text);
    t.is(text, readFileSync(file, 'utf8'));
  });
}
