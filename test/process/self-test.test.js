// `sycl-node doctor --full`. scripts/test-package runs the whole of it on a working driver.
import { homedir } from 'node:os';

import test from 'ava';

import { plain } from '../../out/cli/self-test/markdown.js';
import { withoutFolders } from '../../out/cli/self-test/privacy.js';
import { checkout, runNode } from '../support/child.js';
import { device, testOnOpenCl } from '../support/device.js';
import { faultyLoader, folder } from '../support/faulty-driver.js';

const oneDevice = { ONEAPI_DEVICE_SELECTOR: `${device.backend}:0` };
const withFault = (fault) => ({ SYCL_NODE_OPENCL_LIBRARY: faultyLoader, ...fault });

async function selfTest(args, env = {}) {
  const run = await runNode(['dist/cli.js', 'doctor', '--full', ...args], { env: { ...oneDevice, ...env } });
  const rows = [...run.stdout.matchAll(/^\| [a-z]+ \| (.*) \| (.*) \|$/gm)];
  return { ...run, results: Object.fromEntries(rows.map(([, title, result]) => [title, result])) };
}

test('a working device passes, and its report has versions and mechanisms but no path', async (t) => {
  const { code, stdout, results } = await selfTest(['graphs'], { SYCL_NODE_CACHE_DIR: folder });
  t.is(code, 0, stdout);
  t.deepEqual(Object.values(results), ['ok', 'ok', 'ok']);
  t.regex(stdout, /\| sycl-node \| \d+\.\d+[^]*\| driver \| [^]*\| shared USM \| [^]*3 passed, 0 failed/);
  t.regex(stdout, /SYCL_NODE_CACHE_DIR=…/);
  t.is(stdout.match(/^### /gm).length, 1);
  t.false(stdout.includes(folder) || stdout.includes(checkout));
});

testOnOpenCl('every check catches a driver whose kernels do nothing', async (t) => {
  const { code, stdout, results } = await selfTest([], withFault({ FAULTY_IDLE: '1' }));
  t.is(code, 1);
  t.true(Object.keys(results).length > 25, stdout);
  for (const [title, result] of Object.entries(results)) t.regex(result, /^WRONG: |^skipped: /, title);
  t.is(results['Exact multiples'], 'WRONG: floor(41 i / 41): 999 of 1000 differ; at 1, got 41, expected 1');
});

testOnOpenCl('a crash or a hang is reported, and the next check still runs', async (t) => {
  const faults = { FAULTY_CRASH: 'floor', FAULTY_HANG: 'sqrt', SYCL_NODE_CACHE: '0' };
  const { code, results } = await selfTest(['division', '--timeout', '5'], withFault(faults));
  t.is(code, 1);
  t.like(results, {
    'Exact multiples': 'CRASHED: the process ended with SIGABRT',
    'Quotients and roots of floats': 'HUNG: no answer in 5 s',
    Integers: 'ok',
  });
});

test('with no device it fails, and says so', async (t) => {
  const { code, stdout } = await selfTest([], { ONEAPI_DEVICE_SELECTOR: 'opencl:99' });
  t.is(code, 1);
  t.regex(stdout, /No device is visible/);
});

test('wrong arguments get the usage', async (t) => {
  for (const [args, message] of [
    [['--full', 'sped'], /no topic "sped". The topics are memory, /],
    [['--full', '--timeout'], /--timeout takes a number/],
    [['--full', '--timeout', '0'], /--timeout takes a number/],
    [['speed'], /only with --full/],
  ]) {
    const { code, stdout, stderr } = await runNode(['dist/cli.js', 'doctor', ...args]);
    t.deepEqual([code, stdout], [2, '']);
    t.regex(stderr, message);
  }
});

test("a driver's text loses its folders, and cannot break the table", (t) => {
  const cases = {
    '/home/ann/.cache/pocl/k.cl:3: error': '…/k.cl:3: error',
    'at file:///opt/ann/a.js, and "C:\\Users\\ann\\b.dll"': 'at …/a.js, and "…/b.dll"',
    [`${checkout}dist/cli.js and ${homedir()}/c`]: '…/cli.js and …/c',
    '9 GB/s, floor(41 i / 41), and/or': '9 GB/s, floor(41 i / 41), and/or',
  };
  for (const [text, expected] of Object.entries(cases)) t.is(withoutFolders(text), expected);
  t.is(plain('a | b\n<c> @d'), 'a \\| b \\<c> \\@d');
});
