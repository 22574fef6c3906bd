// Saved binaries, and the disk cache that is made of them.
import { createHash } from 'node:crypto';
import { readFileSync, readdirSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import test from 'ava';
import fc from 'fast-check';
import * as sycl from 'sycl-node';

import { unpackContainer } from '../../out/program/container.js';
import { runNode, temporaryFolder, valueOf } from '../support/child.js';
import { device, queue, refusal, shared, testIf } from '../support/device.js';

const source = 'typedef ushort small; kernel void put(global int* out, small value) { *out = value + BASE; }';
const build = (BASE) =>
  sycl.KernelBundle.fromSource(queue.context, source).build({ defines: { BASE }, devices: [device] });
const fromBinary = (bytes) => sycl.KernelBundle.fromBinary(queue.context, bytes);
const saved = (await build(100)).getBinary(device);

async function resultOf(bundle) {
  const out = shared(Int32Array, [0]);
  await queue.singleTask(bundle.getKernel('put'), [out, 1]).wait();
  return out[0];
}

/** Version 1 of the format as the manual has it, written without the library's help. */
function version1(header, binary) {
  const text = Buffer.from(header);
  const body = Buffer.concat([
    Buffer.from('SYCLNODE'),
    Buffer.from(Uint32Array.of(1, text.length).buffer),
    text,
    binary,
  ]);
  return Buffer.concat([body, createHash('sha256').update(body).digest()]);
}

const { origin, binary } = unpackContainer(saved);
const version1Header = `{"origin":${JSON.stringify(origin)},"log":"a warning","kernels":[
  {"name":"put","alignment":16,"geometry":"free","requiredGroup":[0,0,0],"parameters":[
    {"name":"out","type":"global int*","kind":"pointer","scalar":"int","lanes":1,"byteSize":4,"isConst":false},
    {"name":"value","type":"small","kind":"scalar","scalar":"ushort","lanes":1,"byteSize":2,"isConst":false}]}]}`;

test('a saved binary runs again, with its signatures', async (t) => {
  const file = join(temporaryFolder(t), 'put.bin');
  writeFileSync(file, saved);
  for (const input of [fromBinary(saved), sycl.KernelBundle.fromFile(queue.context, file)]) {
    const bundle = await input.build();
    t.is(await resultOf(bundle), 101);
    t.throws(
      () => queue.singleTask(bundle.getKernel('put'), [null, -1]),
      refusal('kernel_argument', /65535/),
    );
  }
  t.regex(
    (await runNode(['dist/cli.js', 'inspect', file])).stdout,
    /kernel put\(global int\* out, small value\)/,
  );
});

test('format version 1 opens', async (t) => {
  const bundle = await fromBinary(version1(version1Header, binary)).build();
  t.deepEqual([await resultOf(bundle), bundle.buildLog], [101, 'a warning']);
});

test("another driver's binary, a bare one and a later format are refused", (t) => {
  const foreign = version1(version1Header.replace('"driver":"', '"driver":"other '), binary);
  t.throws(() => fromBinary(foreign), refusal('invalid', /is for .*driver other/));
  t.throws(() => fromBinary(binary), refusal('invalid', /getBinary/));
  t.throws(() => fromBinary(saved.with(8, 2)), refusal('invalid', /version 2/));
});

test('any change to a binary is refused, and a changed description never escapes as another error', (t) => {
  const changes = fc.tuple(fc.nat(), fc.integer({ min: 1, max: 255 }));
  const property = fc.property(changes, ([position, bits]) => {
    const at = position % saved.length;
    t.throws(() => fromBinary(saved.with(at, saved[at] ^ bits)), refusal('invalid'));
    t.throws(() => fromBinary(saved.subarray(0, at)), refusal('invalid'));
    const header = Buffer.from(version1Header);
    header[position % header.length] ^= bits & 0x1f;
    try {
      fromBinary(version1(header, binary)).dispose();
    } catch (error) {
      t.true(error instanceof sycl.SyclError);
    }
  });
  fc.assert(property, { seed: 13, numRuns: 1000 });
});

function withSettings(t, settings) {
  const before = { ...process.env };
  Object.assign(process.env, settings);
  t.teardown(() => {
    for (const name of Object.keys(settings)) delete process.env[name];
    Object.assign(process.env, before);
  });
}

function ownCache(t, settings) {
  const folder = temporaryFolder(t);
  withSettings(t, { SYCL_NODE_CACHE_DIR: folder, ...settings });
  return { folder, entries: () => readdirSync(folder).map((name) => join(folder, name)) };
}

test('a second build is read from the cache, and other options are not', async (t) => {
  const { entries } = ownCache(t);
  await build(1);
  const [entry] = entries();
  const { ino } = statSync(entry);
  utimesSync(entry, 0, 0);
  t.is(await resultOf(await build(1)), 2);
  t.true(
    statSync(entry).mtimeMs > 0 && statSync(entry).ino === ino,
    'the entry was used, and not written again',
  );
  t.is(await resultOf(await build(2)), 3);
  t.is(entries().length, 2);
});

test("an entry that is cut short, altered or another's leads to a rebuild", async (t) => {
  const { entries } = ownCache(t);
  await build(5);
  const [entry] = entries();
  await build(6);
  const good = readFileSync(entry);
  const other = readFileSync(entries().find((path) => path !== entry));
  for (const bad of [
    good.subarray(0, 100),
    good.with(good.length >> 1, ~good[good.length >> 1]),
    '',
    other,
  ]) {
    writeFileSync(entry, bad);
    t.is(await resultOf(await build(5)), 6);
    t.notDeepEqual(readFileSync(entry), Buffer.from(bad));
  }
});

test('the cache can be turned off, or be impossible to write', async (t) => {
  const { folder, entries } = ownCache(t, { SYCL_NODE_CACHE: '0' });
  t.is(await resultOf(await build(1)), 2);
  t.deepEqual(entries(), []);
  // Permissions would not stop root.
  writeFileSync(join(folder, 'file'), '');
  Object.assign(process.env, { SYCL_NODE_CACHE: '1', SYCL_NODE_CACHE_DIR: join(folder, 'file', 'cache') });
  t.is(await resultOf(await build(1)), 2);
});

test("the cache stays within its size, and leaves others' files alone", async (t) => {
  const { folder, entries } = ownCache(t, { SYCL_NODE_CACHE_MIB: '256' });
  const bytesUsed = () => entries().reduce((sum, path) => sum + statSync(path).size, 0);
  await build(1);
  const [oldest] = entries();
  for (let base = 2; base <= 4; base++) await build(base);
  const limit = bytesUsed();
  process.env.SYCL_NODE_CACHE_MIB = `${limit / 2 ** 20}`;
  writeFileSync(join(folder, 'notes.txt'), '');
  utimesSync(join(folder, 'notes.txt'), 0, 0);
  await build(5);
  t.true(bytesUsed() <= limit && bytesUsed() > 0);
  t.false(entries().includes(oldest));
  t.true(entries().includes(join(folder, 'notes.txt')));
});

testIf(device.platform.name === 'Portable Computing Language', "PoCL's cache")(
  'filling the cache compiles no kernel, and a warm start compiles nothing',
  async (t) => {
    const program = async (sycl, _, line) => {
      const queue = new sycl.Queue({ context: new sycl.Context(sycl.Device.select()) });
      const text = `kernel void idle(global int* out) { ${line} } kernel void half_of(global int* x) { *x = as_int(as_float(*x + 4) * 0.5f); }`;
      const bundle = await sycl.KernelBundle.fromSource(queue.context, text).build({
        flags: '-cl-denorms-are-zero',
      });
      const value = sycl.mallocShared(Int32Array, 1, queue);
      await queue.singleTask(bundle.getKernel('half_of'), [value]).wait();
      return value[0];
    };
    for (const input of ['', 'printf("%d", *out);']) {
      const [ours, pocls] = [temporaryFolder(t), temporaryFolder(t)];
      const env = { SYCL_NODE_CACHE_DIR: ours, POCL_CACHE_DIR: pocls };
      const compiled = () => readdirSync(pocls, { recursive: true }).filter((name) => name.endsWith('.so'));
      for (let round = 0; round < 2; round++) {
        t.is(await valueOf(t, program, { env, input }), 0);
        t.deepEqual([compiled().length, readdirSync(ours).length], [1, 1]);
      }
    }
  },
);

test('several processes fill and read one cache at once', async (t) => {
  const program = async (sycl, { commonKernels }) => {
    const queue = new sycl.Queue({ context: new sycl.Context(sycl.Device.select()) });
    const value = sycl.mallocShared(Int32Array, 1, queue);
    await queue.singleTask((await commonKernels(queue)).add, [value, 9]).wait();
    return value[0];
  };
  const env = { SYCL_NODE_CACHE_DIR: temporaryFolder(t) };
  for (let round = 0; round < 2; round++) {
    t.deepEqual(await Promise.all([1, 2, 3].map(() => valueOf(t, program, { env }))), [9, 9, 9]);
  }
  t.is(readdirSync(env.SYCL_NODE_CACHE_DIR).length, 1);
});
