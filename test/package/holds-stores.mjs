// Node lets an array be transferred while a command has it, by way of a function of V8's that any release might lose.
import * as sycl from 'sycl-node';

const q = new sycl.Queue();
const array = new Int32Array(2 ** 20).fill(1);
const copied = q.memcpy(sycl.mallocDevice(Int32Array, array.length, q), array);
structuredClone(array.buffer, { transfer: [array.buffer] });
await copied.wait();
if (array.length > 0) throw new Error('The array could not be transferred.');
