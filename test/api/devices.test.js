import { inspect } from 'node:util';

import test from 'ava';
import * as sycl from 'sycl-node';

import { parseVisibility } from '../../out/runtime/devices/visibility.js';
import { deviceReaders } from '../../out/backend/opencl/device-info.js';
import { valueOf } from '../support/child.js';
import { device, queue, refusal, testIf } from '../support/device.js';

test('one native device is one object', (t) => {
  t.true(sycl.Platform.getPlatforms().includes(device.platform));
  t.true(device.platform.getDevices().includes(device));
  t.true(sycl.Device.getDevices(device.getInfo('device_type')).includes(device));
  t.is(queue.device, device);
  t.is(device.getInfo('platform'), device.platform);
  t.true(sycl.Platform.getPlatforms().every((platform) => platform.getDevices().length > 0));
});

test('a device is of exactly one type', (t) => {
  t.is([device.isCpu, device.isGpu, device.isAccelerator, device.has('custom')].filter(Boolean).length, 1);
  t.throws(() => sycl.Device.getDevices('tpu'), refusal('invalid', /'cpu', 'gpu'/));
});

test('every descriptor answers', (t) => {
  for (const descriptor of Object.keys(deviceReaders))
    t.not(device.getInfo(descriptor), undefined, descriptor);
  t.true(device.getInfo('max_compute_units') >= 1);
  t.true(device.getInfo('max_mem_alloc_size') <= device.getInfo('global_mem_size'));
  t.is(device.getInfo('max_work_item_sizes').length, 3);
  t.true(device.getInfo('single_fp_config').includes('round_to_nearest'));
  t.is(device.getInfo('double_fp_config').length > 0, device.has('fp64'));
  t.is(device.getInfo('aspects').includes('fp64'), device.has('fp64'));
  t.regex(device.platform.getInfo('version'), /\d\.\d/);
  t.regex(device.name, /^\S.*\S$/);
});

test('an answer cannot be changed for later callers', (t) => {
  device.getInfo('max_work_item_sizes').length = 0;
  t.is(device.getInfo('max_work_item_sizes').length, 3);
});

test('unknown descriptors and aspects are refused', (t) => {
  for (const name of ['nmae', 'constructor', '__proto__', undefined]) {
    t.throws(() => device.getInfo(name), refusal('invalid', /descriptor/));
    t.throws(() => device.platform.getInfo(name), refusal('invalid', /descriptor/));
    t.throws(() => device.has(name), refusal('invalid', /aspect/));
  }
  t.throws(() => device.getInfo('parent_device'), refusal('invalid', /not a sub-device/));
});

test('the highest score wins, and a negative one never does', (t) => {
  const last = sycl.Device.getDevices().at(-1);
  t.is(
    sycl.Device.select((each) => (each === last ? 0 : -1)),
    last,
  );
  const error = t.throws(() => sycl.Device.select(() => -1), refusal('runtime'));
  t.true(error.message.includes(device.name));
  t.throws(() => sycl.Device.select(() => true), refusal('invalid', /score/));
});

test('the built-in selectors rank invented devices', (t) => {
  const invent = (type, backend, { emulated = false, platform = 'Vendor' } = {}) => ({
    backend,
    name: 'Invented',
    platform: { name: platform },
    isCpu: type === 'cpu',
    isGpu: type === 'gpu',
    isAccelerator: type === 'accelerator',
    has: (aspect) => aspect === type || (emulated && aspect === 'emulated'),
    getInfo: () => true,
  });
  const fpga = invent('accelerator', 'opencl', { platform: 'FPGA SDK' });
  const emulator = invent('accelerator', 'opencl', { emulated: true, platform: 'FPGA Emulation Platform' });
  const ranked = [
    invent('gpu', 'opencl'),
    invent('gpu', 'level_zero'),
    invent('cpu', 'opencl'),
    fpga,
    emulator,
  ];
  const scores = ranked.map(sycl.defaultSelector);
  t.true(scores.every((score, i) => score > (scores[i + 1] ?? 0)));

  const accepted = (selector) => ranked.flatMap((each, i) => (selector(each) >= 0 ? [i] : []));
  t.deepEqual(accepted(sycl.gpuSelector), [0, 1]);
  t.deepEqual(accepted(sycl.cpuSelector), [2]);
  t.deepEqual(accepted(sycl.acceleratorSelector), [3, 4]);
  t.deepEqual(accepted(sycl.fpgaSelector), [3]);
  t.deepEqual(accepted(sycl.fpgaEmulatorSelector), [4]);
  t.deepEqual(accepted(sycl.aspectSelector(['accelerator'], ['emulated'])), [3]);
  t.throws(() => sycl.aspectSelector(['fp65']), refusal('invalid'));
});

test('a filter picks by backend, type and number', (t) => {
  const type = device.getInfo('device_type');
  const peers = sycl.Device.getDevices(type).filter(({ backend }) => backend === device.backend);
  peers.forEach((peer, i) =>
    t.is(sycl.Device.select(sycl.filterSelector(`${device.backend}:${type}:${i}`)), peer),
  );
  for (const filter of [device.backend, type, `custom:7, ${type}`]) {
    t.is(sycl.Device.select(sycl.filterSelector(filter)), device);
  }
  t.throws(() => sycl.Device.select(sycl.filterSelector('99')), refusal('runtime', /the filter "99"/));
  for (const filter of ['', 'cuda', 'gpu:opencl', 'opencl:', 'opencl:gpu:-1']) {
    t.throws(() => sycl.filterSelector(filter), refusal('invalid', /backend:type:number/));
  }
});

test('ONEAPI_DEVICE_SELECTOR follows its grammar', (t) => {
  const machine = [
    ['opencl', 'cpu', 0],
    ['opencl', 'gpu', 1],
    ['opencl', 'accelerator', 2],
    ['level_zero', 'gpu', 0],
  ];
  const visible = (setting) => machine.flatMap((each, i) => (parseVisibility(setting)(...each) ? [i] : []));
  t.deepEqual(visible(undefined), [0, 1, 2, 3]);
  t.deepEqual(visible('opencl:*'), [0, 1, 2]);
  t.deepEqual(visible('*:gpu'), [1, 3]);
  t.deepEqual(visible('OpenCL:0,fpga'), [0, 2]);
  t.deepEqual(visible('level_zero:0;opencl:cpu'), [0, 3]);
  t.deepEqual(visible('opencl:*;!opencl:1'), [0, 2]);
  t.deepEqual(visible('!*:cpu'), [1, 2, 3]);
  t.deepEqual(visible('cuda:*'), []);
  for (const setting of ['gpu', 'opencl:', 'metal:*', 'opencl:gpu:0', 'opencl:0.1']) {
    t.throws(() => parseVisibility(setting), { code: 'invalid', message: /ONEAPI_DEVICE_SELECTOR/ });
  }
});

test('ONEAPI_DEVICE_SELECTOR narrows what a process sees', async (t) => {
  const count = (sycl) => sycl.Device.getDevices().filter(({ backend }) => backend !== 'host').length;
  t.is(await valueOf(t, count, { env: { ONEAPI_DEVICE_SELECTOR: `${device.backend}:0` } }), 1);
  t.is(await valueOf(t, count, { env: { ONEAPI_DEVICE_SELECTOR: '!*:*' } }), 0);
});

test('queues share a default context unless given one', (t) => {
  t.is(new sycl.Queue().context, queue.context);
  const context = new sycl.Context(device);
  t.deepEqual(context.devices, [device]);
  t.is(new sycl.Queue({ context }).context, context);
  t.throws(() => new sycl.Context([]), refusal('invalid', /at least one/));
});

test("a disposed context's queues keep working", async (t) => {
  const context = new sycl.Context([device, device]);
  const own = new sycl.Queue(device, { context });
  context.dispose();
  const array = sycl.mallocShared(Int32Array, 2, own);
  await own.fill(array, 7).wait();
  t.deepEqual([...array], [7, 7]);
  t.throws(() => new sycl.Queue({ context }), refusal('invalid', /disposed/));
});

const canSplit =
  device.getInfo('partition_properties').includes('partition_equally') &&
  device.getInfo('max_compute_units') > 1;

testIf(canSplit, 'splitting by compute units')('a device splits equally and by counts', (t) => {
  const units = device.getInfo('max_compute_units');
  const parts = device.createSubDevices({ equally: 1 });
  t.is(parts.length, units);
  t.is(parts[0].getInfo('parent_device'), device);
  t.is(parts[0].getInfo('partition_type_property'), 'partition_equally');
  t.is(new sycl.Queue(parts[0]).context, new sycl.Queue(parts[1]).context);
  const sizes = device
    .createSubDevices({ counts: [1, units - 1] })
    .map((part) => part.getInfo('max_compute_units'));
  t.deepEqual(sizes, [1, units - 1]);
  for (const how of [{ equally: 0 }, { equally: units + 1 }, { counts: [] }, { counts: [units, 1] }, {}]) {
    t.throws(() => device.createSubDevices(how), refusal('invalid'));
  }
});

test('a split that the device lacks says what it has', (t) => {
  t.throws(() => device.createSubDevices({ affinityDomain: 'L9_cache' }), refusal('feature_not_supported'));
});

test('objects print something useful', (t) => {
  t.true(inspect(queue).includes(device.name));
  t.true(inspect(device).includes(device.platform.name));
  t.regex(inspect(new sycl.Buffer(Int32Array, [2, 3], { name: 'm' })), /'m'[^]*Int32Array[^]*2, 3/);
  t.regex(inspect(queue.submit(() => {})), /Event.*complete/);
});
