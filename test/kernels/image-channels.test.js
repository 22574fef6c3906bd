// Images of one and two channels. PoCL 3.1 and Rusticl 22 have none of two, so there four channels stand in.
import test from 'ava';
import * as sycl from 'sycl-node';

import {
  contents,
  device,
  kernelsOf,
  mechanisms,
  needsConvergedBarriers,
  queue,
  refusal,
  sequence,
  testIf,
} from '../support/device.js';
import { allModes, sample } from '../support/sampling.js';
import { spirvOf } from '../support/spirv.js';

const testWithImages = testIf(device.has('image'), 'images');

/**
 * PoCL, also behind the test drivers, gives a compiled kernel 0 for the missing alpha of an integer format and of the
 * border. The library cannot mend that, so such an alpha is not compared.
 */
const losesAlpha = device.platform.name === 'Portable Computing Language' || needsConvergedBarriers;
const withoutAlpha = (values) => values.filter((_, i) => i % 4 < 3);

// Each has four channels in memory, and what a kernel reads for them.
const families = {
  '8_unorm': [Uint8Array.of(51, 102, 255, 0), [0.2, 0.4, 1, 0]],
  '16_unorm': [Uint16Array.of(13107, 26214, 65535, 0), [0.2, 0.4, 1, 0]],
  '8_sint': [Int8Array.of(-128, -1, 2, 127)],
  '16_sint': [Int16Array.of(-32768, -1, 2, 32767)],
  '32_sint': [Int32Array.of(-(2 ** 31), -1, 2, 2 ** 24)],
  '8_uint': [Uint8Array.of(3, 7, 2, 255)],
  '16_uint': [Uint16Array.of(3, 7, 2, 65535)],
  '32_uint': [Uint32Array.of(3, 7, 2, 2 ** 31)],
  '16_sfloat': [Uint16Array.of(0x4400, 0xc000, 0x3800, 0), [4, -2, 0.5, 0]],
  '32_sfloat': [Float32Array.of(4, -2, 0.5, 2 ** 100)],
};

const colourOf = ([red, green = 0]) => [red, green, 0, 1];
const pixelsOf = (values, channels) =>
  sequence(values.length / channels, (i) => [...values.slice(i * channels, (i + 1) * channels)]);
const rounded = (values) => Array.from(values, (value) => Number(value.toPrecision(4)));

// What it writes to the missing channels must be lost.
const mirrorSource = Object.entries({ f: 'float', i: 'int', ui: 'uint' })
  .map(
    ([suffix, type]) => `
  kernel void mirror_${suffix}(read_only image2d_t from, write_only image2d_t to, global float4* seen) {
    const int x = get_global_id(0);
    const ${type}4 colour = read_image${suffix}(from, (int2)(x, 0));
    seen[x] = convert_float4(colour);
    write_image${suffix}(to, (int2)(get_image_width(to) - 1 - x, 0), (${type}4)(colour.xy, 1, 0));
  }`,
  )
  .join('');
const mirrors = device.has('image') ? await kernelsOf(mirrorSource) : {};

const launchers = {
  'an OpenCL C': (h, width, format, { from, to, seen }) => {
    const suffix = format.endsWith('uint') ? 'ui' : format.endsWith('sint') ? 'i' : 'f';
    h.parallelFor(width, mirrors[`mirror_${suffix}`], [from, to, seen]);
  },
  'a TypeScript': (h, width, format, captures) =>
    h.parallelFor(width, captures, (x, { from, to, seen }) => {
      const colour = from.read([x, 0]);
      for (let channel = 0; channel < 4; channel++) seen[4 * x + channel] = colour[channel];
      to.write([to.width - 1 - x, 0], [colour[0], colour[1], 1, 0]);
    }),
};

const compiled = launchers['an OpenCL C'];

async function mirrored(launch, from, to) {
  const [width] = from.size;
  const seen = new sycl.Buffer(Float32Array, 4 * width);
  queue.submit((h) => {
    const accessors = { from: from.getAccess(h), to: to.getAccess(h, 'write'), seen: seen.getAccess(h) };
    launch(h, width, from.format, accessors);
  });
  return contents(seen);
}

for (const channels of [1, 2]) {
  for (const [kind, launch] of Object.entries(launchers)) {
    testWithImages(
      `${kind} kernel reads and writes each format of ${channels} of the channels`,
      async (t) => {
        for (const [family, [stored, values = stored]] of Object.entries(families)) {
          const format = channels === 1 ? `r${family}` : `r${parseInt(family)}g${family}`;
          const [first, second, third] = [stored.slice(), null, null].map(
            (data) => new sycl.UnsampledImage(data, format, [4 / channels, 1]),
          );
          const colours = pixelsOf(values, channels).map(colourOf);
          const check = async (launch, from, to, expected) => {
            const isLost = losesAlpha && format.endsWith('int') && launch === compiled;
            const compared = (values) => rounded(isLost ? withoutAlpha(values) : values);
            t.deepEqual(compared(await mirrored(launch, from, to)), compared(expected.flat()), format);
          };
          await check(launch, first, second, colours);
          await check(compiled, second, third, colours.toReversed());
          t.deepEqual(await contents(second), pixelsOf(stored, channels).reverse().flat(), format);
        }
      },
    );
  }

  testWithImages(
    `sampling ${channels} of the channels follows the specification, the border too`,
    async (t) => {
      const [format, size] = [channels === 1 ? 'r32_sfloat' : 'r32g32_sfloat', [4, 2]];
      const data = Float32Array.from(sequence(8 * channels), (i) => ((i * 37) % 64) / 64);
      const wide = pixelsOf(data, channels).flatMap(colourOf);
      for (const modes of allModes.filter(({ addressing }) => addressing !== 'none')) {
        const image = new sycl.SampledImage(data, format, size, new sycl.Sampler(modes));
        const points = [-2.375, 0.125, 1.375, 3.875].map((x) =>
          [x, 1.625].map((at, axis) => at / (modes.coordinate === 'normalized' ? size[axis] : 1)),
        );
        const [at, out] = [
          new sycl.Buffer(Float32Array.from(points.flat())),
          new sycl.Buffer(Float32Array, 16),
        ];
        queue.submit((h) => {
          const captures = { image: image.getAccess(h), at: at.getAccess(h), out: out.getAccess(h) };
          h.parallelFor(4, captures, (i, { image, at, out }) => {
            const colour = image.read([at[2 * i], at[2 * i + 1]]);
            for (let channel = 0; channel < 4; channel++) out[4 * i + channel] = colour[channel];
          });
        });
        const expected = points.flatMap((point) => sample(wide, size, modes, point).with(3, 1));
        const actual = await contents(out);
        t.true(
          expected.every((value, i) => Math.abs(value - actual[i]) < 1 / 128),
          `${Object.values(modes)}: ${actual}, not ${expected}`,
        );
      }
    },
  );
}

testWithImages('two channels keep their place in 1D and 3D, and through host accessors', async (t) => {
  const [line, box] = [
    new sycl.UnsampledImage(Uint16Array.from(sequence(24)), 'r16g16_uint', 12),
    new sycl.UnsampledImage(null, 'r16g16_uint', [3, 2, 2]),
  ];
  const onHost = await box.getHostAccess('write');
  onHost.data.set(sequence(24, (i) => 100 * i));
  onHost.release();
  queue.submit((h) => {
    const [from, to] = [box.getAccess(h), line.getAccess(h, 'write')];
    h.parallelFor([2, 2, 2], { from, to }, ([z, y, x], { from, to }) =>
      to.write(6 * z + 3 * y + x, from.read([x, y, z])),
    );
  });
  t.deepEqual(
    await contents(line),
    sequence(24, (i) => (i % 6 < 4 ? 100 * i : i)),
  );
});

const inline = (addressing) => `
  constant sampler_t how = CLK_NORMALIZED_COORDS_FALSE | CLK_FILTER_NEAREST | CLK_ADDRESS_${addressing};
  kernel void probe(read_only image2d_t image, sampler_t given, global float4* out) {
    *out = read_imagef(image, how, (int2)(-1, 0));
  }`;
const probeWith = (value) =>
  `kernel void probe(read_only image2d_t image, sampler_t given, global float4* out) { *out = ${value}; }`;
const fromGiven = probeWith('read_imagef(image, given, (int2)(-1, 0))');

/** A source, the addressing of its argument, its result, and whether a stand-in would give that too. */
const probes = [
  [inline('CLAMP_TO_EDGE'), 'none', [5, 6, 0, 1], true],
  [fromGiven, 'clamp_to_edge', [5, 6, 0, 1], true],
  [inline('CLAMP'), 'none', [0, 0, 0, 1], false],
  [fromGiven, 'clamp', [0, 0, 0, 1], false],
  [probeWith('get_image_channel_order(image) == CLK_RG'), 'none', [1, 1, 1, 1], false],
];

/** Only an image that the driver itself has can be handed to native code. */
async function isStoodInFor(format) {
  const image = new sycl.UnsampledImage(null, format, [1, 1]);
  let isRefused = false;
  const task = queue.submit((h) => {
    const accessor = image.getAccess(h);
    const askForHandle = (interop) => {
      try {
        interop.getNativeMem(accessor);
      } catch (error) {
        if (error.code !== 'feature_not_supported') throw error;
        isRefused = true;
      }
    };
    h.hostTask(askForHandle, { native: true });
  });
  await task.wait();
  return isRefused;
}

const fromSource = (source) => sycl.KernelBundle.fromSource(queue.context, source);
const inputs = {
  'OpenCL C': [true, fromSource],
  'A saved binary': [
    true,
    async (source) =>
      sycl.KernelBundle.fromBinary(queue.context, await (await fromSource(source).build()).getBinary(device)),
  ],
  'SPIR-V': [
    mechanisms['SPIR-V'] !== 'no',
    (source) => sycl.KernelBundle.fromSpirv(queue.context, spirvOf(source)),
  ],
};

for (const [form, [isPossible, input]] of Object.entries(inputs)) {
  testIf(device.has('image') && isPossible, device.has('image') ? 'SPIR-V' : 'images')(
    `${form} gets two channels exactly, or is told which formats there are`,
    async (t) => {
      const lacksFormat = await isStoodInFor('r32g32_sfloat');
      for (const [source, addressing, expected, isAlwaysExact] of probes) {
        const probe = (await (await input(source)).build()).getKernel('probe');
        const image = new sycl.UnsampledImage(Float32Array.of(5, 6), 'r32g32_sfloat', [1, 1]);
        const out = new sycl.Buffer(Float32Array, 4);
        const submit = () =>
          queue.submit((h) =>
            h.singleTask(probe, [image.getAccess(h), new sycl.Sampler({ addressing }), out.getAccess(h)]),
          );
        if (lacksFormat && !isAlwaysExact) {
          const message =
            /no 2D images of the format 'r32g32_sfloat'.*'probe' might tell.*It has .*'r32_sfloat'/;
          t.throws(submit, refusal('feature_not_supported', message));
          continue;
        }
        submit();
        const compared = losesAlpha && !isAlwaysExact ? withoutAlpha : (values) => values;
        t.deepEqual(compared(await contents(out)), compared(expected), source);
      }
    },
  );
}

test('the data has as many elements as the format has channels', (t) => {
  t.throws(
    () => new sycl.UnsampledImage(new Float32Array(16), 'r32_sfloat', [2, 2]),
    refusal('invalid', /needs 4 elements, 1 for each pixel/),
  );
  t.throws(
    () => new sycl.UnsampledImage(new Float32Array(8), 'r16g16_uint', [2, 2]),
    refusal('invalid', /a Uint16Array/),
  );
});

testWithImages('a write may give only the channels that the format has', async (t) => {
  const written = async (format, kernel) => {
    const data = new Float32Array(format === 'r32_sfloat' ? 1 : 2);
    const image = new sycl.UnsampledImage(data, format, [1, 1]);
    queue.submit((h) => h.singleTask({ to: image.getAccess(h, 'write') }, kernel));
    await image.dispose();
    return [...data];
  };
  t.deepEqual(await written('r32_sfloat', ({ to }) => to.write([0, 0], 3)), [3]);
  t.deepEqual(await written('r32_sfloat', ({ to }) => to.write([0, 0], [4])), [4]);
  t.deepEqual(await written('r32g32_sfloat', ({ to }) => to.write([0, 0], [5, 6])), [5, 6]);
  await t.throwsAsync(
    written('r32g32_sfloat', ({ to }) => to.write([0, 0], 5)),
    refusal('build', /an array of 2 or an array of 4/),
  );
});

testWithImages('a pixel is no number, even with one channel', (t) => {
  const image = new sycl.UnsampledImage(null, 'r32_sfloat', [1, 1]);
  t.throws(
    () =>
      queue.submit((h) => h.singleTask({ from: image.getAccess(h) }, ({ from }) => from.read([0, 0]) * 2)),
    refusal('build', /image.read\(at\)\[0\]/),
  );
});
