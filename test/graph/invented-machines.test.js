// The graph alone, on machines that exist only here: memory is an array of version numbers, and commands
// end in any order that the edges allow.
import assert from 'node:assert/strict';

import test from 'ava';
import fc from 'fast-check';

import { Command } from '../../out/graph/command.js';
import { describeCommand } from '../../out/graph/description.js';
import { submit } from '../../out/graph/submit.js';
import { Tracker } from '../../out/graph/tracker.js';
import { box, rowsOf } from '../../out/support/region.js';

const side = 4;
const size = side ** 3;
const never = -1;

const extent = fc
  .tuple(fc.nat(side - 1), fc.nat(side - 1))
  .map(([a, b]) => [Math.min(a, b), Math.abs(a - b) + 1]);
const axis = fc.oneof(fc.constant([0, side]), extent);
const regions = fc.tuple(axis, axis, axis).map(([[z, slices], [y, rows], [x, rowBytes]]) =>
  box({
    offset: (z * side + y) * side + x,
    rowBytes,
    rows,
    slices,
    rowPitch: side,
    slicePitch: side * side,
  }),
);
const accesses = fc.record({
  buffer: fc.nat(1),
  region: regions,
  mode: fc.constantFrom('read', 'read', 'write', 'read_write', 'no_init'),
});
const steps = fc.oneof(
  {
    weight: 3,
    arbitrary: fc.record({ place: fc.nat(), accesses: fc.array(accesses, { minLength: 1, maxLength: 3 }) }),
  },
  { weight: 2, arbitrary: fc.record({ finish: fc.array(fc.nat(), { minLength: 1, maxLength: 6 }) }) },
);
const programs = fc.record({
  devices: fc.integer({ min: 1, max: 3 }),
  steps: fc.array(steps, { maxLength: 60, size: 'max' }),
});

const bytesOf = (region) =>
  rowsOf(region).flatMap(({ offset, rowBytes }) => Array.from({ length: rowBytes }, (_, i) => offset + i));

function conflict(a, b) {
  return a.uses.some((x) =>
    b.uses.some(
      (y) => x.buffer === y.buffer && (x.writes || y.writes) && x.bytes.some((i) => y.bytes.includes(i)),
    ),
  );
}

class Machine {
  running = [];
  nodes = new Map();

  constructor(devices) {
    this.places = Array.from({ length: devices + 1 }, (_, i) => ({ name: `place ${i}`, isHost: i === 0 }));
    // The first buffer has contents from the start, and the second has none.
    this.buffers = [0, never].map((version) => this.#buffer(version));
  }

  #buffer(version) {
    const [host] = this.places;
    const perPlace = (valueAt) =>
      new Map(this.places.map((place) => [place, Array(size).fill(valueAt(place))]));
    const buffer = {
      name: 'buffer',
      latest: Array(size).fill(version),
      // What each place holds now, and whether it will hold the latest once all that is submitted has run.
      memory: perPlace((place) => (place === host && version !== never ? version : 'garbage')),
      current: perPlace((place) => place === host && version !== never),
      staging: () => host,
      commandFor: (transfer) => this.#transfer(buffer, transfer),
    };
    buffer.tracker = new Tracker(size, version === never ? undefined : host);
    return buffer;
  }

  #command(node, effect, parts = {}) {
    const host = { start: (end) => this.running.push(() => [effect(), end()]) };
    const command = new Command(describeCommand({ ...parts, host }));
    this.nodes.set(command, Object.assign(node, { command }));
    return command;
  }

  #transfer(buffer, transfer) {
    const { from, to, region } = transfer;
    const bytes = bytesOf(region);
    for (const i of bytes) {
      assert(!buffer.current.get(to)[i], 'a transfer moves a byte that is not stale');
      assert(this.wanted.get(buffer).has(i), 'a transfer moves a byte that nobody asked for');
      assert(
        from ? buffer.current.get(from)[i] : buffer.latest[i] === never,
        'a transfer has a stale source',
      );
      assert(to === this.place || (to.isHost && !buffer.current.get(this.place)[i]), 'a needless detour');
      buffer.current.get(to)[i] = true;
    }
    const move = () => {
      for (const i of bytes) buffer.memory.get(to)[i] = from ? buffer.memory.get(from)[i] : never;
    };
    return this.#command({}, move, { kind: 'transfer', ignoresOtherFailures: true });
  }

  submit(step) {
    const place = (this.place = this.places[step.place % this.places.length]);
    const version = this.nodes.size + 1;
    const uses = step.accesses.map(({ buffer: index, region, mode }) => {
      const buffer = this.buffers[index];
      const bytes = bytesOf(region);
      const flags = {
        reads: mode.startsWith('read'),
        writes: mode !== 'read',
        keepsContents: mode !== 'no_init',
      };
      const expected = bytes.map((i) => buffer.latest[i]);
      return { buffer, bytes, expected, tracker: buffer.tracker, region, location: place, ...flags };
    });
    const kept = uses.filter((use) => use.keepsContents);
    this.wanted = new Map(
      this.buffers.map((buffer) => [
        buffer,
        new Set(kept.flatMap((use) => (use.buffer === buffer ? use.bytes : []))),
      ]),
    );
    const written = uses.filter((use) => use.writes);
    const run = () => {
      for (const { buffer, bytes, expected } of kept) {
        assert.deepEqual(
          bytes.map((i) => buffer.memory.get(place)[i]),
          expected,
        );
      }
      for (const { buffer, bytes } of written) for (const i of bytes) buffer.memory.get(place)[i] = version;
    };
    const node = { uses };
    const known = this.nodes.size;
    submit(this.#command(node, run), { accesses: uses, events: [] });
    for (const added of [...this.nodes.values()].slice(known)) {
      added.direct = added.command.dependencies.map((dependency) => this.nodes.get(dependency));
    }
    for (const { buffer, bytes } of written) {
      for (const i of bytes) {
        buffer.latest[i] = version;
        for (const [other, current] of buffer.current) current[i] = other === place;
      }
    }
    return node;
  }

  finish(choice) {
    this.running.splice(choice % this.running.length, 1)[0]?.();
  }
}

/** The unfinished user commands that can be reached from a node by steps to `next(node)`. */
function reachable(node, next) {
  const seen = new Set(next(node));
  for (const each of seen) for (const further of next(each)) seen.add(further);
  return [...seen]
    .filter(({ uses, command }) => uses && !command.isDone)
    .map(({ command }) => command.id)
    .sort();
}

test('conflicting pairs are ordered, no others are, and only stale bytes move', (t) => {
  let orderedPairs = 0;
  const property = fc.property(programs, (program) => {
    const machine = new Machine(program.devices);
    const submitted = [];
    for (const step of program.steps) {
      for (const choice of step.finish ?? []) machine.finish(choice);
      if (step.finish) continue;
      const node = machine.submit(step);
      node.conflicts = submitted.filter((earlier) => conflict(earlier, node));
      submitted.push(node);
      const ordered = reachable(node, ({ direct }) => direct);
      assert.deepEqual(
        ordered,
        reachable(node, ({ conflicts }) => conflicts),
      );
      orderedPairs += ordered.length;
    }
    while (machine.running.length > 0) machine.finish(machine.running.length - 1);
    assert([...machine.nodes.keys()].every((command) => command.isDone));
  });
  fc.assert(property, { seed: 3, numRuns: 500 });
  t.true(orderedPairs > 10_000);
});
