// Reads a PNG, blurs it, halves its size and writes it: node examples/image-filter.js [in.png] [out.png]
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { PNG } from 'pngjs';
import * as sycl from 'sycl-node';

const [input = new URL('../docs/graph.png', import.meta.url), output = join(tmpdir(), 'filtered.png')] =
  process.argv.slice(2);
const original = PNG.sync.read(readFileSync(input));
const small = new PNG({ width: Math.ceil(original.width / 2), height: Math.ceil(original.height / 2) });

const q = new sycl.Queue(sycl.aspectSelector(['image']));
const blending = new sycl.Sampler({ coordinate: 'normalized', filtering: 'linear' });
const from = new sycl.SampledImage(
  original.data,
  'r8g8b8a8_unorm',
  [original.width, original.height],
  blending,
);
const to = new sycl.UnsampledImage(small.data, 'r8g8b8a8_unorm', [small.width, small.height]);

q.submit((h) => {
  const captures = { from: from.getAccess(h), to: to.getAccess(h, 'write', { noInit: true }) };
  h.parallelFor([small.height, small.width], captures, ([y, x], { from, to }) => {
    // Each read blends four pixels, so four reads average sixteen.
    const sum = new Float32Array(4);
    for (let corner = 0; corner < 4; corner++) {
      const colour = from.read([(x + (corner & 1)) / to.width, (y + (corner >> 1)) / to.height]);
      for (let channel = 0; channel < 4; channel++) sum[channel] += colour[channel] / 4;
    }
    to.write([x, y], sum);
  });
});
await to.dispose();

const brightness = ({ data }) => data.reduce((sum, value) => sum + value, 0) / data.length;
assert(Math.abs(brightness(small) - brightness(original)) < 2);
writeFileSync(output, PNG.sync.write(small));
console.log(`Wrote ${output}.`);
