import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

import test from 'ava';
import { PNG } from 'pngjs';
import * as sycl from 'sycl-node';

import { checkout, runNode, temporaryFolder } from '../support/child.js';
import { testOnOpenCl } from '../support/device.js';

const cli = (...args) => runNode(['dist/cli.js', ...args]);

test('ls gives each device a filter string that picks it', async (t) => {
  const { code, stdout } = await cli('ls');
  t.is(code, 0);
  const filters = stdout
    .split('\n')
    .slice(1)
    .map((line) => line.split(' ')[0]);
  const picked = filters.map((filter) =>
    sycl.Device.getDevices().indexOf(sycl.Device.select(sycl.filterSelector(filter))),
  );
  t.deepEqual(picked, [...sycl.Device.getDevices().keys()]);
});

test('doctor shows the rungs and runs a kernel on each device', async (t) => {
  const { code, stdout } = await cli('doctor');
  t.is(code, 0, stdout);
  t.regex(stdout, /opencl loader: \S+[^]*shared USM: /);
  t.is(stdout.match(/test kernel: ok/g).length, sycl.Device.getDevices().length);
});

test('an unknown command gets the usage', async (t) => {
  t.like(await cli('--help'), { code: 0, stderr: '' });
  const { code, stderr } = await cli('constructor');
  t.is(code, 2);
  t.regex(stderr, /^Usage/);
});

test('the demo writes a picture and prints both times', async (t) => {
  const file = join(temporaryFolder(t), 'demo.png');
  const { code, stdout, stderr } = await runNode(['examples/demo.js', file]);
  t.is(code, 0, stderr);
  t.regex(stdout, /sycl-node +[\d.]+ ms\s+plain JavaScript +[\d.]+ ms/);
  t.true(new Set(PNG.sync.read(readFileSync(file)).data).size > 100);
});

for (const example of readdirSync(join(checkout, 'examples')).filter((name) =>
  /(?<!^demo)\.js$/.test(name),
)) {
  const callsOpenCl = /koffi|lib\/opencl/.test(readFileSync(join(checkout, 'examples', example), 'utf8'));
  (callsOpenCl ? testOnOpenCl : test)(`examples/${example} checks its own result`, async (t) => {
    const { code, stderr } = await runNode([`examples/${example}`]);
    t.is(code, 0, stderr);
  });
}
