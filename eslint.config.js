import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import tseslint from 'typescript-eslint';
import { layersRule } from './scripts/lint/layers.ts';

const SOURCE = ['kernel/src/**/*.ts', 'labextension/src/**/*.ts'];

export default defineConfig(
  globalIgnores(['**/dist/', '**/lib/', '**/output/', '**/.venv*/', '.bench/']),
  js.configs.recommended,
  tseslint.configs.strict,
  {
    plugins: { lahar: { rules: { layers: layersRule } } },
    rules: {
      // The compiler checks names, in the JavaScript files too.
      'no-undef': 'off',
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      'max-lines': ['error', 500],
      '@typescript-eslint/no-non-null-assertion': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: [...SOURCE, 'scripts/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { files: SOURCE, rules: { 'lahar/layers': 'error' } },
  {
    files: SOURCE,
    ignores: ['kernel/src/hosts/{node,cli,jupyter}/**'],
    rules: { 'no-restricted-globals': ['error', 'process', 'Buffer', 'require', 'setImmediate'] },
  },
);
