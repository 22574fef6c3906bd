import test from 'ava';
import * as sycl from 'sycl-node';

import { contents, device, mechanisms, queue, refusal, sequence, testIf } from '../support/device.js';
import { spirvOf } from '../support/spirv.js';

const hasArrays = device.getInfo('image_max_array_size') > 0;

// Each moves every layer to the next, and adds the number of layers.
const source = `
  kernel void rotate1(read_only image1d_array_t from, sampler_t how, write_only image1d_array_t to) {
    const int x = get_global_id(0), layer = get_global_id(1), layers = get_image_array_size(from);
    write_imagef(to, (int2)(x, (layer + 1) % layers), read_imagef(from, how, (int2)(x, layer)) + layers);
  }
  kernel void rotate2(read_only image2d_array_t from, sampler_t how, write_only image2d_array_t to) {
    const int x = get_global_id(0), y = get_global_id(1), layer = get_global_id(2);
    const int layers = get_image_array_size(from);
    const float4 colour = read_imagef(from, how, (int4)(x, y, layer, 0));
    write_imagef(to, (int4)(x, y, (layer + 1) % layers, 0), colour + layers);
  }
  kernel void plain(read_only image2d_t image) {}`;

const inputs = {
  'OpenCL C': [true, () => sycl.KernelBundle.fromSource(queue.context, source)],
  'SPIR-V': [
    mechanisms['SPIR-V'] !== 'no',
    () => sycl.KernelBundle.fromSpirv(queue.context, spirvOf(source)),
  ],
};
const channelsOf = { r32_sfloat: 1, r32g32_sfloat: 2, r32g32b32a32_sfloat: 4 };

for (const [form, [isPossible, input]] of Object.entries(inputs)) {
  const testForm = testIf(hasArrays && isPossible, hasArrays ? 'SPIR-V' : 'arrays of images');

  testForm(`${form} reads and writes arrays of 1D and 2D images`, async (t) => {
    const bundle = await input().build();
    for (const [format, channels] of Object.entries(channelsOf)) {
      for (const [size, arraySize] of [
        [[5], 3],
        [[5], 1],
        [[5, 2], 3],
        [[5, 2], 1],
      ]) {
        const layer = size.reduce((a, b) => a * b, channels);
        const data = Float32Array.from(sequence(layer * arraySize));
        const from = new sycl.SampledImage(data, format, size, new sycl.Sampler(), { arraySize });
        const to = new sycl.UnsampledImage(null, format, size, { arraySize });
        queue.submit((h) => {
          const args = [from.getAccess(h), from.sampler, to.getAccess(h, 'write')];
          h.parallelFor([arraySize, ...size.toReversed()], bundle.getKernel(`rotate${size.length}`), args);
        });
        t.deepEqual(
          await contents(to),
          sequence(data.length, (i) => data.at(i - layer) + arraySize),
          `${arraySize} of ${size} in ${format}`,
        );
      }
    }
  });

  testForm(`${form} tells an array from an image`, async (t) => {
    const bundle = await input().build();
    const pass = (name, size, arraySize) => () =>
      queue.submit((h) => {
        const image = new sycl.UnsampledImage(null, 'r32_sfloat', size, { arraySize }).getAccess(h);
        h.singleTask(bundle.getKernel(name), name === 'plain' ? [image] : [image, null, null]);
      });
    for (const [submit, message] of [
      [pass('rotate2', [2, 2]), /of a 2D image array, but got .* 2D image\./],
      [pass('rotate2', [2, 2, 2]), /of a 2D image array, but got .* 3D image\./],
      [pass('rotate1', [2, 2]), /of a 1D image array, but got .* 2D image\./],
      [pass('rotate1', [2, 2], 2), /of a 1D image array, but got .* 2D image array/],
      [pass('plain', [2, 2], 1), /of a 2D image, but got .* 2D image array/],
      [pass('plain', [2], 2), /of a 2D image, but got .* 1D image array/],
    ]) {
      t.throws(submit, refusal('kernel_argument', message));
    }
    const tooMany = device.getInfo('image_max_array_size') + 1;
    const [from, to] = [1, tooMany].map(
      (arraySize) => new sycl.UnsampledImage(null, 'r8_unorm', 1, { arraySize }),
    );
    const overLimit = (h) =>
      h.singleTask(bundle.getKernel('rotate1'), [
        from.getAccess(h),
        new sycl.Sampler(),
        to.getAccess(h, 'write'),
      ]);
    t.throws(() => queue.submit(overLimit), refusal('feature_not_supported', /images is over the limit/));
  });
}

test('an array has a size, holds no 3D images, and is refused by a TypeScript kernel', (t) => {
  const make = (data, size, arraySize) => new sycl.UnsampledImage(data, 'r8_uint', size, { arraySize });
  const array = make(null, [2, 2], 3);
  t.deepEqual([array.size, array.arraySize, make(null, 2).arraySize], [[2, 2], 3, undefined]);
  t.throws(() => make(new Uint8Array(4), [2, 2], 3), refusal('invalid', /array of 3 images .* needs 12/));
  t.throws(() => make(null, [2, 2, 2], 3), refusal('invalid', /1D or 2D/));
  for (const arraySize of [0, -1, 1.5, '2', null])
    t.throws(() => make(null, 2, arraySize), refusal('invalid', /arraySize/));
  t.throws(
    () => queue.submit((h) => h.singleTask({ array: array.getAccess(h) }, ({ array }) => array.read([0, 0]))),
    refusal('kernel_argument', /array of images, which only a compiled kernel takes/),
  );
});
