import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// Imports point one way: a folder may import only from those in later rows.
const layers = [
  ['cli'],
  ['mpi'],
  ['api'],
  ['runtime'],
  ['graph', 'program', 'compiler'],
  ['backend'],
  ['support'],
];
const runtimeLayers = [
  ['command-graphs'],
  ['fusion'],
  ['launches'],
  ['host-device'],
  ['jit'],
  ['closures'],
  ['actions'],
  ['submit'],
  ['memory'],
  ['devices'],
];

/** Each folder, with those that it may not import. */
function forbiddenIn(rows) {
  return rows.flatMap((row, index) => {
    const soFar = rows.slice(0, index + 1).flat();
    return row.map((folder) => [folder, soFar.filter((other) => other !== folder)]);
  });
}

function restriction(files, regexes, message = 'Imports point one way.') {
  const patterns = regexes.map((regex) => ({ regex, message }));
  return { files: [files], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

const aboveLayer = new Map(
  forbiddenIn(layers).map(([folder, above]) => [
    folder,
    `^(\\.\\./)+(${[...above, 'algorithms'].join('|')})/`,
  ]),
);
// A folder's own index.ts is one level up from its subfolders, so only a path to the root counts.
const publicSurface = (depth) => `^(\\.\\./){${depth}}index\\.js$`;

const oneWayImports = [
  ...[...aboveLayer].flatMap(([folder, above]) => [
    restriction(`lib/${folder}/*.ts`, [above, publicSurface(1)]),
    restriction(`lib/${folder}/*/*.ts`, [above, publicSurface(2)]),
  ]),
  // Command graphs reach the compiler only through launch-function.ts, which loads on first use.
  ...forbiddenIn(runtimeLayers).map(([folder, above]) =>
    restriction(`lib/runtime/${folder}/*.ts`, [
      aboveLayer.get('runtime'),
      publicSurface(2),
      `^\\.\\./(${(folder === 'command-graphs' ? ['fusion', 'launches', 'jit'] : [...above, 'launch-function']).join('|')})[/.]`,
    ]),
  ),
  // The self-test tries the algorithms too.
  restriction('lib/cli/checks/*.ts', ['^\\.\\./\\.\\./algorithms/(?!index\\.js$)', publicSurface(2)]),
  restriction(
    'lib/algorithms/*.ts',
    ['^\\.\\./(?!index\\.js$|support/|runtime/devices/device-state\\.js$)'],
    'Algorithms submit their work through the public API.',
  ),
];

export default defineConfig(
  { ignores: ['build', 'build-*', 'dist', 'out'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.nodeBuiltin }, rules: { eqeqeq: 'error', 'prefer-const': 'error' } },
  {
    files: ['lib/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
  { files: ['**/*.cjs'], languageOptions: { globals: globals.node } },
  { files: ['test/package/*.jest.js'], languageOptions: { globals: globals.jest } },
  oneWayImports,
);
