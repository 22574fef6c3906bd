// The addon declares the part of OpenCL that it uses, so that building it needs no headers of OpenCL.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

import test from 'ava';

import { checkout } from '../support/child.js';

const compile = (...args) => spawnSync('c++', ['-std=c++17', ...args], { cwd: checkout, encoding: 'utf8' });

test("the declarations agree with Khronos's headers", (t) => {
  const { status, stderr } = compile('-fsyntax-only', '-w', 'test/support/opencl-declarations.cc');
  t.is(status, 0, stderr);
});

test('no source of the OpenCL backend includes those headers', (t) => {
  const sources = readdirSync(join(checkout, 'native/opencl')).filter((name) => name.endsWith('.cc'));
  const { stdout } = compile('-M', ...sources.map((name) => `native/opencl/${name}`));
  t.regex(stdout, /api\/functions\.h/);
  t.notRegex(stdout, /\/CL\//);
});
