// Objects, classes and absent values in kernels, against plain JavaScript.
import test from 'ava';
import * as sycl from 'sycl-node';

import { device, queue, refusal, sequence } from '../support/device.js';
import { checkOnPairs, functionFrom } from '../support/run-kernel.js';
import { lanesIn, testOnVectors } from '../support/vectors.js';

class Shape {
  static unit = 2;
  #calls = 0;
  sides = 0;

  constructor(size) {
    this.size = size;
  }

  static doubled(size) {
    return new this(size * Shape.unit);
  }

  get calls() {
    return this.#count();
  }

  set width(value) {
    this.size = value / 2;
  }

  area() {
    return this.size;
  }

  #count() {
    return ++this.#calls;
  }
}

class Square extends Shape {
  sides = 4;

  area() {
    return super.area() ** 2;
  }
}

function Point(x, y) {
  this.x = x;
  this.y = y;
}
Point.prototype.norm = function () {
  return Math.abs(this.x) + Math.abs(this.y);
};

test('literals, patterns and spread', (t) =>
  checkOnPairs(t, [
    (a, b) => ({ a, inner: { b } }).inner.b + a,
    (a, b) => {
      const { x, y = 7, ...rest } = { x: a, z: b, w: 2 };
      return x + y * rest.z + Object.keys(rest).length;
    },
    (a, b) => Object.values({ ...{ x: a, y: 1 }, y: b }).reduce((sum, each) => 10 * sum + each),
    (a, b) => {
      const counter = {
        count: a,
        add(by) {
          this.count += by;
          return this;
        },
        get twice() {
          return 2 * this.count;
        },
      };
      return counter.add(b).add(1).twice;
    },
    (a, b) => {
      const point = { x: a, y: b };
      let sum = 0;
      for (const key in point) sum = 10 * sum + point[key];
      for (const [key, value] of Object.entries(point)) sum += key === 'y' ? value : 0;
      return sum + point[a > b ? 'x' : 'y'];
    },
    (a, b) => {
      const point = Object.assign({ x: 1 }, { y: a });
      if (b > 1) delete point.x;
      return ('x' in point ? 10 : 20) + point.y;
    },
  ]));

test('classes, from outside and within', (t) =>
  checkOnPairs(t, [
    (a, b) => (a > b ? new Square(a) : new Shape(b)).area(),
    (a) => Square.doubled(a).area() + Square.doubled(a).sides,
    (a, b) => {
      const shape = b & 1 ? new Square(a) : new Shape(a);
      shape.width = 6 * b;
      return shape.calls + 10 * shape.calls + shape.size + (shape instanceof Square ? 100 : 0);
    },
    (a, b) => new Point(a, b).norm() + Point.prototype.norm.call({ x: 1, y: a }),
    (a, b) => {
      class Cube extends Square {
        area() {
          return 6 * super.area() + b;
        }
      }
      return new Cube(a).area();
    },
    (a, b) => Point.prototype.norm.bind({ x: a, y: b })() + Math.max.apply(null, [a, b]),
  ]));

test('a variable holds one object or another, with identity and aliasing', (t) =>
  checkOnPairs(t, [
    (a, b) => {
      const [p, q] = [{ v: a }, { v: b }];
      const chosen = a > b ? p : q;
      chosen.v += 10;
      return 100 * p.v + q.v + (chosen === p ? 0.5 : 0);
    },
    (a, b) => {
      let [front, back] = [{ v: 1 }, { v: 2 }];
      const first = front;
      for (let k = 0; k < a; k++) {
        back.v = front.v + b;
        [front, back] = [back, front];
      }
      return 100 * first.v + front.v;
    },
    (a, b) => {
      let best = null;
      for (let k = 0; k < a; k++) if (!best || (k * b) % 4 > best.score) best = { k, score: (k * b) % 4 };
      return best ? best.k : -1;
    },
  ]));

test('a loop of any length keeps the best of the objects that it makes', (t) => {
  const nearer = (p, q) => (p.distance <= q.distance ? p : q);
  const samples = Int32Array.from(sequence(1000, (k) => (k * k) % 101));
  return checkOnPairs(t, [
    (a) =>
      samples.reduce((best, x, k) => (x % (a + 7) > best.x ? { x: x % (a + 7), k } : best), { x: 0, k: -1 })
        .k,
    (a, b) => {
      let hit = { distance: 99, at: { k: 0 }, pair: [0, 0] };
      for (let k = 0; k < samples.length; k++)
        hit = nearer(hit, { distance: Math.abs(samples[k] - 9 * a), at: { k }, pair: [k & 1, b] });
      return hit.at.k + hit.pair[0] * hit.pair[1];
    },
  ]);
});

test('null, undefined, and values of several kinds', (t) =>
  checkOnPairs(t, [
    (a, b) => (a > 1 ? { inner: b > 1 ? { v: b } : null } : undefined)?.inner?.v ?? -1,
    (a) => {
      let v;
      if (a > 1) v = a > 2 ? a : true;
      return typeof v === 'number' ? v : typeof v === 'boolean' ? 10 : 20;
    },
    (a) => (a > 1 ? 5 : a > 0 ? null : undefined) + 1,
    (a, b) => {
      const options = { scale: a > 1 ? a : null };
      options.scale ??= b;
      return options.scale + (options.shift?.(3) ?? 0);
    },
    (a, b) => (a ? Math.min : Math.max)(a, b),
    (a) => ({ 1: 10, '-2': 20, name: 5 })[a] ?? -1,
    (a) => ({ low: 1, high: 2 })[a > 1 ? 'high' : 'low'],
  ]));

test('a dead branch may hold anything', (t) =>
  checkOnPairs(t, [
    (a) => {
      if (typeof a !== 'number') throw new TypeError(`${JSON.stringify(a)} is no number`);
      return Array.isArray(a) ? new Map(a).size : a;
    },
    (a) => {
      const power = (x, n) => (n === 0 ? 1 : x * power(x, n - 1));
      return power(a, 3);
    },
    functionFrom(
      '(a) => { let v = 0; try { v = a; return v; } catch { return eval("1"); } finally { v++; } }',
    ),
  ]));

test('under checkBounds, a property of null is an error', async (t) => {
  const checking = new sycl.Queue(device, { checkBounds: true });
  const out = new Int32Array(4);
  const event = checking.parallelFor(4, (i) => void (out[i] = (i < 3 ? { v: i } : null).v));
  await t.throwsAsync(event.wait(), refusal('kernel', /null/));
});

test('a method can wait at a barrier', async (t) => {
  class Team {
    constructor(group) {
      this.group = group;
    }

    total(x) {
      const add = () => sycl.reduceOverGroup(this.group, x, 'plus');
      return add();
    }
  }
  const out = new Int32Array(8);
  await queue
    .parallelFor(new sycl.NdRange(8, 4), (item) => {
      const [i] = item.globalId;
      out[i] = new Team(item.group).total(i);
    })
    .wait();
  t.deepEqual(
    [...out],
    sequence(8, (i) => (i < 4 ? 6 : 22)),
  );
});

testOnVectors('objects become scalars, so their kernel is vector code with no array of its own', (t) => {
  const x = new Float32Array(64);
  const source = sycl.kernelSource(queue, 64, (i) => {
    x[i] = [new Square(x[i]), new Shape(2)].map((shape) => shape.area()).reduce((a, b) => a + b);
  });
  t.true(lanesIn(source) > 1);
  t.notRegex(source.slice(source.indexOf('kernel void')), /\w \w+\[\d+\];/);
});
