// Prints the seconds that the tenth sum of a new process takes. Arguments: "reduce" or "plain", and the length.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';
import { reduce } from 'sycl-node/algorithms';

import { plainSum, seconds } from './harness.js';

const [contender, length] = process.argv.slice(2);
const queue = new sycl.Queue();
const values = sycl.mallocShared(Float32Array, Number(length), queue).fill(0.25);

let [time, sum] = [0, 0];
for (let call = 0; call < 10; call++) {
  time = await seconds(
    async () => (sum = contender === 'plain' ? plainSum(values) : await reduce(queue, values)),
  );
  assert.equal(sum, values.length / 4);
}
console.log(time);
