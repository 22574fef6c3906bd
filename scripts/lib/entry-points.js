// Writes the files that package.json names. For import and for require, they lead to one copy of the library.
import { writeFileSync } from 'node:fs';

/** By its name, each public module's declarations. */
const modules = {
  index: './types/index.js',
  algorithms: './types/algorithms/index.js',
  mpi: './types/mpi/index.js',
};

const advice =
  'sycl-node cannot be bundled, since it loads a native addon and more of its own files at run time. ' +
  "Mark 'sycl-node' as external in the bundler, and install it where the bundle runs.";

/** No bundler follows this call. So a bundle takes in only the entry point, which then finds no library beside it. */
const loading = (name, ownFile, nodeModule) => `let load, path;
try {
  load = ${nodeModule}['create' + 'Require'](${ownFile});
  path = load.resolve('./library/${name}.cjs');
} catch (cause) {
  throw new Error(${JSON.stringify(advice)}, { cause });
}
`;

/** `exportsOf` gives the names that a module exports. */
export function writeEntryPoints(exportsOf) {
  for (const [name, declarations] of Object.entries(modules)) {
    const names = exportsOf(name).join(', ');
    const forImport = loading(name, 'import.meta.url', "process.getBuiltinModule('node:module')");
    writeFileSync(`dist/${name}.js`, `${forImport}export const { ${names} } = load(path);\n`);
    // Jest has its own createRequire, which loads the library into the test's realm.
    const forRequire = loading(name, '__filename', "require('node:module')");
    writeFileSync(`dist/${name}.cjs`, `'use strict';\n${forRequire}module.exports = load(path);\n`);
    writeFileSync(`dist/${name}.d.ts`, `export * from '${declarations}';\n`);
  }
  writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
  writeFileSync('dist/cli.js', "#!/usr/bin/env node\nimport './library/cli.cjs';\n", { mode: 0o755 });
}
