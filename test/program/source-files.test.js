import { mkdirSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';

import test from 'ava';
import * as sycl from 'sycl-node';

import { temporaryFolder, valueOf } from '../support/child.js';
import { isSimulated, queue, refusal, testIf } from '../support/device.js';

function folderWith(t, files) {
  const folder = join(temporaryFolder(t), 'my kernels é');
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return folder;
}

const open = (folder) => sycl.KernelBundle.fromFile(queue.context, join(folder, 'main.cl'));
const kernelOf = (value) => `kernel void k(global int* out) { *out = ${value}; }`;

async function resultOf(input, options) {
  const bundle = input.state === 'input' ? await input.build(options) : input;
  const out = sycl.mallocShared(Int32Array, 1, queue);
  await queue.singleTask(bundle.getKernel('k'), [out]).wait();
  return out[0];
}

// "@" stands for text that is not ASCII. In GBK its last byte is that of a backslash.
const savings = {
  'a byte-order mark': (text) => `\uFEFF${text.replaceAll('@', 'größe')}`,
  'UTF-16': (text) => Buffer.from(`\uFEFF${text.replaceAll('@', '大小')}`, 'utf16le'),
  'big-endian UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  'Windows-1252': (text) => Buffer.from(text.replaceAll('@', 'größe café'), 'latin1'),
  GBK: (text) => Buffer.from(text.replaceAll('@', '\xb4\xf3\xd5\x5c'), 'latin1'),
  'no-break spaces': (text) => text.replaceAll(' ', '\u00a0'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'a NUL at the end': (text) => `${text}\0`,
  'no last newline': (text) => text.trimEnd(),
};

for (const [saving, save] of Object.entries(savings)) {
  test(`files saved with ${saving} give the same result and the same line numbers`, async (t) => {
    const header = (last) =>
      `// @\n#define SUM(a, b) \\\n  ((a) + (b))\n// @\nconstant int base = 40;\n${last}\n`;
    const main = (value) => `#include "lib.h"\n#if 0\n#include "lib.h"\n#endif\n// @\n${kernelOf(value)}\n`;
    const input = (last, value) =>
      open(folderWith(t, { 'main.cl': save(main(value)), 'lib.h': save(header(last)) }));
    t.is(await resultOf(input('// @', 'SUM(base, 2)')), 42);
    await t.throwsAsync(input('', 'oops').build(), refusal('build', /main\.cl:6:[^]*\*out = oops/));
    await t.throwsAsync(
      input('constant int x = oops;', '1').build(),
      refusal('build', /lib\.h:6:[^]*x = oops/),
    );
  });
}

test('headers are found beside their file and in includeDirs, and read at each build', async (t) => {
  const folder = folderWith(t, {
    'main.cl': `#define NAME "sub\\a.h"\n#include NAME /* why */\n#include <far.h>\n/*\n#include "no.h"\n*/${kernelOf('A + FAR')}`,
    'sub/a.h': '#include "b.h"\n#define A B',
    'sub/b.h': '#define B 1',
    'far away/far.h': '#ifdef NEVER\n#include "missing.h"\n#endif\n#define FAR 10',
  });
  const input = sycl.KernelBundle.fromFile(queue.context, pathToFileURL(join(folder, 'main.cl')));
  t.is(await resultOf(input, { includeDirs: [join(folder, 'far away')] }), 11);
  writeFileSync(join(folder, 'sub/b.h'), '#define B 2');
  t.is(await resultOf(input, { flags: ['-I', join(folder, 'far away')] }), 12);
  await t.throwsAsync(input.build(), refusal('build', /far\.h was not found/));
});

test('guarded headers may include each other and be included 2^40 ways', async (t) => {
  const files = { 'main.cl': `#include "0.h"\n${kernelOf('v0 + v39')}`, '40.h': '#include "0.h"' };
  for (let i = 0; i < 40; i++) {
    const body = `#include "${i + 1}.h"\n#include "${i + 1}.h"\nconstant int v${i} = ${i};\n`;
    files[`${i}.h`] =
      i % 2 ? `#pragma once\n${body}` : `// guard\n#ifndef H${i}\n#define H${i}\n${body}#endif\n`;
  }
  t.is(await resultOf(open(folderWith(t, files))), 39);
});

test('a cycle is named, and limits are refused', async (t) => {
  const cycle = folderWith(t, {
    'main.cl': '#include "a.h"',
    'a.h': '#include "b.h"',
    'b.h': '#include "a.h"',
  });
  await t.throwsAsync(open(cycle).build(), refusal('build', /include cycle: .*a\.h -> .*b\.h -> .*a\.h/));
  const chain = (length, times) => {
    const text = (i) => (i < length ? `#include "${i + 1}.h"\n`.repeat(times) : '');
    const headers = Array.from({ length: length + 1 }, (_, i) => [`${i}.h`, text(i)]);
    return open(folderWith(t, { 'main.cl': '#include "0.h"', ...Object.fromEntries(headers) }));
  };
  await t.throwsAsync(chain(70, 1).build(), refusal('build', /limit of 64/));
  await t.throwsAsync(chain(40, 2).build(), refusal('build', /limit of 10000/));
  truncateSync(join(cycle, 'main.cl'), 2 ** 30);
  t.throws(() => open(cycle), refusal('invalid', /limit of \d+ MiB/));
  t.throws(() => sycl.KernelBundle.fromFile(queue.context, cycle), refusal('invalid', /not a regular file/));
  t.throws(() => open(join(cycle, 'nowhere')), refusal('invalid', /Cannot read/));
});

const quoting = '#define TEXT(x) #x\n#define QUOTE(x) TEXT(x)\n';
const seven = '#define V 7\n';

/** Each makes V 7. The files are in an include folder. */
const uses = {
  'names that macros make': [
    `${quoting}#define JOIN(a, b) a##b\n#define A QUOTE(FOLDER/JOIN(v, 1).h)\n#define B A\n#include B`,
    { 'sub/v1.h': seven },
    { flags: '-DFOLDER=nowhere -UFOLDER -D FOLDER=sub' },
  ],
  "names that the driver's macros choose or make": [
    `${quoting}#if __OPENCL_C_VERSION__ == 120 && defined CL_VERSION_1_0 && !defined cl_no_such_thing
     #define A QUOTE(__OPENCL_C_VERSION__.h)\n#else\n#define A "no.h"\n#endif\n#include A`,
    { '120.h': seven },
    { flags: '-cl-std=CL1.2' },
  ],
  '__has_include and #include_next': [
    '#define HAS(x) __has_include(x)\n#if HAS(<v.h>) && !HAS("no.h") && defined CL_VERSION_1_0\n#include <v.h>\n#endif',
    { 'v.h': '#if __has_include_next(<v.h>)\n#include_next <v.h>\n#endif', 'later/v.h': seven },
  ],
  'a header that includes itself': [
    'enum {\n#include "v.h"\nV };',
    {
      'v.h': `#define NAME(a, b) a##b\n#define ITEM(n) NAME(item, n)\nITEM(__INCLUDE_LEVEL__),
        #if __INCLUDE_LEVEL__ < 7 * CL_VERSION_1_0 / 100\n#include __FILE__\n#endif`,
    },
  ],
  'digraphs, splices and pragmas': [
    `#define A "v.h"\n#pragma push_macro("A")\n#undef A\n#pragma pop_macro("A")
     /* c */ %: inc\\\nlude /* d\n */ A\n??=include <v.h>`,
    { 'v.h': '_Pragma("once")\nenum { V = 7 };' },
  ],
  '#import, which skips a file that came in before': [
    `enum { V = 0\n#ifdef CL_VERSION_1_0\n#include "1.h"\n#else\n#include "2.h"\n#endif
     #import "1.h"\n#import <2.h>\n#import "4.h"\n#import "4.h"\n#include "4.h"\n#include "1.h"\n};`,
    { '1.h': '+ 1', '2.h': '+ 2', '4.h': '+ 4' },
  ],
  'a quoted folder that ends in a backslash': [
    '#ifndef V\n#error\n#endif',
    {},
    { flags: String.raw`-I"C:\headers\" -DV=7 -I"C:\more headers\"` },
  ],
  'a folder that a define gives in quotes': [
    `${quoting}#include QUOTE(FOLDER/v.h)`,
    { 'sub folder/v.h': seven },
    { flags: '-D FOLDER="sub folder"' },
  ],
  '-include and -U': [
    '#ifdef CL_VERSION_1_0\n#error\n#endif',
    { 'v 1.h': seven },
    { flags: ['-include', 'v 1.h', '-UCL_VERSION_1_0'] },
  ],
  'headers that would be refused, in arms that the driver skips': [
    '#ifndef CL_VERSION_1_0\n#include "cycle.h"\n#include "zeros.h"\n#else\n#include "v.h"\n#endif',
    { 'v.h': seven, 'cycle.h': '#include "cycle.h"', 'zeros.h': '\0\0\0' },
  ],
};

for (const [use, [head, files, options]] of Object.entries(uses)) {
  test(`the preprocessor takes ${use}`, async (t) => {
    const folder = folderWith(t, files);
    const input = sycl.KernelBundle.fromSource(queue.context, `${head}\n${kernelOf('V')}`);
    t.is(await resultOf(input, { ...options, includeDirs: [folder, join(folder, 'later')] }), 7);
  });
}

test('a header that newly appears is a miss in the cache', async (t) => {
  const folder = folderWith(t, {
    'main.cl': `#include "v.h"\n#if __has_include("more.h")\n#define MORE 10\n#else\n#define MORE 0\n#endif\n${kernelOf('V + MORE')}`,
    'far/v.h': '#define V 1',
  });
  const result = () => resultOf(open(folder), { includeDirs: [join(folder, 'far')] });
  t.is(await result(), 1);
  writeFileSync(join(folder, 'v.h'), '#define V 2');
  t.is(await result(), 2);
  writeFileSync(join(folder, 'more.h'), '');
  t.is(await result(), 12);
});

test("a source's own #line holds across an include", async (t) => {
  const folder = folderWith(t, {
    'main.cl': `#line 50 "made.cl"\n#include "v.h"\n${kernelOf('oops')}`,
    'v.h': '\n\n',
  });
  await t.throwsAsync(open(folder).build(), refusal('build', /made\.cl:51:/));
});

test('a changed header that #import names is a miss in the cache', async (t) => {
  const header = join(temporaryFolder(t), 'v.h');
  const input = sycl.KernelBundle.fromSource(queue.context, `#import "${header}"\n${kernelOf('V')}`);
  for (const value of [1, 2]) {
    writeFileSync(header, `#define V ${value}`);
    t.is(await resultOf(input), value);
  }
});

test('quotes in a string of flags hold a value together, as they do for a driver', async (t) => {
  const result = (value, flags) =>
    resultOf(sycl.KernelBundle.fromSource(queue.context, kernelOf(value)), { flags });
  t.is(await result('(T)(SUM) + (100 < N)', '-D T="unsigned char" -DSUM="256 + 3" -DN="64"'), 3);
  t.is(await result('sizeof(A) + sizeof(B)', String.raw`-DA=\"ab\" -DB="\"c d\""`), 7);
  t.is(await result('sizeof(A)', ['-DA="1 + 2"']), 6);
  t.is(await result('sizeof(A)', '-DA="no code"'), 8);
  await t.throwsAsync(result('A + oops', '-DA="1"'), refusal('build', /oops/));
});

test("a header's open comment is an error, and does not swallow the code after it", async (t) => {
  const folder = folderWith(t, {
    'main.cl': `#define V 1\n#include "v.h"\n#undef V\n#define V 2\n/* The kernel */\n${kernelOf('V')}`,
    'v.h': '\n/* open\n',
  });
  await t.throwsAsync(open(folder).build(), refusal('build', /v\.h:2:.*ends inside a comment/));
});

test('a define stays one value', async (t) => {
  const input = sycl.KernelBundle.fromSource(queue.context, kernelOf('sizeof(TEXT) + SUM + ON'));
  const TEXT = String.raw`"a \"b\" -DON=5 $(c) /* 'd'"`;
  t.is(await resultOf(input, { defines: { TEXT, SUM: '100 + 200', ON: true } }), 25 + 301);
  t.is(await resultOf(input, { defines: { TEXT: 'int' }, flags: '-D SUM=2 -DON -cl-mad-enable' }), 7);
  for (const defines of [{ A: '1\n#define B' }, { A: '1 \\' }, { A: '/* 1' }, { 'A -w': 1 }, { A: null }]) {
    await t.throwsAsync(input.build({ defines }), refusal('invalid'));
  }
});

test('compileSync and linkSync give a bundle that runs, without a turn of the event loop', async (t) => {
  const compile = (text) =>
    sycl.KernelBundle.fromSource(queue.context, text).compileSync({ defines: { BASE: 40 } });
  const objects = [
    compile(`int answer(void); ${kernelOf('answer() + 2')}`),
    compile('int answer(void) { return BASE; }'),
  ];
  t.deepEqual(
    objects.map(({ state }) => state),
    ['object', 'object'],
  );
  const linked = sycl.KernelBundle.linkSync(objects);
  t.deepEqual([linked.state, linked.kernelNames], ['executable', ['k']]);
  t.is(await resultOf(linked), 42);
});

test('sources are compiled apart and linked, with their signatures', async (t) => {
  const compile = (text) => sycl.KernelBundle.fromSource(queue.context, text).compile();
  const main = await compile(
    'typedef int whole; int answer(void); kernel void k(global whole* out) { *out = answer(); }',
  );
  const library = await compile('int answer(void) { return 42; }');
  t.is(main.state, 'object');
  const linked = await sycl.KernelBundle.link([main, library]);
  t.is(await resultOf(linked), 42);
  t.throws(
    () => queue.singleTask(linked.getKernel('k'), [sycl.mallocDevice(Float32Array, 1, queue)]),
    refusal('kernel_argument'),
  );
  await t.throwsAsync(sycl.KernelBundle.link([linked]), refusal('invalid', /'object'/));
});

// Oclgrind links anything, and then reports the missing function as a fault.
testIf(!isSimulated, 'a linker that looks for undefined functions')(
  'a missing function fails the link',
  async (t) => {
    const main = await sycl.KernelBundle.fromSource(
      queue.context,
      `int answer(void); ${kernelOf('answer()')}`,
    ).compile();
    await t.throwsAsync(sycl.KernelBundle.link([main]), refusal('build'));
  },
);

test("a header of the compiler's own is there exactly if __has_include says so", async (t) => {
  const fromText = (text) => sycl.KernelBundle.fromSource(queue.context, text);
  const has = await resultOf(
    fromText(
      `#if __has_include(<stddef.h>)\n#define HAS 1\n#else\n#define HAS 0\n#endif\n${kernelOf('HAS')}`,
    ),
  );
  const using = fromText(
    `#include <stddef.h>\nstruct S { int a, b; };\n${kernelOf('offsetof(struct S, b)')}`,
  );
  if (has) t.is(await resultOf(using), 4);
  else await t.throwsAsync(using.build(), refusal('build', /:1:.*'stddef\.h' file not found/));
  if (queue.device.platform.name === 'rusticl') t.is(has, 1);
});

test('folders from -isystem and -idirafter come after those from -I', async (t) => {
  const level = (digit) =>
    `#if __has_include_next(<v.h>)\n#include_next <v.h>\n#endif\nv = 10 * v + ${digit};`;
  const folder = folderWith(t, {
    'main.cl': 'kernel void k(global int* out) { int v = 0;\n#include <v.h>\n*out = v; }',
    ...Object.fromEntries([1, 2, 3].map((digit) => [`${digit}/v.h`, level(digit)])),
  });
  const flags = ['-idirafter', join(folder, '3'), '-isystem', join(folder, '2'), '-I', join(folder, '1')];
  t.is(await resultOf(open(folder), { flags }), 321);
});

test('a kernel can printf, built afresh and from the cache', async (t) => {
  const program = async (sycl) => {
    const queue = new sycl.Queue();
    const source = 'kernel void say(int n) { printf("[%d, 1.5]\\n", n); }';
    await queue
      .singleTask((await sycl.KernelBundle.fromSource(queue.context, source).build()).getKernel('say'), [7])
      .wait();
  };
  const env = { SYCL_NODE_CACHE_DIR: temporaryFolder(t) };
  for (let run = 0; run < 2; run++) t.deepEqual(await valueOf(t, program, { env }), [7, 1.5]);
});
