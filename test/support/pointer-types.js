// Pointers that are used as other types than their own, or not at all. Newer compilers type them by that use.
import * as sycl from 'sycl-node';

import { queue, refusal } from './device.js';

export const pointerSource = `
typedef float Real;
typedef uint2 Pair;
kernel void pointers(global float* keys, global void* anything, global const int* unused, global uchar* bytes,
                     global float4* vectors, global Real* reals, global Pair* pairs) {
  *(global uint*)keys = 1;
  *(global int*)anything = 2;
  *(global int*)bytes = 3;
  *(global short*)vectors = 4;
  *(global int*)reals = 5;
  *(global float*)pairs = 6;
}`;

const declared = [
  Float32Array,
  Int16Array,
  Int32Array,
  Float32Array,
  Float32Array,
  Float32Array,
  Uint32Array,
];

/** Asserts what the kernel refuses, and gives the events of launches that it must take. */
export function checkPointerTypes(t, kernel, { knowsTypedefs, knowsTheirSigns = knowsTypedefs }) {
  const array = (Type) => sycl.mallocShared(Type, 8, queue);
  const good = declared.map(array);
  const wrong = [
    [0, Uint32Array],
    [2, Float32Array],
    [2, Uint32Array],
    [4, Int16Array],
    ...(knowsTypedefs
      ? [
          [5, Int32Array],
          [6, Float32Array],
        ]
      : []),
    ...(knowsTheirSigns ? [[6, Int32Array]] : []),
  ];
  for (const [index, Type] of wrong) {
    const launch = () => queue.singleTask(kernel, good.with(index, array(Type)));
    t.throws(launch, refusal('kernel_argument', RegExp(`parameter ${index} `)));
  }
  const first = queue.singleTask(kernel, good);
  return [first, queue.singleTask(kernel, good.with(1, array(Float32Array)), first)];
}
