import test from 'ava';
import fc from 'fast-check';
import * as sycl from 'sycl-node';

import {
  contents,
  device,
  kernelsOf,
  queue,
  refusal,
  mechanisms,
  sequence,
  shared,
  testIf,
} from '../support/device.js';
import { allModes, sample } from '../support/sampling.js';
import { spirvOf } from '../support/spirv.js';

const hasImages = device.has('image');
const testWithImages = testIf(hasImages, 'images');
const floats = 'r32g32b32a32_sfloat';
const ramp = (pixels) => Float32Array.from({ length: 4 * pixels }, (_, i) => ((i * 37) % 64) / 64);
const countOf = (size) => size.reduce((a, b) => a * b);
const sizes = [[5], [4, 3], [4, 3, 2]];

const readers = [
  (image, at) => image.read(at[0]),
  (image, at) => image.read([at[0], at[1]]),
  (image, at) => image.read([at[0], at[1], at[2]]),
];

/** Eighths of a pixel, and never a pixel's very edge, so that no device's rounding can pick another. */
function pointsFor(size, { addressing, coordinate }) {
  const along = (extent) => {
    const [min, max] = addressing === 'none' ? [2, 4 * extent - 3] : [-8 * extent, 12 * extent];
    return fc.integer({ min, max }).map((n) => (n + 0.5) / 4 / (coordinate === 'normalized' ? extent : 1));
  };
  return fc.sample(fc.noBias(fc.tuple(...size.map(along))), { seed: 8, numRuns: 40 });
}

for (const size of sizes) {
  testWithImages(`sampling in ${size.length}D follows the specification in every mode`, async (t) => {
    const data = ramp(countOf(size));
    const wrong = [];
    for (const modes of allModes) {
      const image = new sycl.SampledImage(data, floats, size, new sycl.Sampler(modes));
      const points = pointsFor(size, modes);
      const at = new sycl.Buffer(Float32Array.from(points.flat()), [points.length, size.length]);
      const out = new sycl.Buffer(Float32Array, [points.length, 4]);
      queue.submit((h) => {
        const captures = {
          image: image.getAccess(h),
          at: at.getAccess(h, 'read'),
          out: out.getAccess(h),
          read: readers[size.length - 1],
        };
        h.parallelFor(points.length, captures, (i, { image, at, out, read }) => {
          [out[i][0], out[i][1], out[i][2], out[i][3]] = read(image, at[i]);
        });
      });
      const actual = await contents(out);
      const expected = points.flatMap((point) => sample(data, size, modes, point));
      // Hardware blends with weights of eight bits.
      const miss = expected.findIndex((value, i) => !(Math.abs(value - actual[i]) < 1 / 128));
      if (miss >= 0)
        wrong.push(`${Object.values(modes)} at ${points[miss >> 2]}: ${actual[miss]}, not ${expected[miss]}`);
    }
    t.deepEqual(wrong, []);
  });
}

// Each has a pixel in memory, and what a kernel reads for it.
const formats = {
  r8g8b8a8_unorm: [Uint8ClampedArray.of(0, 51, 102, 255), [0, 0.2, 0.4, 1]],
  b8g8r8a8_unorm: [Uint8Array.of(0, 51, 102, 255), [0.4, 0.2, 0, 1]],
  r16g16b16a16_unorm: [Uint16Array.of(0, 13107, 26214, 65535), [0, 0.2, 0.4, 1]],
  r8g8b8a8_sint: [Int8Array.of(-128, -1, 2, 127)],
  r16g16b16a16_sint: [Int16Array.of(-32768, -1, 2, 32767)],
  r32b32g32a32_sint: [Int32Array.of(-(2 ** 31), -1, 2, 2 ** 24)],
  r8g8b8a8_uint: [Uint8Array.of(0, 1, 2, 255)],
  r16g16b16a16_uint: [Uint16Array.of(0, 1, 2, 65535)],
  r32g32b32a32_uint: [Uint32Array.of(0, 1, 2, 2 ** 31)],
  r16g16b16a16_sfloat: [Uint16Array.of(0x3c00, 0xc000, 0x3800, 0), [1, -2, 0.5, 0]],
  r32g32b32a32_sfloat: [Float32Array.of(1, -2, 0.5, 2 ** 100)],
};

for (const [format, [pixel, values = pixel]] of Object.entries(formats)) {
  testWithImages(`${format} is read, written and written back`, async (t) => {
    const Type = pixel.constructor;
    const result = new Type(8);
    const [from, to] = [Type.of(0, 0, 0, 0, ...pixel), result].map(
      (data) => new sycl.UnsampledImage(data, format, [2, 1]),
    );
    const seen = shared(Float32Array, sequence(8));
    queue.submit((h) => {
      h.parallelFor(
        2,
        { from: from.getAccess(h), to: to.getAccess(h, 'write'), seen },
        (x, { from, to, seen }) => {
          const colour = from.read([x, 0]);
          for (let channel = 0; channel < 4; channel++) seen[4 * x + channel] = colour[channel];
          to.write([to.width - 1 - x, to.height - 1], colour);
        },
      );
    });
    await to.dispose();
    t.deepEqual([...result], [...pixel, 0, 0, 0, 0]);
    t.true(
      [...values].every((value, i) => Math.abs(value - seen[4 + i]) < 1e-6),
      `${seen}`,
    );
  });
}

testIf(hasImages && device.getInfo('extensions').includes('cl_khr_3d_image_writes'), 'writes to 3D images')(
  '1D and 3D images are written',
  async (t) => {
    const [line, box] = [[3], [3, 2, 2]].map((size) => new sycl.UnsampledImage(null, floats, size));
    queue.submit((h) => {
      h.singleTask({ line: line.getAccess(h, 'write'), box: box.getAccess(h, 'write') }, ({ line, box }) => {
        line.write(1, [1, 2, 3, 4]);
        box.write([2, 0, 1], [5, 6, 7, box.depth]);
      });
    });
    t.deepEqual(await contents(line), [0, 0, 0, 0, 1, 2, 3, 4, 0, 0, 0, 0]);
    t.deepEqual(await contents(box), Object.assign(new Array(48).fill(0), { 32: 5, 33: 6, 34: 7, 35: 2 }));
  },
);

const source = `kernel void shift(read_only image2d_t from, sampler_t sampler, write_only image2d_t to) {
  const int2 at = (int2)(get_global_id(0), 0);
  write_imagef(to, at, 2 * read_imagef(from, sampler, (float2)(at.x + 1.5f, 0.5f)));
}`;
const fromSource = () => sycl.KernelBundle.fromSource(queue.context, source);
const inputs = {
  'OpenCL C': [true, fromSource],
  'A saved binary': [
    true,
    async () =>
      sycl.KernelBundle.fromBinary(queue.context, await (await fromSource().build()).getBinary(device)),
  ],
  'SPIR-V': [
    mechanisms['SPIR-V'] !== 'no',
    () => sycl.KernelBundle.fromSpirv(queue.context, spirvOf(source)),
  ],
};

for (const [form, [isPossible, input]] of Object.entries(inputs)) {
  testIf(hasImages && isPossible, hasImages ? 'SPIR-V' : 'images')(
    `${form} takes images and samplers`,
    async (t) => {
      const shift = (await (await input()).build()).getKernel('shift');
      const [from, to, line] = [[2, 1], [2, 1], [2]].map(
        (size) => new sycl.UnsampledImage(Float32Array.from(sequence(8)), floats, size),
      );
      const sampler = new sycl.Sampler({ addressing: 'clamp' });
      const run = (args) => queue.submit((h) => h.parallelFor(2, shift, args(h)));
      run((h) => [from.getAccess(h), sampler, to.getAccess(h, 'write')]);
      t.deepEqual(await contents(to), [8, 10, 12, 14, 0, 0, 0, 0]);
      for (const [args, message] of [
        [(h) => [line.getAccess(h), sampler, to.getAccess(h, 'write')], /of a 2D image, but got .* 1D/],
        [(h) => [from.getAccess(h), sampler, to.getAccess(h)], /expected a 'write' accessor/],
        [(h) => [from.getAccess(h), from.getAccess(h), to.getAccess(h, 'write')], /expected a Sampler/],
        [(h) => [null, sampler, to.getAccess(h, 'write')], /but got null/],
      ]) {
        t.throws(() => run(args), refusal('kernel_argument', message));
      }
    },
  );
}

testWithImages('images join the graph, and move between every device that has them', async (t) => {
  const { shift } = await kernelsOf(source);
  const others = sycl.Device.getDevices().filter((each) => each.has('image'));
  const queues = [queue, ...others.map((each) => new sycl.Queue({ context: new sycl.Context(each) }))];
  const kernels = [shift];
  for (const { context } of queues.slice(1)) kernels.push((await kernelsOf(source, context)).shift);
  const images = ['even', 'odd'].map(
    (name) => new sycl.UnsampledImage(new Float32Array(8).fill(1), floats, [2, 1], { name }),
  );
  const trace = sycl.startTrace();
  const events = queues.map((each, turn) =>
    each.submit((h) => {
      const [from, to] = [
        images[turn % 2].getAccess(h),
        images[1 - (turn % 2)].getAccess(h, 'write', { noInit: true }),
      ];
      h.parallelFor(2, kernels[turn], [from, new sycl.Sampler(), to]);
    }),
  );
  const last = queue.submit((h) => {
    const result = images[queues.length % 2].getAccess(h);
    h.hostTask(() => t.deepEqual([...result.data], new Array(8).fill(2 ** queues.length)));
  });
  await last.wait();
  trace.stop();
  t.true(
    trace.edges.some(
      ({ from, to, reason }) => from === events[0].id && to === events[1].id && reason === 'raw',
    ),
  );
  t.is(trace.transfers.length, 2 * queues.length);
});

testWithImages('mistakes in a kernel on images are refused or reported', async (t) => {
  const image = new sycl.UnsampledImage(null, floats, [2, 2]);
  const run = (mode, kernel, on = queue) =>
    on.submit((h) => h.parallelFor(3, { image: image.getAccess(h, mode) }, kernel));
  t.throws(
    () => run('read', (x, { image }) => image.write([0, 0], [0, 0, 0, 0])),
    refusal('build', /'read' accessor/),
  );
  t.throws(() => run('write', (x, { image }) => image.read([0, 0])), refusal('build', /'write' accessor/));
  t.throws(() => run('read', (x, { image }) => image.read(0)), refusal('build', /an array of 2/));
  t.throws(() => run('read_write', () => {}), refusal('kernel_argument', /either reads/));
  const checking = new sycl.Queue(device, { checkBounds: true });
  await t.throwsAsync(
    run('read', (x, { image }) => image.read([x, 0]), checking).wait(),
    refusal('accessor', /'image'/),
  );
  const stray = run('write', (x, { image }) => image.write([0, x * 2 ** 20], [0, 0, 0, 0]), checking);
  await t.throwsAsync(stray.wait(), refusal('accessor', /'image'/));
  const wide = new sycl.UnsampledImage(null, 'r8g8b8a8_uint', [device.getInfo('image2d_max_width') + 1, 1]);
  t.throws(
    () => queue.submit((h) => h.singleTask({ wide: wide.getAccess(h) }, () => {})),
    refusal('feature_not_supported', /over the limit/),
  );
});

test('wrong data, formats and modes throw at once', (t) => {
  const sampler = new sycl.Sampler({ filtering: 'linear' });
  for (const [make, message] of [
    [() => new sycl.UnsampledImage(new Float32Array(15), floats, [2, 2]), /needs 16 elements/],
    [
      () => new sycl.UnsampledImage(new Int32Array(16), floats, [2, 2]),
      /a Float32Array, but is an Int32Array/,
    ],
    [() => new sycl.UnsampledImage(null, 'rgb', 1), /'r8g8b8a8_unorm'/],
    [() => new sycl.UnsampledImage(null, floats, [2, 0]), /empty/],
    [() => new sycl.SampledImage(new Int8Array(4), 'r8g8b8a8_sint', 1, sampler), /cannot be blended/],
    [() => new sycl.Sampler({ addressing: 'repeat' }), /'normalized'/],
  ]) {
    t.throws(make, refusal('invalid', message));
  }
  const sampled = new sycl.SampledImage(ramp(1), floats, 1, sampler);
  t.throws(() => sampled.getHostAccessSync('write'), refusal('accessor'));
  const onHost = new sycl.Queue(sycl.filterSelector('host'));
  t.throws(
    () => onHost.submit((h) => h.singleTask({ image: sampled.getAccess(h) }, () => {})),
    refusal('feature_not_supported', /lacks the aspect 'image'/),
  );
});
