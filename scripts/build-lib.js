// Compiles lib/ to out/, one module for each file, and bundles that into dist/, which is what ships:
// importing one file is many times quicker than importing eighty.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';

import { rollup } from 'rollup';
import typescript from 'typescript';

for (const folder of ['out', 'dist']) rmSync(folder, { recursive: true, force: true });

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
try {
  execFileSync(process.execPath, [tsc], { stdio: 'inherit' });
} catch {
  process.exit(1);
}

/** V8 reads a file faster if it has no comments and is all ASCII. Outside comments, only strings are not. */
function quickToParse(code) {
  const compilerOptions = { removeComments: true, target: 'es2022', module: 'esnext' };
  const { outputText } = typescript.transpileModule(code, { compilerOptions });
  const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return outputText.replace(/[\u0080-\uffff]/g, escape);
}

// lib/support/lazy.ts loads these by their paths, from a file that is one folder deep.
const lazyParts = ['backend/level-zero/platform'];

const bundle = await rollup({
  input: {
    index: 'out/index.js',
    cli: 'out/cli/main.js',
    ...Object.fromEntries(lazyParts.map((path) => [path, `out/${path}.js`])),
  },
  external: (id) => id.startsWith('node:'),
  // That includes a cycle of imports.
  onwarn(warning) {
    throw new Error(warning.message);
  },
});

/** All that importing the package needs is one file, whichever other parts share it. */
function importedBy(id, { getModuleInfo }, found = new Set()) {
  found.add(id);
  for (const next of getModuleInfo(id).importedIds)
    if (!found.has(next)) importedBy(next, { getModuleInfo }, found);
  return found;
}

const entry = resolve('out/index.js');
let core;
await bundle.write({
  dir: 'dist',
  format: 'es',
  chunkFileNames: 'shared/[name].js',
  hoistTransitiveImports: false,
  manualChunks: (id, graph) =>
    id !== entry && (core ??= importedBy(entry, graph)).has(id) ? 'core' : undefined,
  plugins: [{ name: 'quick', renderChunk: quickToParse }],
});
chmodSync('dist/cli.js', 0o755);
