/* eslint no-fallthrough: off, no-useless-assignment: off -- Kernels must get these right too. */
import test from 'ava';
import * as sycl from 'sycl-node';

import { runProgram } from '../support/child.js';
import { contents, queue, sequence } from '../support/device.js';
import { allPairs, checkAgainstJavaScript, checkCases, runKernel } from '../support/run-kernel.js';

const smallNumbers = { inputs: allPairs(Int32Array, [0, 1, 2, 3, 5, 8, -4]), storeIn: [Float32Array] };

test('loops, labels, switch and early return', (t) =>
  checkCases(t, smallNumbers, [
    (a, b) => {
      let total = 0;
      for (let low = 0, high = a; low < high; low++, high--) total += low * b + high;
      return total;
    },
    (a) => {
      let steps = 0;
      for (let n = Math.abs(a) + 1; n !== 1; steps++) n = n % 2 ? 3 * n + 1 : n / 2;
      return steps;
    },
    (a, b) => {
      let total = 0;
      do {
        if (a === b) continue;
        total += a;
      } while (--a > 0);
      return total;
    },
    (a, b) => {
      let total = 0;
      rows: for (let row = 0; row < 6; row++) {
        let column = 0;
        while (column++ < 6) {
          if (column === a) continue rows;
          if (row === b) break rows;
          if (column > row) break;
          total += row * column;
        }
        total += 100;
      }
      return total;
    },
    (a, b) => {
      found: {
        if (a > b) break found;
        a = b * 2;
      }
      return a;
    },
    (a, b) => {
      let total = 0;
      switch (a) {
        case 0:
        case 1:
          total += 1;
        default:
          total += 10;
        case b:
          total += 100;
          break;
        case -4:
          return -1;
      }
      return total;
    },
    (a, b) => {
      let total = 0;
      for (let n = 0; n < 6; n++) {
        switch (true) {
          case n === a:
            continue;
          case n > b:
            break;
          default:
            total *= 2;
        }
        total++;
      }
      return total;
    },
    (a, b) => {
      for (let n = 0; ; n++) {
        for (let m = 0; m < n; m++) if (n * m > a + b) return n * 10 + m;
      }
    },
    (a) => {
      let total = 0;
      for (let x = 0; x < a; x += 0.5) total += x;
      return total;
    },
  ]));

test('variables, scopes and the order of evaluation', (t) =>
  checkCases(t, smallNumbers, [
    (a, b) => a + (a = b) * a,
    (a) => a++ * 100 + a++ * 10 + --a,
    (a, b) => (a += a += b),
    (a, b) => Math.max(a++, a * 2, (a = b)) + a,
    (a, b) => (a > 1 && b++ > 2 ? b : -b),
    (a, b) => ((a ||= b++), (b &&= a + 1), a * 10 + b),
    (a, b) => ((a *= b), (a **= 2), (a /= 4), (a %= 7), a),
    (a, b) => ((a <<= 3), (a |= b), (a ^= 5), (a >>= 1), (a &= 0xff), (a >>>= 1), a),
    (a) => {
      const slots = [0, 0, 0];
      let n = 0;
      slots[n++] = n + a;
      slots[n] += n++ + 5;
      return slots[0] * 100 + slots[1] * 10 + n;
    },
    (a, b) => {
      let total = a;
      {
        const a = b * 2;
        total += a;
      }
      for (let a = 0; a < 2; a++) total += a;
      return total + a;
    },
    (a, b) => {
      for (var n = 0; n < a; n++);
      if (a > b) {
        var larger = a;
      } else {
        larger = b;
      }
      return larger * 10 + n;
    },
    (a, b) => {
      let value = a;
      for (let n = 0; n < b; n++) value *= 0.5;
      return value;
    },
    (a, b) => {
      let isOdd;
      if (a > 0) isOdd = a % 2 === 1;
      else isOdd = !b;
      return isOdd ? 0b11 + 0o7 : 0xf + 1_000;
    },
    (größe, $) => {
      const [half, local, kernel, global, float, int] = [größe / 2, $, 1, 2, 3, 4];
      const [_, __private, gr_e, get_global_id, M_PI, barrier, min] = [5, 6, 7, 8, 9, 10, 11];
      const reserved = half + local + kernel + global + float + int;
      return reserved + _ * __private + gr_e * get_global_id + M_PI * barrier + Math.min(min, größe);
    },
  ]));

test('local arrays, tuples and helpers inside the kernel', (t) =>
  checkCases(t, smallNumbers, [
    (a, b) => {
      [a, b] = [b, a + b];
      const [first, , [inner, last]] = [a, 0, [b, 0.5]];
      return first * 10 + inner + last;
    },
    (a, b) => {
      const matrix = [
        [1, 2, a],
        [b, 5, 6],
      ];
      matrix[a & 1][b & 1] += 0.5;
      let total = matrix.length * matrix[0].length;
      for (const row of matrix) for (const value of row) total = total * 2 + value;
      return total;
    },
    (a, b) => {
      let total = 0;
      for (const [dx, dy] of [
        [0, 1],
        [-1, 0],
      ]) {
        total += (a + dx) * (b + dy);
      }
      return total;
    },
    (a, b) => {
      const bytes = new Uint8Array(4);
      const halves = new Float32Array(8);
      const counts = new Array(4).fill(0);
      bytes[a & 3] = b * 100;
      halves[b & 7] = a / 2;
      counts[b & 3]++;
      return bytes[1] + halves[2] + counts[3] + halves.length;
    },
    (a) => {
      let total = 0;
      for (let n = 0; n < 3; n++) {
        const fresh = new Int32Array(2);
        fresh[n & 1] += a;
        total += fresh[0];
      }
      return total;
    },
    (a, b) => {
      const original = [a, b];
      const alias = original;
      alias[0] = 9;
      const double = (pair) => {
        pair[1] *= 2;
      };
      double(original);
      return original[0] + alias[1];
    },
    (a, b) => {
      let calls = 0;
      const next = (step = b + 1) => (calls += step);
      return calls + next() * 10 + next(a) * 100 + calls;
    },
    (a, b) => {
      const [quotient, rest] = divide(a, Math.abs(b) + 1);
      return quotient * 10 + rest;
      function divide(n, by) {
        if (n < 0) return [-1, 0];
        return [Math.floor(n / by), n % by];
      }
    },
    (a, b) => {
      const twice = (x) => ((x += x), x);
      return twice(a++) + twice(b + 0.25) + a;
    },
  ]));

test('captures may be renamed, and helpers take arrays and other helpers', async (t) => {
  function total(values) {
    let sum = 0;
    for (const value of values) sum += value;
    return sum;
  }
  const square = (x) => x * x;
  const norm = sycl.deviceFunction(
    { square },
    ({ square }) =>
      ([a, b]) =>
        square(a) + square(b),
  );
  const twiceNorm = sycl.deviceFunction(
    { norm },
    ({ norm: n }) =>
      (a, b) =>
        2 * n([a, b]),
  );
  const put = (array, index, value) => {
    array[index] = value;
  };
  const captures = {
    even: Int32Array.of(1, 2, 3),
    odd: Int32Array.of(10, 20, 30, 40, 50),
    halves: Float32Array.of(0.5, 1.5),
    results: new Float32Array(8),
    ...{ total, twiceNorm, put, unused: 1 },
  };
  const { results } = await runKernel(4, captures, function (i, captured) {
    const { even, odd, halves, results: out, total: sum, twiceNorm, put } = captured;
    if (i === 3) return;
    const source = i % 2 === 0 ? even : odd;
    put(out, 2 * i, source[i] + source.length + sum(source) + sum(halves));
    out[2 * i + 1] = twiceNorm(i, 3);
  });
  t.deepEqual([...results], [12, 18, 177, 20, 14, 26, 0, 0]);
});

test('a range of three dimensions gives a tuple, with the last dimension last', (t) =>
  checkAgainstJavaScript(t, [2, 3, 5], { out: new Int32Array(30) }, (id, { out }) => {
    const [plane, row] = id;
    out[(plane * 3 + row) * 5 + id[2]] = 1000 * id.length + 100 * plane + 10 * row + id[2];
  }));

test('accessors are indexed by dimension, from their offset', async (t) => {
  const cube = new sycl.Buffer(Int32Array.from(sequence(60)), [3, 4, 5]);
  const grid = new sycl.Buffer(new Int32Array(20), [4, 5]);
  const line = new sycl.Buffer(Int32Array.of(0, 0, 1000, 2000, 3000));
  queue.submit((h) => {
    const captures = {
      cube: cube.getAccess(h, 'read', { offset: [1, 1, 2], range: [2, 2, 3] }),
      grid: grid.getAccess(h, 'write', { offset: [2, 1], range: [2, 3] }),
      line: line.getAccess(h, 'read', { offset: 2, range: 3 }),
    };
    h.parallelFor([2, 3], captures, ([r, c], { cube, grid, line }) => {
      const row = grid[r];
      const lengths = grid.length * row.length * cube[0][r].length * line.length;
      row[c] = cube[1][r][c] + line[c] + 10_000 * lengths;
    });
  });
  const expected = sequence(20, (n) => {
    const [r, c] = [Math.floor(n / 5) - 2, (n % 5) - 1];
    return r < 0 || c < 0 || c > 2 ? 0 : 40 + 5 * (r + 1) + (c + 2) + 1000 * (c + 1) + 540_000;
  });
  t.deepEqual(await contents(grid), expected);
});

test('console.log prints strings, numbers, bigints and booleans', async (t) => {
  const { code, stdout, stderr } = await runProgram(async (sycl) => {
    const captures = { whole: -42, fraction: 1.5, big: 2n ** 60n, flag: true };
    const event = new sycl.Queue().singleTask(captures, ({ whole, fraction, big, flag }) => {
      console.log('values:', whole, fraction, flag, !flag);
      console.log(`${whole} and ${fraction * 3} are 100% "sure" of ${big}`);
      console.log('a back\\slash');
    });
    await event.wait();
  });
  t.is(code, 0, stderr);
  t.deepEqual(stdout.split('\n'), [
    'values: -42 1.5 true false',
    '-42 and 4.5 are 100% "sure" of 1152921504606846976',
    'a back\\slash',
  ]);
});
