// Every example checks its own result.
import { readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';

import test from 'ava';
import { PNG } from 'pngjs';

import { checkout, runNode, temporaryFolder } from './support/child.js';
import { device, mechanisms, testIf, testOnOpenCl } from './support/device.js';

const hasAddresses = !mechanisms['shared USM']?.includes('copied');

/** What an example's text shows that it needs. */
const needs = [
  [/koffi|lib\/opencl/, testOnOpenCl],
  [/'pointer'/, testIf(mechanisms['SPIR-V'] !== 'no' && hasAddresses, 'SPIR-V and USM with addresses')],
  [/fromSpirv/, testIf(mechanisms['SPIR-V'] !== 'no', 'SPIR-V')],
  [/SampledImage/, testIf(device.has('image'), 'images')],
  [/enableProfiling/, testIf(device.has('queue_profiling'), 'profiling')],
];
/** By an example's name, its arguments, given the file for its picture. */
const drawsPicture = {
  'demo.js': (file) => [file],
  'heat.js': (file) => [file, '48'],
  'image-filter.js': (file) => ['docs/graph.png', file],
  'path-tracer.js': (file) => [file, '4'],
  'waves.js': (file) => [dirname(file), '3'],
};

for (const name of readdirSync(join(checkout, 'examples'), { recursive: true })) {
  if (!name.endsWith('.js') || name.startsWith('lib')) continue;
  const text = readFileSync(join(checkout, 'examples', name), 'utf8');
  const [, testHere = test] = needs.find(([pattern]) => pattern.test(text)) ?? [];
  testHere(`examples/${name}`, async (t) => {
    const picture =
      name in drawsPicture && join(temporaryFolder(t), name === 'waves.js' ? '002.png' : 'picture.png');
    const { code, stdout, stderr } = await runNode([
      `examples/${name}`,
      ...(picture ? drawsPicture[name](picture) : []),
    ]);
    t.is(code, 0, stderr);
    if (picture) t.true(new Set(PNG.sync.read(readFileSync(picture)).data).size > 100);
    if (name === 'demo.js' && device.has('fp64')) t.regex(stdout, /all pixels agree/);
    if (name === 'demo.js') t.regex(stdout, /sycl-node +[\d.]+ ms\s+plain JavaScript +[\d.]+ ms/);
  });
}
