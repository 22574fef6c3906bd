// Every kind of TypeScript kernel builds with Intel's compiler, and launches.
import test from 'ava';
import fc from 'fast-check';
import * as sycl from 'sycl-node';

import { device, queue, testIf } from '../support/device.js';
import { seededChoices } from '../support/random-choices.js';
import { compose, randomGroupKernel, resultCount } from '../support/random-groups.js';
import { kernelBatches, workItems } from '../support/random-kernels.js';
import { FractionArray, functionFrom, hasDoubles } from '../support/run-kernel.js';
import { assertAccepted } from './capture.js';

const array = (Type, length = 64) => sycl.mallocShared(Type, length, queue);
const groups = (subGroupSize) => new sycl.NdRange(64, 32, { subGroupSize });

test('random arithmetic, branches and loops on every type of array', async (t) => {
  const [{ inputs, outputs, kernels, launchSource }] = fc.sample(kernelBatches(4, hasDoubles), {
    seed: 5,
    numRuns: 1,
  });
  const helpers = Object.fromEntries(kernels.map(({ source }, n) => [`kernel${n}`, functionFrom(source)]));
  await assertAccepted(t, [
    queue.parallelFor(workItems, { ...inputs, ...outputs, ...helpers }, functionFrom(launchSource)),
  ]);
});

for (const Type of new Set([Float32Array, FractionArray])) {
  test(`the functions of Math on a ${Type.name}`, async (t) => {
    const names = Object.getOwnPropertyNames(Math).filter((name) => typeof Math[name] === 'function');
    const operandsOf = (name) => ['x[i]', 'x[i + 1]'].slice(0, Math[name].length);
    const statements = names
      .filter((name) => name !== 'f16round')
      .map((name, n) => `out[${n}] = Math.${name}(${operandsOf(name)});`);
    const kernel = functionFrom(`(i, { x, out }) => { ${statements.join('\n')} }`);
    await assertAccepted(t, [queue.parallelFor(8, { x: array(Type), out: array(Type) }, kernel)]);
  });
}

test("SYCL's own math, closures, classes, tables and array methods", async (t) => {
  class Point {
    constructor(x, y) {
      this.x = x;
      this.y = y;
    }
    get size() {
      return sycl.math.length([this.x, this.y]);
    }
  }
  const weights = [0.25, 0.5, 0.25];
  const [x, out] = [array(Float32Array), array(Float32Array)];
  const event = queue.parallelFor([4, 8], ([row, column]) => {
    const near = weights.map((weight, k) => weight * (x[8 * row + column + k - 1] ?? 0));
    near.sort((a, b) => a - b);
    const { size } = new Point(near[0], sycl.math.rsqrt(near[2]));
    out[8 * row + column] = sycl.math.clamp(sycl.math.erf(size), 0, 1) + sycl.math.popcount(column);
  });
  await assertAccepted(t, [event]);
});

test('structs and vectors, in arrays and by value', async (t) => {
  const Body = sycl.struct({ mass: 'float', position: 'float3', serial: 'long', kind: 'uchar' });
  const bodies = array(Body);
  const event = queue.parallelFor(63, { bodies }, (i, { bodies }) => {
    bodies[i].position[1] += bodies[i + 1].mass * bodies[i].kind;
    bodies[i].serial += 1n;
  });
  await assertAccepted(t, [event]);
});

const atomicTypes = [Int32Array, Uint32Array, Float32Array];
if (device.has('atomic64'))
  atomicTypes.push(BigInt64Array, BigUint64Array, ...(hasDoubles ? [Float64Array] : []));

test('atomics of every type, on global and local memory, and fences', async (t) => {
  const statements = atomicTypes.flatMap(({ name }, n) => {
    const one = name.startsWith('Big') ? '1n' : '1';
    const bitwise = name.startsWith('Float') ? [] : ['fetchAnd', 'fetchOr', 'fetchXor'];
    const methods = ['store', 'exchange', 'fetchAdd', 'fetchSub', 'fetchMin', 'fetchMax', ...bitwise];
    return [`far${n}`, `near${n}`].flatMap((target) => [
      ...methods.map((method) => `sycl.atomicRef(${target}, 0).${method}(${one});`),
      `sycl.atomicRef(${target}, 1, { order: 'acq_rel', scope: 'device' }).compareExchangeStrong(sycl.atomicRef(${target}, 0).load(), ${one});`,
    ]);
  });
  for (const scope of ['work_group', 'device', 'system'])
    statements.push(`sycl.atomicFence('seq_cst', '${scope}');`);
  const event = queue.submit((h) => {
    const targets = atomicTypes.flatMap((Type, n) => [
      [`far${n}`, array(Type)],
      [`near${n}`, new sycl.LocalAccessor(Type, 2, h)],
    ]);
    const captures = { sycl, ...Object.fromEntries(targets) };
    h.parallelFor(
      groups(),
      captures,
      functionFrom(`(item, { ${Object.keys(captures)} }) => { ${statements.join('\n')} }`),
    );
  });
  await assertAccepted(t, [event]);
});

function everyGroupFunction(item, { x, wide, sycl }) {
  const i = item.getGlobalId(0);
  const all = (g, value) => {
    sycl.groupBarrier(g);
    const moved =
      sycl.groupBroadcast(g, value, 0) +
      sycl.selectFromGroup(g, value, i & 7) +
      sycl.shiftGroupLeft(g, value, 1) +
      sycl.shiftGroupRight(g, value, 1) +
      sycl.permuteGroupByXor(g, value, 1);
    const folded =
      sycl.reduceOverGroup(g, value, 'plus') +
      sycl.inclusiveScanOverGroup(g, value, 'maximum') +
      sycl.exclusiveScanOverGroup(g, value, 'plus') +
      sycl.reduceOverGroup(g, value, (a, b) => a * b);
    return sycl.anyOfGroup(g, i > 3) && sycl.allOfGroup(g, i > 1) ? moved : folded;
  };
  x[i] = all(item.group, x[i]) + all(item.subGroup, x[i]);
  wide[i] = all(item.subGroup, wide[i]);
}

test('every group function, at each size of sub-group', async (t) => {
  const captures = { x: array(Float32Array), wide: array(BigInt64Array), sycl };
  const sizes = [undefined, 1, ...device.getInfo('sub_group_sizes')];
  await assertAccepted(
    t,
    sizes.map((size) => queue.parallelFor(groups(size), captures, everyGroupFunction)),
  );
});

test('group functions in random loops and branches, with and without checks', async (t) => {
  const events = [queue, new sycl.Queue({ checkBounds: true })].map((on, seed) =>
    on.submit((h) => {
      const [input, out] = [array(Int32Array), array(Int32Array, 64 * resultCount)];
      const captures = { input, out, compose, sycl, near: new sycl.LocalAccessor(Int32Array, 32, h) };
      h.parallelFor(groups(), captures, functionFrom(randomGroupKernel(seededChoices(5 + seed), false)));
    }),
  );
  await assertAccepted(t, events);
});

test('reductions, accessors and a single task', async (t) => {
  const matrix = new sycl.Buffer(Float32Array, [30, 40]);
  const reduced = queue.submit((h) => {
    const m = matrix.getAccess(h, 'read');
    const sum = sycl.reduction(array(Float32Array, 1), 'plus');
    const most = sycl.reduction(array(Int32Array, 1), (a, b) => Math.max(a, b), { identity: 0 });
    h.parallelFor([30, 40], ([row, column]) => {
      sum.combine(m[row][column]);
      most.combine(row);
    });
  });
  await assertAccepted(t, [
    reduced,
    queue.singleTask({ x: array(Uint8ClampedArray) }, ({ x }) => (x[0] = x[1] / 3)),
  ]);
});

testIf(device.has('image'), 'images')('images are sampled, read and written', async (t) => {
  const sampler = new sycl.Sampler({ filtering: 'linear' });
  const sampled = new sycl.SampledImage(new Uint8Array(16), 'r8g8b8a8_unorm', [2, 2], sampler);
  const line = new sycl.UnsampledImage(new Int16Array(8), 'r16g16b16a16_sint', [2]);
  const box = new sycl.UnsampledImage(null, 'r32g32b32a32_sfloat', [2, 2, 2]);
  const event = queue.submit((h) => {
    const [from, numbers, to] = [sampled.getAccess(h), line.getAccess(h), box.getAccess(h, 'write')];
    h.parallelFor(2, (x) => to.write([x, 0, to.depth - 1], from.read([numbers.read(x)[0], 0.5])));
  });
  await assertAccepted(t, [event]);
});
