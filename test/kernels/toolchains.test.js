// A kernel is translated from its text at run time, so it must survive whatever rewrote that text.
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

import babel from '@babel/core';
import test from 'ava';
import { transformSync } from 'esbuild';
import { createInstrumenter } from 'istanbul-lib-instrument';
import * as sycl from 'sycl-node';
import { minify_sync as minify } from 'terser';
import ts from 'typescript';

import { checkout, runNode, temporaryFolder } from '../support/child.js';
import { queue, sequence } from '../support/device.js';
import { checkCases } from '../support/run-kernel.js';

const source = readFileSync(new URL('fixtures/toolchain.ts', import.meta.url), 'utf8');

const tsc = (format) =>
  ts.transpileModule(source, {
    compilerOptions: { target: 'es2022', module: format === 'esm' ? 'esnext' : 'commonjs' },
  }).outputText;
const esbuild = (format, options) => transformSync(source, { loader: 'ts', format, ...options }).code;

const toolchains = {
  tsc,
  esbuild,
  'esbuild, minified': (format) => esbuild(format, { minify: true }),
  'esbuild, minified with keepNames': (format) => esbuild(format, { minify: true, keepNames: true }),
  terser: (format) => minify(tsc(format), { module: format === 'esm', toplevel: true }).code,
  Istanbul: (format) =>
    createInstrumenter({ esModules: format === 'esm' }).instrumentSync(tsc(format), `${format}.js`),
};
const formats = { esm: 'm', cjs: 'c' };

/** Writes a file into a new project that depends on this package. */
function projectFile(t, name, text) {
  const folder = temporaryFolder(t);
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(checkout, join(folder, 'node_modules', 'sycl-node'));
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

async function load(t, toolchain, format) {
  const file = projectFile(t, `kernels.${formats[format]}js`, toolchain(format));
  const module = await import(pathToFileURL(file));
  return module.default ?? module;
}

async function expectedOutput(t) {
  const { score } = await load(t, tsc, 'esm');
  const scores = sequence(8, (i) => score(i) + (i % 2));
  return scores.map((_, i) => scores.slice(i - (i % 4), i + 1).reduce((a, b) => a + b));
}

// The host device translates a kernel as any other does, and spares each variant a driver's build.
const hostQueue = new sycl.Queue(sycl.filterSelector('host'));

for (const format of Object.keys(formats)) {
  for (const [name, toolchain] of Object.entries(toolchains)) {
    test(`kernels work after ${name} (${format})`, async (t) => {
      const { run } = await load(t, toolchain, format);
      t.deepEqual(await run(hostQueue), await expectedOutput(t));
    });
  }

  test(`kernels work under tsx (${format})`, async (t) => {
    const main = 'run(new sycl.Queue()).then((out) => console.log(JSON.stringify(out)));';
    const file = projectFile(t, `main.${formats[format]}ts`, `${source}\n${main}`);
    const env = format === 'esm' ? {} : { ONEAPI_DEVICE_SELECTOR: 'host:*' };
    const hook = format === 'esm' ? ['--import', 'tsx'] : ['--require', 'tsx/cjs'];
    const { stdout, stderr } = await runNode([...hook, file], { env });
    t.is(stdout, JSON.stringify(await expectedOutput(t)), stderr);
  });
}

test('what each toolchain makes of a function gives the same on the device', async (t) => {
  const variants = [];
  for (const toolchain of Object.values(toolchains)) variants.push((await load(t, toolchain, 'esm')).score);
  await checkCases(t, { inputs: [Int32Array.from(sequence(32))], storeIn: [Int32Array] }, variants);
});

const modern = readFileSync(new URL('fixtures/transpiled.ts', import.meta.url), 'utf8');
const tscTo = (target, options) =>
  ts.transpileModule(modern, { compilerOptions: { target, module: 'commonjs', ...options } }).outputText;

const downlevellers = {
  'tsc, for ES5': () => tscTo('es5', { downlevelIteration: true, ignoreDeprecations: '6.0' }),
  'esbuild, for ES2015': () => transformSync(modern, { loader: 'ts', format: 'cjs', target: 'es2015' }).code,
  'Babel, for ES5': () =>
    babel.transformSync(tscTo('es2022', { module: 'esnext' }), {
      presets: [['@babel/preset-env', { targets: 'ie 11' }]],
      cwd: checkout,
    }).code,
};

for (const [name, toolchain] of Object.entries(downlevellers)) {
  test(`enums, imports and the transpiler's helpers work after ${name}`, async (t) => {
    const { run, blend } = await load(t, toolchain, 'cjs');
    const results = [await run(hostQueue), await run(queue)];
    t.deepEqual(results, [sequence(6, blend), sequence(6, blend)]);
  });
}

test("a refusal names the line of the user's own file, by its source map", async (t) => {
  const text = `import * as sycl from 'sycl-node';
    interface Unused { lines: 'that a transpiler drops' }
    const seen = new Set<number>();
    new sycl.Queue().parallelFor(2, (i: number) => {
      seen.add(i);
    });`;
  const file = projectFile(t, 'main.mts', text);
  const { stderr } = await runNode(['--import', 'tsx', file], { env: { ONEAPI_DEVICE_SELECTOR: 'host:*' } });
  t.true(stderr.includes(`At ${file}:5:7, in the kernel:\n    5 |       seen.add(i);`), stderr);
});
