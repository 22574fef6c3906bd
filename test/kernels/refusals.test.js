// What cannot be translated is refused at submit, and never becomes something else.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

import test from 'ava';
import * as sycl from 'sycl-node';

import { queue, refusal, sequence, shared } from '../support/device.js';
import { functionFrom } from '../support/run-kernel.js';

const x = shared(Int32Array, [1, 2, 3, 4]);
const kernelWith = (line) => functionFrom(`(i, { x, sycl }) => {\n  x[i] = 0;\n  ${line}\n}`);
const launch =
  (kernel, captures = { x, sycl }) =>
  () =>
    queue.parallelFor(4, captures, kernel);
const translate = (line) => sycl.kernelSource(queue, 4, { x, sycl }, kernelWith(line));

/** The text above the caret, from there to the end of its line. */
function markedText(message) {
  const lines = message.split('\n');
  const caretLine = lines.findIndex((line) => /^[\s|]*\^[~^]*\s*$/.test(line));
  return caretLine < 1 ? undefined : lines[caretLine - 1].slice(lines[caretLine].indexOf('^'));
}

// Each row is a line of a kernel, and what the message must say apart from quoting it.
const refused = {
  'a name that is not defined': ['x[i] = scale * 2;', /'scale' is not defined/],
  'a built-in function': ['x[i] = parseInt(i);', /parseInt/],
  'an assignment to a name that is not defined': ['total = i;', /total/],
  recursion: ['const f = (n) => (n < 2 ? 1 : n * f(n - 1)); x[i] = f(i);', /recurs|itself/i],
  'mutual recursion': [
    'function f(n) { return g(n); } function g(n) { return f(n); } f(i);',
    /recurs|itself/i,
  ],
  'a template literal': ['x[i] = `${i}`;', /string|template/i],
  'a string in arithmetic': ["const name = i ? 'a' : 'b'; x[i] = name * 2;", /string/],
  'a key that is a number at run time': ['const point = { 0: 1 }; point[i] = 2;', /Use an array/],
  'an array that grows without bound': [
    'const list = []; while (x[i]-- > 0) list.push(i);',
    /Test the length/,
  ],
  'a default sort of numbers': ['x[i] = [i, 2].sort()[0];', /a - b/],
  'a method that arrays lack in kernels': ['x[i] = [i].splice(0, 1)[0];', /splice/],
  'a map over holes': ['x[i] = new Array(3).map(() => 1)[0];', /holes/],
  'a catch that would be needed': [
    'const p = i ? { a: 1 } : null; try { x[i] = p.a; } catch { x[i] = 2; }',
    /cannot catch/,
  ],
  'a write to a frozen object': ['const p = Object.freeze({ a: 1 }); p.a = i;', /frozen/],
  "JavaScript's own atomics": ['Atomics.add(x, 0, 1);', /sycl.atomicRef/],
  'a misspelt property': ['x[i] = x.lenght * 2;', /spelling/],
  'an iterator that is used twice': [
    'const all = x.values(); for (const v of all) break; for (const v of all) x[i] = v;',
    /only once/,
  ],
  'keys whose order depends on the path': [
    'const p = { a: i, b: i }; delete p.a; p.a = 3; Object.keys(p);',
    /order/,
  ],
  'a Map': ['const seen = new Map();', /Map|new/],
  'a regular expression': ['x[i] = /a/;'],
  'an async helper': ['const f = async () => 1; x[i] = f();', /async/i],
  'a generator': ['function* f() { yield 1; } f();', /generator/i],
  'for…in': ['for (const key in x) x[i] = 1;', /for/],
  throw: ['throw 1;', /throw|exception/i],
  this: ['x[i] = this.size;', /this/],
  delete: ['delete x[i];'],
  'a member that Math lacks': ['x[i] = Math.square(i);', /square/],
  'an array of a size that is not constant': [
    'const list = new Float32Array(i); x[i] = list[0];',
    /constant/i,
  ],
  'a function of the host': ['sycl.mallocShared(i);', /mallocShared/],
  'an assignment to a constant': ['const v = 1; v = 2;', /const/i],
  'a variable that is read before its declaration': ['x[i] = v; let v = 1;'],
  'a sum of a bigint and a number': ['x[i] = Number(1n + i);', /bigint/i],
  'a bigint stored among numbers': ['x[i] = BigInt(i);', /bigint/i],
  'arithmetic on an array': ['x[i] = x + 1;', /array/i],
  'an index into a number': ['x[i] = x[i][0];'],
  'a call of a number': ['x[i] = i(2);'],
  'a barrier outside an ND-range': ['sycl.groupBarrier(i.group);'],
};

for (const [what, [line, explanation = /\w+ \w+ \w+/]] of Object.entries(refused)) {
  test(`${what} is refused, with the line and a caret`, (t) => {
    const { message } = t.throws(launch(kernelWith(line)), refusal('build'));
    const marked = markedText(message);
    t.true(message.includes(line), message);
    t.true(Boolean(marked) && line.endsWith(marked), message);
    t.regex(message.replace(line, ''), explanation);
  });
}

test('the caret is under the culprit, also in a helper', (t) => {
  const inKernel = t.throws(launch(kernelWith('x[i] = 1 + scale * 2;')), refusal('build'));
  t.is(markedText(inKernel.message), 'scale * 2;');

  const helper = functionFrom('(n) => {\n  return n + offset;\n}');
  const kernel = (i, { x, helper }) => (x[i] = helper(i));
  const inHelper = t.throws(launch(kernel, { x, helper }), refusal('build'));
  t.is(markedText(inHelper.message), 'offset;');
});

test('a refusal submits nothing, and is the same the second time', async (t) => {
  const x = shared(Int32Array, [1, 2, 3, 4]);
  const attempt = launch(kernelWith('x[i] = scale;'), { x, sycl });
  t.is(t.throws(attempt).message, t.throws(attempt).message);
  await queue.wait();
  t.deepEqual([...x], [1, 2, 3, 4]);
});

test('a kernel must be an ordinary function with source text', (t) => {
  t.throws(
    launch(async (i, { x }) => (x[i] = 1)),
    refusal('build', /async/),
  );
  t.throws(launch(functionFrom('function* (i) {}')), refusal('build', /generator/i));
  t.throws(launch(kernelWith('').bind(null)), refusal('build', /bound|native|source/i));
});

test('a name that the capture list lacks is refused', (t) => {
  const kernel = (i, { x, missing }) => (x[i] = missing);
  t.throws(launch(kernel, { x }), { instanceOf: sycl.SyclError, message: /missing/ });
});

test("a 'read' accessor cannot be written, however it is reached", (t) => {
  const buffer = new sycl.Buffer(Int32Array, 4);
  for (const line of [
    'x[i] = 1;',
    'x[i]++;',
    '[x[i]] = [1];',
    'const alias = x; alias[i] += 1;',
    'const put = (array) => { array[i] = 1; }; put(x);',
    'sycl.atomicRef(x, 0).fetchAdd(1);',
  ]) {
    const kernel = functionFrom(`(i, { x, sycl }) => { ${line} }`);
    const submit = () =>
      queue.submit((h) => h.parallelFor(4, { x: buffer.getAccess(h, 'read'), sycl }, kernel));
    t.throws(submit, refusal('build', /'read'/), line);
  }
});

test('atomics need elements of 32 or 64 bits, and integers for their bit operations', (t) => {
  const kernel = (i, { x, sycl }) => sycl.atomicRef(x, 0).fetchOr(1);
  t.throws(launch(kernel, { x: shared(Uint8Array, [0]), sycl }), refusal('build'));
  t.throws(launch(kernel, { x: shared(Float32Array, [0]), sycl }), refusal('build'));
});

test('a value that cannot be captured is refused by name', (t) => {
  const kernel = (i, { x, culprit }) => (x[i] = culprit[0]);
  const buffer = new sycl.Buffer(Int32Array, 4);
  for (const culprit of [buffer, Symbol('s'), 2n ** 64n]) {
    t.throws(launch(kernel, { x, culprit }), refusal('kernel_argument', /culprit/));
  }
  t.throws(launch(kernel, { x, culprit: undefined }), refusal('build', /undefined, from 'culprit'/));
  t.throws(launch(kernel, { x, culprit: buffer }), { message: /getAccess/ });
});

test('freed memory is refused', (t) => {
  const freed = shared(Int32Array, [0, 0, 0, 0]);
  sycl.free(freed);
  t.throws(launch(kernelWith(''), { x: freed, sycl }), refusal('invalid', /freed/));
});

test('local arrays have limits, which the message gives', (t) => {
  const literal = (length) => `const list = [${sequence(length)}]; x[i] = list[i];`;
  const typed = (length) => `const list = new Int32Array(${length}); x[i] = list[i];`;
  t.regex(translate(literal(256)), /kernel/);
  t.throws(() => translate(literal(257)), refusal('build', /at most 256|256 elements|limit\D*256/));
  t.regex(translate(typed(4096)), /kernel/);
  t.throws(() => translate(typed(4097)), refusal('build', /4,?096/));
});

test('text, nesting and calls have limits, and none overflows the stack', (t) => {
  const nested = (depth) => `${'if (x[i] < 9) '.repeat(depth)} x[i] = 1;`;
  const calls = (depth) =>
    `const f0 = (n) => n;
    ${sequence(depth - 1, (n) => `const f${n + 1} = (n) => f${n}(n) + 1;`).join('\n')}
    x[i] = f${depth - 1}(i);`;
  t.regex(translate(nested(100)), /kernel/);
  t.throws(() => translate(nested(500)), refusal('build', /400/));
  t.throws(() => translate(`x[i] = i${' + i'.repeat(20_000)};`), refusal('build'));
  t.regex(translate(calls(60)), /kernel/);
  t.throws(() => translate(calls(70)), refusal('build', /64/));
  t.throws(() => translate(`/* ${'long '.repeat(220_000)} */`), refusal('build', /MiB|1,?048,?576/));
});

test('all problems are listed at once, each with its file, line and calls', (t) => {
  const seen = new Map();
  let count = 0;
  const lookUp = (key) => seen.get(key);
  const outer = (key) => lookUp(key) + 1;
  const kernel = (i) => {
    x[i] = outer(i);
    count++;
    x[i] = count + /a/.lastIndex;
  };
  const { message } = t.throws(() => queue.parallelFor(4, kernel), refusal('build', /for 3 reasons/));
  const file = fileURLToPath(import.meta.url);
  const lines = readFileSync(file, 'utf8').split('\n');
  const places = [...message.matchAll(/[Aa]t ((?:\/|\w:\\).*?):(\d+):(\d+)/g)];
  t.deepEqual([...new Set(places.map(([, path]) => path))], [file]);
  t.deepEqual(
    places.map(([, , line, column]) => lines[line - 1].slice(column - 1)),
    ['seen.get(key);', 'lookUp(key) + 1;', 'outer(i);', 'count++;', '/a/.lastIndex;'],
  );
  t.regex(message, /in helper 'lookUp'[^]*called by helper 'outer'[^]*called by the kernel/);
  t.regex(message, /'count' is a variable outside the kernel.*sycl\.reduction.*sycl\.atomicRef/);
});
