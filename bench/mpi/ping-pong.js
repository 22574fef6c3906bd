// The same as ping-pong.c. Each message is awaited.
import assert from 'node:assert/strict';

import * as sycl from 'sycl-node';
import * as mpi from 'sycl-node/mpi';

import { median, seconds } from '../harness.js';

const [bytes, trips, batches] = process.argv.slice(2).map(Number);
const world = await mpi.init();
const { rank } = world;
const q = new sycl.Queue();
const data = new Uint8Array(bytes).fill(1);

async function batch() {
  for (let trip = 0; trip < trips; trip++) {
    if (rank === 0) await world.send(q, data, 1).wait();
    await world.receive(q, data, 1 - rank).wait();
    data[bytes - 1]++;
    if (rank === 1) await world.send(q, data, 0).wait();
  }
}

const times = [];
for (let i = 0; i < 2 * batches; i++) times.push((await seconds(batch)) / (2 * trips));
if (rank === 0) {
  assert.equal(data[bytes - 1], (1 + 4 * batches * trips) % 256);
  console.log(`${median(times.slice(batches))}`);
}
