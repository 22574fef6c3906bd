// A kernel is a function that runs once for each index, on a device. The object before it lists what it sees.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

const q = new sycl.Queue();
const shifted = new TextEncoder().encode('Ifmmp-!xpsme"');

// Shared memory is a typed array that the device can reach too.
const text = sycl.mallocShared(Uint8Array, shifted.length, q);
text.set(shifted);
await q.parallelFor(text.length, { text }, (i, { text }) => (text[i] -= 1)).wait();

const greeting = new TextDecoder().decode(text);
assert.equal(greeting, 'Hello, world!');
console.log(greeting, 'from', q.device.name);
