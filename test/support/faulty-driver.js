// Builds faulty-driver.c, for SYCL_NODE_OPENCL_LIBRARY.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import test from 'ava';

import { checkout } from './child.js';

/** Removed after the file's tests. */
export const folder = mkdtempSync(join(tmpdir(), 'sycl-node-test-'));
test.after.always(() => rmSync(folder, { recursive: true }));

export const faultyLoader = join(folder, 'faulty.so');
const source = join(checkout, 'test/support/faulty-driver.c');
const libraries = ['-Wl,--no-as-needed', '-l:libOpenCL.so.1', '-ldl'];
execFileSync('cc', ['-shared', '-fPIC', '-o', faultyLoader, source, ...libraries]);
