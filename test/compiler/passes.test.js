// What each pass makes of a kernel. The tests in test/kernels show that the results are right.
import test from 'ava';

import { assign, binary, call, leave, literal, variable } from '../../out/compiler/ir/nodes.js';
import { findFault } from '../../out/compiler/ir/verify.js';
import { devices, translated } from '../support/translate.js';

const floats = { x: Float32Array, y: Float32Array, n: 'int' };
const withGroups = { ...floats, sycl: 'sycl' };
const countOf = (pattern, text) => text.match(new RegExp(pattern, 'g'))?.length ?? 0;

test('the verifier finds each kind of broken IR', (t) => {
  const [fixed, one] = [variable('a', 'int', true), literal('int', 1)];
  const faultIn = (...body) => findFault({ body }, []);
  t.is(faultIn(assign(fixed, one)), undefined);
  t.regex(faultIn(assign(fixed, one), assign(fixed, one)), /assigned twice/);
  t.regex(faultIn(assign(fixed, literal('float', 1))), /given a float/);
  t.regex(faultIn(assign(fixed, binary('+', one, literal('long', 1)))), /binary makes/);
  t.regex(faultIn(assign(fixed, variable('b', 'int', true))), /never assigned/);
  t.regex(faultIn(assign(fixed, binary('+', one, call('int', 'atomic_add')))), /effect/);
  t.regex(faultIn(leave({ name: 'nowhere' })), /outside its block/);
});

test('tidy removes a value that only an idle branch reads', (t) => {
  const { after } = translated(floats, (i, { x, y }) => {
    const unused = x[i];
    if (unused > 0) void 0;
    y[i] = 1;
  });
  t.regex(after.lower, /unused/);
  t.notRegex(after.tidy, /unused/);
});

test("thread-jumps takes a helper's early null past the test for it", (t) => {
  const { after } = translated(floats, (i, { x, y }) => {
    const rootOf = (v) => {
      if (v < 0) return null;
      return v > 9 ? null : Math.sqrt(v);
    };
    const root = rootOf(x[i]);
    if (root !== null && root < 2) y[i] = root;
  });
  t.regex(after['narrow-indices'], /goto done_/);
  t.notRegex(after['thread-jumps'], /goto done_/);
});

test('narrow-indices takes doubles out of an index', (t) => {
  const { after } = translated(floats, (i, { y, n }) => (y[i * n * n] = 1));
  t.regex(after.tidy, /double/);
  t.notRegex(after['narrow-indices'], /double/);
});

test("Rusticl's workarounds apply only to a device that needs them", (t) => {
  const [captures, kernel] = [{ x: Int8Array, y: BigInt64Array }, (i, { x, y }) => (y[i] = BigInt(x[i]))];
  const bodyFor = (traits) => translated(captures, kernel, { device: { ...devices.gpu, ...traits } }).body;
  t.notRegex(bodyFor({}), /js_widen|get_work_dim/);
  t.regex(bodyFor({ losesSignInWidening: true }), /js_widen/);
  t.regex(bodyFor({ crashesOnInt8Selects: true }), /get_work_dim/);
});

test('narrow-operations compares a single with a constant as singles', (t) => {
  const { after } = translated(floats, (i, { x, y }) => (y[i] = x[i] <= 0.1 ? 1 : 0));
  t.regex(after.tidy, /double/);
  t.regex(after['narrow-operations'], /<= 0\.099999994f/);
});

test('guard-conditionals makes a branch only of a choice that could trap', (t) => {
  const branchesIn = (kernel) => countOf(/if \(/, translated(floats, kernel).after['guard-conditionals']);
  t.is(
    branchesIn((i, { x, y, n }) => (y[i] = i < n ? x[i] : 0)),
    1,
  );
  t.is(
    branchesIn((i, { y, n }) => (y[i] = i < n ? i : 0)),
    0,
  );
});

test('each kind of index gets its own kind of access', (t) => {
  const accesses = [
    [(i, { x, y, n }) => (y[i] = x[n]), /x_\[n_\]/],
    [(i, { x, y, n }) => (y[i] = x[i + n]), /load_global_float4\(x_/],
    [(i, { x, y, n }) => (y[i] = x[n - i]), /load_back1_global_float4\(x_/],
    [(i, { x, y }) => (y[i] = x[3 * i + 1]), /load_every3_global_float4\(x_/],
    [(i, { x, y }) => (y[i] = x[3 * i] + x[3 * i + 2]), /load_2_with_0_2_of3_global_float4\(x_/],
    [(i, { x, y, n }) => (y[i] = x[Math.min(i + 1, n)]), /load_likely1_by_int_global_float4\(x_/],
    [(i, { x, y, n }) => (y[i] = Math.sqrt(x[i * n])), /gather_by_int_global_float4\(x_/],
  ];
  for (const [kernel, access] of accesses) t.regex(translated(floats, kernel).body, access);
});

test("a record's stores are joined, also from a loop, unless a load between them may see one", (t) => {
  const kernel = (i, { x, y }) => {
    for (let c = 0; c < 3; c++) y[3 * i + c] = x[i];
  };
  t.regex(translated(floats, kernel).body, /store_0_1_2_of3/);
  t.notRegex(translated(floats, kernel, { sharesMemory: true }).body, /store_0_1|restrict/);
});

test("a loop's counter stays uniform while lanes leave, unless it is used afterwards", (t) => {
  const { body } = translated(floats, (i, { x, y, n }) => {
    let [inner, outer] = [0, 0];
    for (; inner < n && x[i] > y[inner]; inner++) outer = (outer + 1) | 0;
    y[i] = outer;
  });
  t.regex(body, /\bint inner_/);
  t.regex(body, /\bint4 outer\d*_/);
});

test('a loop gets two vectors at a time, and a kernel that only streams gets 32 bytes', (t) => {
  const stepsOf = (kernel) => {
    const { after } = translated(floats, kernel, { device: { ...devices.cpu, lanes: 16 } });
    return Array.from(after.vectorize.matchAll(/(\d+) at a time/g), ([, lanes]) => Number(lanes));
  };
  const looping = (i, { x, y, n }) => {
    for (let k = 0; k < n; k++) y[i] += x[k];
  };
  t.deepEqual(stepsOf(looping), [32, 16]);
  t.deepEqual(
    stepsOf((i, { x, y }) => (y[i] += x[i])),
    [8, 16],
  );
  t.deepEqual(
    stepsOf((i, { x, y }) => (y[i] = Math.exp(x[i]))),
    [16, 16],
  );
});

test('cut-at-barriers keeps in a frame only what does not follow from the ids', (t) => {
  const translatedGroups = (kernel) => translated(withGroups, kernel, { shape: 'groups' });
  const byIds = translatedGroups((item, { y, sycl }) => {
    const at = 2 * item.getGlobalId(0);
    sycl.groupBarrier(item.group);
    y[at] = 1;
  });
  const byData = translatedGroups((item, { x, y, sycl }) => {
    const value = x[item.getGlobalId(0)];
    sycl.groupBarrier(item.group);
    y[item.getGlobalId(0)] = value;
  });
  t.deepEqual([byIds.schedule.frameBytes, byData.schedule.frameBytes], [0, 16]);
  t.notRegex(byData.source, /barrier|get_local/);
});

test('a GPU keeps the scalar form, and its barriers as they are unless they are checked', (t) => {
  const kernel = (item, { x, n, sycl }) => {
    const first = x[0];
    if (item.getGlobalId(0) >= n) return;
    sycl.groupBarrier(item.group);
    x[item.getGlobalId(0)] = first;
  };
  const bodyFor = (launch) =>
    translated(withGroups, kernel, { shape: 'groups', device: devices.gpu, ...launch }).body;
  t.regex(bodyFor({}), /return;\s+barrier\(/);
  t.notRegex(bodyFor({}), /float4|while/);
  const checked = bodyFor({ checksBounds: true });
  t.is(countOf(/\n {2}barrier\(/, checked), countOf(/barrier\(/, checked));
  t.notRegex(checked.slice(0, checked.lastIndexOf('barrier(')), /return/);
});

test("a GPU's own sub-group size is asked of its driver", (t) => {
  const kernel = (item, { x }) => (x[item.getGlobalId(0)] = item.subGroup.getLocalId(0));
  const sourceFor = (subGroupSize) =>
    translated(floats, kernel, { shape: 'groups', device: devices.gpu, subGroupSize }).source;
  t.regex(sourceFor(32), /intel_reqd_sub_group_size\(32\)[^]*get_sub_group_local_id/);
  t.notRegex(sourceFor(1), /sub_group/);
});

test('a kernel that stays scalar says why, and in which line', (t) => {
  const captures = { ...withGroups, counts: Int32Array };
  const obstacles = [
    ['console.log(i);', /console\.log/],
    ['while (sycl.atomicRef(counts, 0).exchange(1) === 1);', /wait for each other/],
    ['y[i] = (i & 1 ? x : y)[i];', /different arrays/],
    [
      'const a = new Float64Array(4096), b = new Float64Array(4096), c = new Int8Array(9); a[i] = b[i] = c[i] = 1;',
      /local arrays/,
    ],
    ['let s = 0; for (let k = 0; k < n; k++) s ^= counts[i * n + k]; y[i] = s;', /its own part/],
    ['y[counts[i]] = x[i];', /far apart/],
    ['sycl.atomicRef(counts, i).fetchAdd(1);', /atomics/],
  ];
  for (const [line, reason] of obstacles) {
    const { whyScalar, schedule } = translated(
      captures,
      `(i, { x, y, n, counts, sycl }) => {\n;\n${line}\n}`,
    );
    t.regex(whyScalar, reason);
    t.regex(whyScalar, /In line 3 of the kernel/);
    t.is(schedule.lanes, 1);
  }
});
