// Drives the example server from 50 clients, checks every answer, and watches its memory and its event loop.
import { fork } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';

import { Clients, kernelCount, makeJobs } from './clients.js';

const seconds = Number(process.argv[2] ?? 600);
if (!(seconds > 0)) throw new RangeError('Usage: scripts/soak [seconds]');
const clientCount = 50;
/** A shorter run cannot tell growth from warming up. */
const judgesMemory = seconds >= 180;
const allowedGrowth = 1.05;

const checksum = (bytes) => createHash('sha1').update(bytes).digest('base64');
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const jobs = makeJobs(checksum);

async function drive(kind, duration) {
  const server = fork(new URL('server.js', import.meta.url), [kind]);
  const ending = once(server, 'exit').then(([code, signal]) => signal ?? code);
  const crash = ending.then((how) => Promise.reject(new Error(`The server ended with ${how}.`)));
  const reply = async () => (await Promise.race([once(server, 'message'), crash]))[0];
  const report = () => (server.send('report'), reply());
  const clients = new Clients((await reply()).port, checksum);

  // A driver keeps each kernel that it has built, so a long run builds them all before its clock starts.
  const built = performance.now();
  const firstUses = judgesMemory ? jobs.slice(0, kernelCount) : [];
  const useEach = async () => {
    while (firstUses.length > 0) await clients.sendGood(firstUses.pop());
  };
  await Promise.all(Array.from({ length: clientCount }, useEach));
  const warmUp = { seconds: (performance.now() - built) / 1000, ...(await report()) };

  const [start, earlier, samples] = [performance.now(), clients.answers, []];
  const isOver = () => performance.now() - start > 1000 * duration;
  const watch = async () => {
    while (!isOver()) samples.push(await sleep(1000).then(report));
  };
  await Promise.all([
    watch(),
    ...Array.from({ length: clientCount }, (_, k) => clients.run(k + 2, jobs, isOver)),
  ]);
  const rate = (1000 * (clients.answers - earlier)) / (performance.now() - start);
  clients.close();
  server.disconnect();
  if ((await ending) !== 0) await crash;
  return { clients, rate, warmUp, samples, stall: Math.max(...samples.map(({ stall }) => stall)) };
}

const ours = await drive('sycl', seconds);
const plain = await drive('plain', Math.min(60, seconds / 4));

const { answers, refusals, hangUps } = ours.clients;
console.log(
  `${answers} right answers, ${refusals} bad requests and ${hangUps} dropped connections in ${seconds} s`,
);
for (const [name, { rate, stall }] of Object.entries({ 'sycl-node': ours, 'plain JavaScript': plain }))
  console.log(
    `${name.padEnd(17)} ${rate.toFixed(0).padStart(5)} requests/s, longest stall ${stall.toFixed(0)} ms`,
  );

if (judgesMemory) {
  console.log(
    `Building ${kernelCount} kernels took ${ours.warmUp.seconds.toFixed(0)} s, longest stall ${ours.warmUp.stall.toFixed(0)} ms`,
  );
  const megabytes = ours.samples.map((sample) => sample.megabytes);
  const [early, late] = [median(megabytes.slice(60, 120)), median(megabytes.slice(-60))];
  console.log(
    `Resident memory: ${early.toFixed(0)} MiB in the second minute, ${late.toFixed(0)} MiB in the last`,
  );
  if (late > early * allowedGrowth) throw new Error('Memory grew.');
}
