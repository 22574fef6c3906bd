// What fences become under the compilers of GPUs. No CPU would show one that is too weak.
import { execFileSync } from 'node:child_process';

import test from 'ava';

import { findTools } from '../../out/program/tools.js';
import { devices, translated } from '../support/translate.js';

const translation = (kernel) =>
  translated({ data: Int32Array, flag: Int32Array, sycl: 'sycl' }, kernel, { device: devices.gpu });

function compiled({ source }, ...flags) {
  const [clang] = findTools('clang');
  const args = ['-x', 'cl', '-O2', '-S', '-w', ...flags, '-o', '-', '-'];
  return execFileSync(clang.path, args, { input: source, encoding: 'utf8' });
}

const orderIn = (text, pattern) => text.match(pattern) ?? [];

const passing = translation((i, { data, flag, sycl }) => {
  data[i] = 1;
  sycl.atomicRef(flag, 0, { order: 'release' }).store(1);
  if (sycl.atomicRef(flag, 1).load('acquire') === 1) data[i] = 2;
  sycl.atomicFence('seq_cst', 'system');
});

test('a release has its fence before it, and an acquire after it', (t) => {
  t.deepEqual(orderIn(passing.body, /\w*fence\w*|atomic_\w+/g), [
    'fence_acq_rel_device',
    'atomic_xchg',
    'atomic_or',
    'fence_acq_rel_device',
    'fence_seq_cst_system',
  ]);
  t.true(passing.laterFeatures.scopedFences);
});

test('a compare-exchange has the fences of both its orders', (t) => {
  const { body } = translation((i, { flag, sycl }) => {
    sycl.atomicRef(flag, 0).compareExchangeStrong(0, 1, 'release', 'acquire', 'system');
  });
  t.deepEqual(orderIn(body, /\w*fence\w*|atomic_\w+/g), [
    'fence_acq_rel_system',
    'atomic_cmpxchg',
    'fence_acq_rel_system',
  ]);
});

test("a work-group's fence needs nothing later than OpenCL C 1.2", (t) => {
  const { source, laterFeatures } = translation((i, { flag, sycl }) => {
    sycl.atomicRef(flag, 0, { order: 'seq_cst', scope: 'work_group' }).fetchAdd(1);
    sycl.atomicRef(flag, 1).fetchAdd(1);
    sycl.atomicFence('relaxed', 'device');
  });
  t.deepEqual(orderIn(source, /\w*fence\w*|atomic_\w+/g), [
    'mem_fence',
    'atomic_add',
    'mem_fence',
    'atomic_add',
  ]);
  t.false(laterFeatures.scopedFences);
});

test("for NVIDIA's GPUs, fences cover the device or the system", (t) => {
  const ptx = compiled(passing, '-target', 'nvptx64-nvidia-nvcl', '-cl-std=CL1.2');
  const kernel = ptx.slice(ptx.indexOf('.entry'));
  t.deepEqual(orderIn(kernel, /membar\.\w+|st\.global|atomic_(xchg|or)/g), [
    ...['st.global', 'membar.gl', 'atomic_xchg'],
    ...['atomic_or', 'membar.gl', 'st.global', 'membar.sys'],
  ]);
});

test('other compilers get the widest scope that they have', (t) => {
  const fencesFor = (...flags) => {
    const ir = compiled(passing, '-target', 'spir64', '-emit-llvm', ...flags);
    const calls = ir.matchAll(/call .*(mem_fence|work_item_fence)\w*\((.*)\)/g);
    return Array.from(calls, ([, name, operands]) => `${name} ${operands.match(/\b\d+\b/g)}`);
  };
  // The flags for both memories are 3. acq_rel is 4 and seq_cst 5. The device is 2 and the system 3.
  const [device, system] = ['work_item_fence 3,4,2', 'work_item_fence 3,5,3'];
  t.deepEqual(fencesFor('-cl-std=CL2.0'), [device, device, system]);
  t.deepEqual(fencesFor('-cl-std=CL1.2'), Array(3).fill('mem_fence 3'));
  const withOnlyDevices = ['-Xclang', '-cl-ext=-all', '-U__SPIR__', '-D__opencl_c_atomic_scope_device'];
  t.deepEqual(fencesFor('-cl-std=CL3.0', ...withOnlyDevices), [device, device, device]);
});
