// What every rank does and checks, in a world of any size. As a program it runs them all, and prints each that passes.
import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

import fc from 'fast-check';
import * as sycl from 'sycl-node';
import * as mpi from 'sycl-node/mpi';

import { trapInWebAssembly } from '../support/trap.js';

const sequence = (length, valueAt = (i) => i) => Array.from({ length }, (_, i) => valueAt(i));
const same = (array, values) => assert.deepEqual([...array], [...values]);
const invalid = (message) => ({ name: 'SyclError', code: 'invalid', message });

/** Each form of data, made of some values. A column lies among -1s, which must stay. */
const forms = {
  array: (q, values) => Int32Array.from(values),
  shared: (q, values) => Object.assign(sycl.mallocShared(Int32Array, values.length, q), values),
  device(q, values) {
    const memory = sycl.mallocDevice(Int32Array, values.length, q);
    q.memcpy(memory, Int32Array.from(values)).waitSync();
    return memory;
  },
  buffer: (q, values) => new sycl.Buffer(Int32Array.from(values)),
  column(q, values) {
    const buffer = new sycl.Buffer(Int32Array.from(values.flatMap((value) => [-1, value, -1])), [
      values.length,
      3,
    ]);
    return { buffer, offset: [0, 1], range: [values.length, 1] };
  },
};

async function read(q, data, length) {
  const isColumn = 'range' in data && 'buffer' in data;
  const values = new Int32Array(isColumn ? 3 * length : length);
  await q.memcpy(values, isColumn ? data.buffer : data).wait();
  if (!isColumn) return [...values];
  assert.ok(values.every((value, i) => i % 3 === 1 || value === -1));
  return [...values.filter((_, i) => i % 3 === 1)];
}

const needsPeers = 'collectives that disagree fail on every rank, and touch nothing';

const scenarios = {
  async 'each form of data goes to each other form, and a short message leaves the rest'({
    world,
    q,
    next,
    previous,
  }) {
    for (const from of Object.values(forms)) {
      for (const to of Object.values(forms)) {
        const into = to(q, [9, 9, 9]);
        await world.sendReceive(q, from(q, [world.rank, 7]), next, into, previous).wait();
        same(await read(q, into, 3), [previous, 7, 9]);
      }
    }
  },

  async 'collectives take each form of data'({ world, q }) {
    const { rank, size } = world;
    const [root, all] = [size - 1, sequence(2 * size)];
    const own = [2 * rank, 2 * rank + 1];
    for (const form of Object.values(forms)) {
      const [told, sum, part] = sequence(3, () => form(q, own));
      const [gathered, everywhere] = sequence(2, () =>
        form(
          q,
          sequence(2 * size, () => 0),
        ),
      );
      world.broadcast(q, told, root);
      world.allReduce(q, sum, sum, 'plus');
      world.scatter(
        q,
        rank === root
          ? form(
              q,
              all.map((i) => 10 * i),
            )
          : null,
        part,
        root,
      );
      world.gather(q, form(q, own), rank === root ? gathered : null, root);
      world.allGather(q, form(q, own), everywhere);
      await q.wait();
      same(await read(q, told, 2), [2 * root, 2 * root + 1]);
      same(await read(q, sum, 2), [size * (size - 1), size * size]);
      same(
        await read(q, part, 2),
        own.map((i) => 10 * i),
      );
      if (rank === root) same(await read(q, gathered, 2 * size), all);
      same(await read(q, everywhere, 2 * size), all);
    }
  },

  async 'each operator works on each type as JavaScript does'({ world, q }) {
    const operators = {
      plus: (a, b) => a + b,
      multiplies: (a, b, isFloat) => (isFloat || typeof a === 'bigint' ? a * b : Math.imul(a, b)),
      minimum: (a, b) => (typeof a === 'bigint' ? (a < b ? a : b) : Math.min(a, b)),
      maximum: (a, b) => (typeof a === 'bigint' ? (a > b ? a : b) : Math.max(a, b)),
      bit_and: (a, b) => a & b,
      bit_or: (a, b) => a | b,
      bit_xor: (a, b) => a ^ b,
      logical_and: (a, b) => Number(a != 0 && b != 0), // eslint-disable-line eqeqeq
      logical_or: (a, b) => Number(a != 0 || b != 0), // eslint-disable-line eqeqeq
    };
    const integers = [Int8Array, Uint8Array, Int16Array, Uint16Array, Int32Array, Uint32Array];
    for (const Type of [...integers, BigInt64Array, BigUint64Array, Float32Array, Float64Array]) {
      const cast = Type.name.startsWith('Big') ? BigInt : Number;
      const isFloat = Type.name.startsWith('Float');
      const valuesOf = (rank) =>
        Type.from(
          [100 + rank, 1 - 2 * rank, rank, ...(isFloat ? [rank === 1 ? NaN : 2, rank % 2 ? -0 : 0] : [])],
          cast,
        );
      for (const [name, combine] of Object.entries(operators)) {
        if (isFloat && name.startsWith('bit')) continue;
        const result = valuesOf(0);
        await world.allReduce(q, valuesOf(world.rank), result, name).wait();
        const expected = sequence(world.size, valuesOf).reduce((a, b) =>
          a.map((x, i) => cast(combine(x, b[i], isFloat))),
        );
        assert.deepEqual([...result], [...expected], `${name} of ${Type.name}`);
      }
    }
  },

  async 'an input may overlap an output'({ world, q, next, previous }) {
    const long = new Int32Array(100_001).fill(world.rank);
    await world.sendReceive(q, long.subarray(1), next, long.subarray(0, -1), previous).wait();
    same([long[0], long.at(-2), long.at(-1)], [previous, previous, world.rank]);
    const all = new Int32Array(world.size).fill(world.rank);
    await world.allGather(q, all.subarray(world.rank, world.rank + 1), all).wait();
    same(all, sequence(world.size));
  },

  async 'messages match by their submits, in whatever order they become ready'({ world, q, next, previous }) {
    const message = fc.record({ tag: fc.constantFrom(0, 1, 32767), length: fc.constantFrom(0, 1, 30_000) });
    // All ranks draw the same programs, and each its own delays.
    for (const program of fc.sample(fc.array(message, { minLength: 1 }), { seed: 21, numRuns: 20 })) {
      const delays = fc.sample(fc.nat(4), { seed: world.rank + program.length, numRuns: 3 * program.length });
      const late = () => ((delay) => q.hostTask(() => setTimeout(delay)))(delays.pop());
      const checks = program.map(({ tag, length }, index) => {
        const [into, sum] = [new Int32Array(length), Int32Array.of(index)];
        world.send(q, new Int32Array(length).fill(index), next, { tag, dependsOn: late() });
        world.receive(q, into, previous, { tag, dependsOn: late() });
        world.allReduce(q, sum, sum, 'plus', { dependsOn: late() });
        return () => assert.ok(into.every((value) => value === index) && sum[0] === index * world.size);
      });
      await q.wait();
      for (const check of checks) check();
    }
  },

  async 'a message that is held does not hold up a later one of its tag'({ world, q, next, previous }) {
    const [first, second] = [new Int32Array(1), new Int32Array(1)];
    world.receive(q, first, previous);
    const arrived = world.receive(q, second, previous);
    world.send(q, Int32Array.of(1), next, { dependsOn: arrived });
    world.send(q, Int32Array.of(2), next);
    await q.wait();
    same([first[0], second[0]], [1, 2]);
  },

  async 'the order holds when more are pending than a tag has numbers'({ world, q, next, previous }) {
    const count = 9000;
    const [values, into] = [Int32Array.from(sequence(count)), new Int32Array(count)];
    const late = q.hostTask(() => setTimeout(20));
    for (let i = 0; i < count; i++) {
      world.send(q, values.subarray(i, i + 1), next, { tag: 5, dependsOn: i < 3 ? late : [] });
      world.receive(q, into.subarray(i, i + 1), previous, { tag: 5 });
    }
    await q.wait();
    same(into, values);
  },

  async 'a halo follows the kernel that wrote its edge, and only the region moves'({
    world,
    q,
    next,
    previous,
  }) {
    const grid = new sycl.Buffer(Int32Array, [4, 8], { name: 'grid' });
    const column = (index) => ({ offset: [0, index], range: [4, 1] });
    const trace = sycl.startTrace();
    const add = (index, by) =>
      q.submit((h) => {
        const cells = grid.getAccess(h, 'read_write', column(index));
        h.parallelFor(4, { cells, by }, (r, { cells, by }) => void (cells[r][0] += by + r));
      });
    const wrote = add(1, 10 * world.rank);
    const halo = world.sendReceive(
      q,
      { buffer: grid, ...column(1) },
      next,
      { buffer: grid, ...column(7) },
      previous,
    );
    const inner = add(4, 1);
    const used = add(7, 100);
    await q.wait();
    trace.stop();
    same(
      trace.edges.map(({ from, to }) => `${from} ${to}`),
      [`${wrote.id} ${halo.id}`, `${halo.id} ${used.id}`],
    );
    assert.ok(inner.id > halo.id && trace.transfers.every(({ bytes }) => bytes === 16));
    const { kind, name } = trace.commands.find(({ id }) => id === halo.id);
    same(
      [kind, name],
      ['message', `send of 16 bytes to rank ${next}, receive of 16 bytes from rank ${previous}`],
    );
    assert.match(trace.toChromeTrace(), /"cat":"message"/);
    const cells = await grid.getHostAccess('read', column(7));
    same(
      cells.data,
      sequence(4, (r) => 10 * previous + 100 + 2 * r),
    );
    cells.release();
  },

  async 'a receive does not hold up the event loop'({ world, q, next, previous }) {
    const into = new Int32Array(1);
    const received = world.receive(q, into, previous);
    await setTimeout(20);
    assert.equal(received.status, 'running');
    await world.barrier(q).wait();
    world.send(q, Int32Array.of(3), next);
    await received.wait();
    same(into, [3]);
  },

  async 'a blocking wait, or asking in a loop, also starts the sends that are behind kernels'({
    world,
    q,
    next,
    previous,
  }) {
    for (const wait of [
      (event) => event.waitSync(),
      (event) => {
        while (event.status !== 'complete');
      },
    ]) {
      const [value, into] = [sycl.mallocShared(Int32Array, 1, q), new Int32Array(1)];
      const wrote = q.parallelFor(1, { value }, (i, { value }) => void (value[i] = 6));
      world.send(q, value, next, { dependsOn: wrote });
      wait(world.receive(q, into, previous));
      same(into, [6]);
    }
    world.send(q, new Int32Array(1), next, { dependsOn: q.hostTask(() => {}) });
    const received = world.receive(q, new Int32Array(1), previous, { tag: 1 });
    assert.throws(() => received.waitSync(), invalid(/would never end.*host task/));
    world.receive(q, new Int32Array(1), previous);
    await world.barrier(q).wait();
    world.send(q, new Int32Array(1), next, { tag: 1 });
  },

  async 'an in-order queue orders messages with its other commands'({
    world,
    q: { device },
    next,
    previous,
  }) {
    const q = new sycl.Queue(device, { inOrder: true });
    const [values, into] = sequence(2, () => sycl.mallocDevice(Int32Array, 3, q));
    const result = new Int32Array(3);
    q.fill(values, world.rank);
    world.sendReceive(q, values, next, into, previous);
    q.parallelFor(3, { into }, (i, { into }) => void (into[i] += i));
    await q.memcpy(result, into).wait();
    same(
      result,
      sequence(3, (i) => previous + i),
    );
  },

  async 'a message that is longer than its receiver is an asynchronous error'({ world, q, next, previous }) {
    for (const length of [3, 100_000]) {
      for (const form of Object.values(forms)) {
        const sent = world.send(q, new Int32Array(length), next);
        const received = world.receive(q, form(q, [1, 2]), previous);
        await assert.rejects(
          received.wait(),
          invalid(/from rank \d is longer than its receiver, which has 8 bytes/),
        );
        await sent.wait();
      }
    }
  },

  async [needsPeers]({ world, q }) {
    const isFirst = world.rank === 0;
    const data = new Int32Array(isFirst ? 100_000 : 2).fill(world.rank);
    const two = data.subarray(0, 2);
    await assert.rejects(world.broadcast(q, data, 0).wait(), invalid(/another length on some rank/));
    for (const submit of [
      () => (isFirst ? world.barrier(q) : world.broadcast(q, two, 0)),
      () => world.broadcast(q, two, world.rank),
      () => world.broadcast(q, isFirst ? new Float32Array(2) : two, 0),
      () => world.allReduce(q, two, two, isFirst ? 'plus' : 'maximum'),
    ]) {
      await assert.rejects(submit().wait(), invalid(/met another collective/));
    }
    same(two, [world.rank, world.rank]);
  },

  async 'a rank of null is nobody'({ world, q }) {
    const data = Int32Array.of(4);
    world.send(q, data, null);
    world.receive(q, data, null);
    await world.sendReceive(q, data, null, data, null).wait();
    same(data, [4]);
  },

  async 'mistakes throw at the call, and spoil no order'({ world, q, next, previous }) {
    const [one, two, float] = [new Int32Array(1), new Int32Array(2), new Float32Array(1)];
    const tooMany = new Int32Array(world.size + 1);
    const freed = sycl.mallocDevice(Int32Array, 1, q);
    sycl.free(freed);
    for (const [call, message] of [
      [() => world.send(q, one, world.size), /destination must be a rank from 0 to \d, or null/],
      [() => world.receive(q, one, -1), /source must be a rank/],
      [() => world.send(q, one), /but is undefined/],
      [() => world.sendReceive(q, one, next, one, 0.5), /source must be a rank/],
      [() => world.broadcast(q, one, null), /root must be a rank/],
      [() => world.send(q, [1], next), /must be USM, a typed array, a buffer or/],
      [() => world.send(q, freed, next), /freed/],
      [() => world.send(one, next), /must be a Queue/],
      [() => world.send(q, one, next, { tag: 32768 }), /tag must be/],
      [() => world.send(q, one, next, { after: [] }), /no option 'after'/],
      [
        () => world.send(q, { buffer: new sycl.Buffer(two), offset: 1, range: 2 }, next),
        /does not lie within/,
      ],
      [() => world.send(q, { buffer: new sycl.Buffer(two), length: 1 }, next), /no option 'length'/],
      [() => world.allReduce(q, one, two, 'plus'), /must have the length 1, as its input has, but has 2/],
      [() => world.allReduce(q, one, float, 'plus'), /does not convert/],
      [() => world.allReduce(q, one, one, 'sum'), /one of 'plus'/],
      [() => world.allReduce(q, float, float, 'bit_or'), /for integers/],
      [() => world.allGather(q, one, tooMany), /output of allGather must have/],
      [() => world.scatter(q, tooMany, one, world.rank), /input of scatter must have/],
      [() => world.gather(q, one, null, world.rank), /but is null/],
      [() => new sycl.CommandGraph(q).record(() => world.barrier(q)), /cannot record a message/],
      [
        () =>
          world.send(
            q,
            one,
            next,
            q.hostTask(() => {}),
          ),
        /{ dependsOn }/,
      ],
      [() => new mpi.World(), /no public constructor/],
    ]) {
      assert.throws(call, invalid(message));
    }
    await world.sendReceive(q, Int32Array.of(8), next, one, previous).wait();
    same(one, [8]);
  },

  async 'there is one world, on one machine, and WebAssembly still traps'({ world }) {
    assert.equal(await mpi.init(), world);
    assert.equal(world.localRank, world.rank);
    assert.equal(trapInWebAssembly(), 'RuntimeError');
  },
};

export const scenariosFor = (size) =>
  Object.entries(scenarios).filter(([title]) => size > 1 || title !== needsPeers);

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const world = await mpi.init();
  const q = new sycl.Queue(world.localDeviceSelector());
  const [next, previous] = [1, world.size - 1].map((step) => (world.rank + step) % world.size);
  for (const [title, scenario] of scenariosFor(world.size)) {
    await scenario({ world, q, next, previous });
    await q.wait();
    await world.barrier(q).wait();
    console.log(`${title}: ${world.rank} of ${world.size}`);
  }
}
