// Compiles lib/ to out/, one module for each file, and bundles that into dist/, which is what ships:
// loading one file is many times quicker than loading hundreds. The bundle is CommonJS, which every loader takes.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';

import { rollup } from 'rollup';
import typescript from 'typescript';

import { writeEntryPoints } from './lib/entry-points.js';

const entries = {
  index: 'out/index.js',
  algorithms: 'out/algorithms/index.js',
  mpi: 'out/mpi/index.js',
  cli: 'out/cli/main.js',
  'self-test': 'out/cli/self-test/child-main.js',
  trial: 'out/backend/trial-main.js',
};
/** What lib/support/lazy.ts loads. */
const lazyParts = [
  'runtime/launch-function',
  'runtime/command-graphs/index',
  'program/spirv/index',
  'program/source/preprocessor/index',
  'backend/host/platform',
  'backend/level-zero/platform',
  'backend/native/replay/index',
];

/** V8 reads a file faster if it has no comments and is all ASCII. Outside comments, only strings are not. */
function quickToParse(code) {
  const compilerOptions = { removeComments: true, target: 'es2022', module: 'preserve' };
  const { outputText } = typescript.transpileModule(code, { compilerOptions });
  const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return outputText.replace(/[\u0080-\uffff]/g, escape);
}

let core;

/** All that importing the package needs is one file, whichever other parts share it. */
function chunkFor(id, { getModuleInfo }) {
  if (!core) {
    core = new Set(getModuleInfo(resolve(entries.index)).importedIds);
    for (const each of core) for (const next of getModuleInfo(each).importedIds) core.add(next);
  }
  return core.has(id) ? 'core' : undefined;
}

for (const folder of ['out', 'dist']) rmSync(folder, { recursive: true, force: true });

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
try {
  execFileSync(process.execPath, [tsc], { stdio: 'inherit' });
} catch {
  process.exit(1);
}

const bundle = await rollup({
  input: { ...entries, ...Object.fromEntries(lazyParts.map((path) => [path, `out/${path}.js`])) },
  external: (id) => id.startsWith('node:') || id === 'acorn',
  // That includes a cycle of imports.
  onwarn(warning) {
    throw new Error(warning.message);
  },
});
const { output } = await bundle.write({
  dir: 'dist/library',
  format: 'cjs',
  entryFileNames: '[name].cjs',
  chunkFileNames: 'shared/[name].cjs',
  hoistTransitiveImports: false,
  generatedCode: { constBindings: true },
  externalLiveBindings: false,
  manualChunks: chunkFor,
  // The library uses its own URL only to require other files, for which a path serves too.
  plugins: [{ name: 'finish', renderChunk: quickToParse, resolveImportMeta: () => '__filename' }],
});
writeEntryPoints((name) => output.find((chunk) => chunk.isEntry && chunk.name === name).exports);
