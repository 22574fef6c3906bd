// Compiles lib/ to out/, one module for each file, and bundles that into dist/, which is what ships:
// importing one file is many times quicker than importing eighty.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';

import { rollup } from 'rollup';
import typescript from 'typescript';

const entries = {
  index: 'out/index.js',
  algorithms: 'out/algorithms/index.js',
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
function quickToParse(code, module) {
  const compilerOptions = { removeComments: true, target: 'es2022', module };
  const { outputText } = typescript.transpileModule(code, { compilerOptions });
  const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return outputText.replace(/[\u0080-\uffff]/g, escape);
}

function asFunctionOfCore(code, { name, imports }) {
  const stray = imports.find((id) => id.startsWith('shared/') && id !== 'shared/core.js');
  if (stray) throw new Error(`${name} shares ${stray} with another part. Import that from the core too.`);
  const body = quickToParse(code, 'commonjs').replace(/require\("[./]*\/shared\/core\.js"\)/, 'bundledCore');
  return `module.exports = (bundledCore, exports = {}) => (() => {\n${body}\nreturn exports;\n})();\n`;
}

/** Importing one of Node's modules first wraps each of its exports, which takes longer than asking for it. */
function withoutBuiltinImports(code) {
  const asked = (_, names, id) =>
    `const {${names.replaceAll(' as ', ': ')}} = process.getBuiltinModule(${id});`;
  return code.replace(/^import \{(.*)\} from ('node:\w+');$/gm, asked);
}

function render(code, chunk) {
  if (lazyParts.includes(chunk.name)) return asFunctionOfCore(code, chunk);
  const ownExports = chunk.name === 'core' ? "import * as bundledCore from './core.js';\n" : '';
  return quickToParse(ownExports + withoutBuiltinImports(code), 'esnext');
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
await bundle.write({
  dir: 'dist',
  format: 'es',
  entryFileNames: ({ name }) => (lazyParts.includes(name) ? '[name].cjs' : '[name].js'),
  chunkFileNames: 'shared/[name].js',
  hoistTransitiveImports: false,
  manualChunks: chunkFor,
  plugins: [{ name: 'finish', renderChunk: render }],
});
chmodSync('dist/cli.js', 0o755);
