import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import imports from './scripts/import-rules.js';

const classicZod = { name: 'zod', message: "Import 'zod/mini', which loads in a third of the time." };
const changingExport = {
  selector: "ExportNamedDeclaration > VariableDeclaration[kind!='const']",
  message: 'The CommonJS build copies exports once.',
};
const drivers = ['better-sqlite3', 'node:sqlite'].map((name) => ({
  name,
  message: 'Only src/storage/node uses a driver.',
}));

export default defineConfig(
  { ignores: ['dist', 'out'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['src/**/*.ts', 'bench/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['src/**/*.ts'],
    plugins: { imports },
    rules: {
      'imports/direction': 'error',
      'imports/doors': 'error',
      'imports/no-cycle': 'error',
      'no-restricted-syntax': ['error', changingExport],
      'no-restricted-imports': ['error', classicZod, ...drivers],
    },
  },
  {
    files: ['src/storage/node/*.ts'],
    rules: { 'no-restricted-imports': ['error', classicZod] },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/storage/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        changingExport,
        {
          selector: "CallExpression[callee.property.name='statement']",
          message: 'All SQL is in src/storage.',
        },
      ],
    },
  },
  {
    files: ['test/**/*.{js,cjs,mjs}'],
    languageOptions: {
      globals: Object.fromEntries(
        ['Buffer', 'console', 'process', 'setImmediate', 'URL'].map((name) => [name, 'readonly']),
      ),
    },
    // Some of these files also import what they use.
    rules: { 'no-redeclare': ['error', { builtinGlobals: false }] },
  },
  {
    files: ['**/*.cjs'],
    languageOptions: { sourceType: 'commonjs' },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
);
