// A kernel is a function that runs once for each index, on a device. It sees the variables around it.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

const q = new sycl.Queue();
const text = new TextEncoder().encode('Ifmmp-!xpsme"');

await q.parallelFor(text.length, (i) => (text[i] -= 1)).wait();

const greeting = new TextDecoder().decode(text);
assert.equal(greeting, 'Hello, world!');
console.log(greeting, 'from', q.device.name);
