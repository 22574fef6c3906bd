// What a kernel becomes for a GPU: its division, barriers, addresses and group functions.
import test from 'ava';

import { devices, translated } from '../support/translate.js';

const captures = { x: Float32Array, y: Float32Array, near: { local: Float32Array }, n: 'int', sycl: 'sycl' };

const onGpu = (kernel, { traits, ...launch } = {}) =>
  translated(captures, kernel, { device: { ...devices.gpu, ...traits }, shape: 'groups', ...launch });

const barriersIn = ({ body }) =>
  Array.from(body.matchAll(/\bbarrier\((.*)\)/g), ([, flags]) =>
    flags.includes('GLOBAL') ? 'all' : 'local',
  );

test('round-divisions corrects only what a device may get wrong', (t) => {
  const kernel = (i, { x, y }) => (y[i] = Math.sqrt(x[i]) / 3 + x[i] / 8);
  t.notRegex(onGpu(kernel, { shape: 'plain' }).body, /rounded/);
  const { body } = onGpu(kernel, { shape: 'plain', traits: { dividesRoughly: true } });
  t.regex(body, /js_rounded_quotient_float\(js_rounded_root_float\(.*\), 3\.0f\) \+ .* \/ 8\.0f/);
});

test('narrow-barriers keeps the global fence where accesses on both sides may clash', (t) => {
  const mirror = (item, { x, y, near, sycl }) => {
    near[item.getLocalId(0)] = x[item.getGlobalId(0)];
    sycl.groupBarrier(item.group);
    y[item.getGlobalId(0)] = near[0];
    sycl.groupBarrier(item.group);
  };
  t.deepEqual(barriersIn(onGpu(mirror)), ['local']);
  t.deepEqual(barriersIn(onGpu(mirror, { sharesMemory: true })), ['all']);

  const inLoop = (item, { x, n, sycl }) => {
    for (let k = 0; k < n; k++) {
      x[item.getGlobalId(0)] += x[k];
      sycl.groupBarrier(item.group);
    }
  };
  t.deepEqual(barriersIn(onGpu(inLoop)), ['all']);

  const eitherArray = (item, { x, y, n, sycl }) => {
    (n > 1 ? x : y)[item.getGlobalId(0)] = 1;
    sycl.groupBarrier(item.group);
    if (y[0] > 1) x[1] = 2;
  };
  t.deepEqual(barriersIn(onGpu(eitherArray)), ['all']);

  const announcing = (item, { x, y, sycl }) => {
    x[item.getGlobalId(0)] = 1;
    sycl.groupBarrier(item.group);
    if (item.group.leader()) sycl.atomicRef(y, 0).store(1);
  };
  t.deepEqual(barriersIn(onGpu(announcing)), ['all']);
});

test('narrow-addresses multiplies in 32 bits, unless an array is large or the index may be negative', (t) => {
  const launch = { shape: 'plain', dimensions: 2 };
  const kernel = ([r, c], { x, n }) => (x[r * n + c + 1] = 0);
  t.regex(onGpu(kernel, launch).body, /\[\(long\)\(\(uint\)\w+ \* \(uint\)n_ \+ \(uint\)\w+\) \+ 1L\]/);
  t.notRegex(onGpu(kernel, { ...launch, isLarge: true }).body, /uint/);
  t.notRegex(onGpu(([r, c], { x, n }) => (x[r * n - c] = 0), launch).body, /uint/);
});

test("a sub-group's functions are built-ins, then shuffles, and else go through local memory", (t) => {
  const sum = (item, { x, sycl }) =>
    (x[0] = sycl.reduceOverGroup(item.subGroup, x[item.getGlobalId(0)], 'plus'));
  t.regex(onGpu(sum).body, /sub_group_reduce_add/);
  t.notRegex(onGpu(sum).body, /barrier|scratch/);
  t.notRegex(onGpu(sum, { checksBounds: true }).body, /sub_group_reduce/);

  // The built-in would pass over a NaN.
  const least = (item, { x, sycl }) =>
    (x[0] = sycl.reduceOverGroup(item.subGroup, x[item.getGlobalId(0)], 'minimum'));
  t.regex(onGpu(least).body, /scratch/);
  const { body } = onGpu(least, { traits: { shuffle: 'intel_sub_group_shuffle' } });
  t.regex(body, /intel_sub_group_shuffle/);
  t.notRegex(body, /barrier|scratch|reduce_min/);
});

test("a work-group's scan relies on the order of its sub-groups only in one dimension", (t) => {
  const scan = (item, { x, sycl }) =>
    (x[0] = sycl.inclusiveScanOverGroup(item.group, x[item.localLinearId], 'plus'));
  t.true(onGpu(scan).laterFeatures.subGroups);
  t.false(onGpu(scan, { dimensions: 2 }).laterFeatures.subGroups);
  t.false(onGpu(scan, { traits: { hasSubGroups: false } }).laterFeatures.subGroups);
});
