import js from '@eslint/js';
import { builtinModules } from 'node:module';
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

/** The browser build leaves these out, or has a file of its own in their place. */
const NODE_ONLY = [
  'src/{cli,formats,storage/node}/**',
  'src/storage/platform.ts',
  'src/util/{native,sync-folder}.ts',
  'src/sheet/sha256.ts',
];
const message = 'This file also runs in a browser. Use util/bytes.ts, or what Connection supplies.';
const nodeModules = { regex: `^node:|^(${builtinModules.join('|')})$|/node/|/sync-folder`, message };
const nodeGlobals = ['Buffer', 'process', 'global', 'require', 'setImmediate', 'SharedArrayBuffer'].map(
  (name) => ({
    name,
    message,
  }),
);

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
    ignores: NODE_ONLY,
    rules: {
      '@typescript-eslint/no-restricted-imports': ['error', { patterns: [nodeModules] }],
      'no-restricted-globals': ['error', { globals: nodeGlobals, checkGlobalObject: true }],
    },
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
    files: ['examples/canvas/*.js'],
    languageOptions: {
      globals: Object.fromEntries(
        'devicePixelRatio document navigator onmessage performance postMessage requestAnimationFrame ResizeObserver sessionStorage URL Worker'
          .split(' ')
          .map((name) => [name, 'writable']),
      ),
    },
  },
  {
    files: ['**/*.cjs'],
    languageOptions: { sourceType: 'commonjs' },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
);
