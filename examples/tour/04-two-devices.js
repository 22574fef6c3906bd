// Two devices work on halves of one buffer at once. With only one installed, the host device is the other.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';

const [first, second = sycl.Device.select(sycl.filterSelector('host'))] = sycl.Device.getDevices();
const half = 512;
const data = new Int32Array(2 * half);
const buffer = new sycl.Buffer(data);

[first, second].forEach((device, part) => {
  const start = part * half;
  // The ranges do not overlap, so neither command waits for the other.
  new sycl.Queue(device).submit((h) => {
    const squares = buffer.getAccess(h, 'write', { offset: start, range: half });
    h.parallelFor(half, (i) => (squares[i] = (start + i) * (start + i)));
  });
});

await buffer.dispose();
assert(data.every((square, i) => square === i * i));
console.log(`${first.name} and ${second.name} each did half.`);
