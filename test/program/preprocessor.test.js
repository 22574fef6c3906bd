// The text that we make of a source and its headers, against clang's preprocessor reading the files itself.
import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

import test from 'ava';
import fc from 'fast-check';

import { inputFromFile } from '../../out/program/input.js';
import { settingsFrom } from '../../out/program/options.js';
import { prepareSource } from '../../out/program/source/prepare.js';
import { runStepsSync, step } from '../../out/program/steps.js';
import { findTools } from '../../out/program/tools.js';
import { SyclError } from '../../out/support/errors.js';
import { temporaryFolder } from '../support/child.js';
import { commonDefines, compilersMacros, randomFiles } from '../support/random-headers.js';

const [clang] = findTools('clang');

/** Without white space, which is free to differ outside strings. */
function preprocess(args, input) {
  const always = ['-cc1', '-E', '-P', '-x', 'cl', '-cl-std=CL1.2', '-triple', 'spir64', '-w'];
  const { status, stdout, stderr } = spawnSync(clang.path, [...always, ...args], { input, encoding: 'utf8' });
  if (status !== 0) throw new SyclError('build', stderr, { buildLog: stderr });
  return stdout.replace(/^\s*#pragma.*/gm, '').replace(/("(?:\\.|[^"\\])*")|\s+/g, (_, text) => text ?? '');
}

/** It reads the names of the kernels off the preprocessed text. `asked` counts its runs. */
function compilerWith(macros) {
  const compiler = (text) => {
    const runSync = () => {
      compiler.asked++;
      const names = Array.from(preprocess(macros, text).matchAll(/__kernelvoid(.*?)\(void\)/g), (m) => m[1]);
      if (names.some((name) => /\W/.test(name))) throw new SyclError('build', 'That is no name.');
      return names;
    };
    return step({ runSync });
  };
  return Object.assign(compiler, { asked: 0 });
}

function write(folder, files) {
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return join(folder, 'main.cl');
}

const prepare = (main, options, compilers) =>
  runStepsSync(prepareSource(inputFromFile(main).source, settingsFrom(options), () => compilers)).text;

function unlessRefused(work) {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof SyclError)) throw error;
    return undefined;
  }
}

test('random files come to the same code, for each of two compilers', (t) => {
  const folder = temporaryFolder(t);
  const includeDirs = [join(folder, 'a'), join(folder, 'b')];
  const flags = [
    ...includeDirs.map((each) => `-I${each}`),
    ...Object.entries(commonDefines).map(([name, value]) => `-D${name}=${value}`),
  ];
  const numRuns = Number(process.env.RANDOM_SOURCES ?? 15);
  const counts = { valid: 0, asked: 0 };
  const property = fc.property(randomFiles, (files) => {
    const main = write(folder, files);
    const expected = compilersMacros.map((macros) =>
      unlessRefused(() => preprocess([...macros, ...flags, main])),
    );
    if (expected.includes(undefined)) return;
    const compilers = compilersMacros.map(compilerWith);
    const text = prepare(main, { includeDirs, defines: commonDefines }, compilers);
    compilersMacros.forEach((macros, i) => {
      const found = preprocess(macros, text);
      if (found !== expected[i]) throw new Error(`Compiler ${i} gives\n${found}\nand not\n${expected[i]}`);
    });
    counts.valid++;
    if (compilers[0].asked > 0) counts.asked++;
  });
  fc.assert(property, { seed: Number(process.env.RANDOM_SEED ?? 18), numRuns, includeErrorInReport: true });
  t.log(counts);
  t.true(counts.valid > numRuns / 2 && counts.asked > 0);
});

test('the compiler is asked only where it cannot be left to choose', (t) => {
  const timesAsked = (main) => {
    const files = { 'main.cl': main, 'v.h': '#ifndef V_H\n#define V_H\n#include "v.h"\n#endif', '120.h': '' };
    const compiler = compilerWith([]);
    t.notRegex(prepare(write(temporaryFolder(t), files), {}, [compiler]), /#error/);
    return compiler.asked;
  };
  const quoting = '#define S(x) #x\n#define X(x) S(x)\n';
  t.is(timesAsked('#ifdef cl_khr_fp64\n#include "v.h"\n#endif\n#include "v.h"'), 0);
  t.is(timesAsked(`${quoting}#include X(v.h)\n#if __has_include("v.h")\n#endif`), 0);
  t.is(timesAsked(`${quoting}#include X(__OPENCL_C_VERSION__.h)`), 1);
  t.is(timesAsked('#ifdef cl_khr_fp64\n#define H "v.h"\n#else\n#define H "no.h"\n#endif\n#include H'), 1);
});

test('macros that expand without end are refused, unless the compiler skips them', (t) => {
  const doubling = (body) =>
    Array.from({ length: 60 }, (_, i) => `#define M${i + 1}(x) ${body(`M${i}`)}\n`).join('');
  const bombs = [
    `#define M0(x) x\n${doubling((inner) => `${inner}(x) + ${inner}(x)`)}#if M60(1)\n#endif`,
    `#define M0(x)\n${doubling((inner) => `${inner}(x) ${inner}(x)`)}#include M60(1)`,
    `#define M0(x) x\n${doubling((inner) => `${inner}(x ## x)`)}#include M60(1)`,
    `#define M0(x) x\n${doubling((inner) => `${inner}(#x)`)}#include M60("")`,
    `#define F(x) x\n#include ${'F('.repeat(1000)}${')'.repeat(1000)}`,
  ];
  for (const bomb of bombs) {
    const prepared = (condition) =>
      prepare(
        write(temporaryFolder(t), { 'main.cl': `#if ${condition}\n${bomb}\n#include "main.cl"\n#endif` }),
        {},
        [compilerWith([])],
      );
    t.throws(() => prepared('1'), { code: 'build', message: /macros.* limit of \d+/ });
    t.notThrows(() => prepared('defined __absent'));
  }
});
