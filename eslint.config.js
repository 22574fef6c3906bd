import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// Imports point one way: a folder may import only from those in later rows.
const layers = [['cli'], ['api'], ['graph', 'program', 'compiler'], ['backend'], ['support']];

const oneWayImports = layers.flatMap((row, index) =>
  row.map((folder) => {
    const forbidden = layers
      .slice(0, index + 1)
      .flat()
      .filter((other) => other !== folder);
    const pattern = {
      regex: `^(\\.\\./)+(${[...forbidden, 'algorithms', 'index'].join('|')})[/.]`,
      message: 'Imports point one way.',
    };
    return {
      files: [`lib/${folder}/*.ts`, `lib/${folder}/*/*.ts`],
      rules: { 'no-restricted-imports': ['error', { patterns: [pattern] }] },
    };
  }),
);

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
  oneWayImports,
  {
    files: ['lib/algorithms/*.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '^\\.\\./(?!index\\.js$)', message: 'Use the public API.' }] },
      ],
    },
  },
);
