import test from 'ava';
import * as sycl from 'sycl-node';

import { runNode } from '../support/child.js';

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

test('doctor shows the mechanisms and runs a kernel on each device', async (t) => {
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
