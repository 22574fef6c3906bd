// What is read from OpenCL C before a driver sees it: recursion, and the size of private arrays.
import test from 'ava';
import fc from 'fast-check';

import { mayRecurse } from '../../out/program/source/recursion.js';
import { SourceTraits } from '../../out/program/source/traits.js';

const bytesIn = (text) => new SourceTraits(text, true).of('k').privateBytes ?? 0;

test('private arrays are counted through dimensions, macros, structs and calls', (t) => {
  t.is(bytesIn('kernel void k() { float a[10][20][3], b[5]; }'), 2420);
  t.is(bytesIn('#define N (1 << 4)\nkernel void k() { uchar4 a[2 * N]; local int shared[99]; }'), 128);
  t.is(bytesIn('typedef struct { int v[100]; } S;\nkernel void k() { S s[2]; }'), 800);
  t.is(bytesIn('void f() { long a[50]; }\nvoid unused() { int b[9]; }\nkernel void k() { f(); }'), 400);
});

test('recursion is suspected only where calls form a cycle', (t) => {
  t.true(mayRecurse('int f(int n) { return n ? f(n - 1) : 0; }'));
  t.true(mayRecurse('int g(int); int f(int n) { return g(n); } int g(int n) { return f(n); }'));
  t.true(mayRecurse('#define AGAIN(n) f(n)\nint f(int n) { return AGAIN(n); }'));
  t.true(mayRecurse('%:define AGAIN(n) f(n)\nint f(int n) <% return AGAIN(n); ??>'));
  t.false(mayRecurse('int g(int n) { return n; /* g(n) */ } int f(int n) { return g(g(n)); }'));
});

test('a typedef is read from the text only if nothing could give it another meaning', (t) => {
  const typeOf = (text) => new SourceTraits(text, true).typedefs.get('T');
  t.is(typeOf('#ifndef H\n#define H\ntypedef unsigned int T;\n#endif'), 'unsigned int');
  t.is(typeOf('typedef struct S { int a[2]; struct { float b; } c; } T;'), 'struct S {');
  for (const text of [
    '#if A\ntypedef float T;\n#else\ntypedef double T;\n#endif',
    '#if A\ntypedef float T;\n#else\ntypedef double U, T;\n#endif',
    '#if A\ntypedef float T;\n#else\ntypedef float T[2];\n#endif',
    '#if A\ntypedef float T;\n#else\ntypedef float T __attribute__((ext_vector_type(2)));\n#endif',
    'typedef\n#if A\nunsigned\n#endif\nint T;',
    '#define float double\ntypedef float T;',
    '#define MAKE(name) typedef int name;\n#if A\ntypedef float T;\n#else\nMAKE(T)\n#endif',
    '#define NAME T\n#if A\ntypedef float T;\n#else\ntypedef int NAME;\n#endif',
    'typedef struct { int a; } *T;',
  ])
    t.is(typeOf(text), undefined, text);
});

test('both scans end, whatever the tokens', (t) => {
  const words = [
    'kernel void k()',
    'int',
    'float4',
    'a',
    'N',
    'f',
    'typedef',
    'struct',
    '2',
    '\n#define N',
    '\n',
  ];
  const text = fc
    .array(fc.constantFrom(...words, ...'[][](){};,*'), { maxLength: 60, size: 'max' })
    .map((all) => all.join(' '));
  const ends = (body) => {
    const source = `kernel void k() { ${body} }`;
    return bytesIn(source) >= 0 && typeof mayRecurse(source) === 'boolean';
  };
  t.notThrows(() => fc.assert(fc.property(text, ends), { seed: 3, numRuns: 3000 }));
});
