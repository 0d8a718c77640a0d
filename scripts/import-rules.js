// ESLint rules for the shape of src. All count imports of types, which the usual plugins pass over.
import { existsSync, readFileSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import ts from 'typescript';

const SOURCE = resolve(import.meta.dirname, '../src');

/** From the top down. A folder or file of src imports from itself and from the layers below it. */
const LAYERS = [
  ['cli'],
  ['formats'],
  ['geo', 'sheet'],
  ['index.ts'],
  ['store.ts'],
  ['inspect.ts'],
  ['spatial', 'arrays'],
  ['rtree'],
  ['storage'],
  ['util'],
  ['errors.ts'],
];

/** These are built on the library as a program would be. Of other parts they import only `DOORS` and `SEAMS`. */
const CLIENTS = ['cli', 'formats', 'geo', 'sheet'];
const DOORS = ['index.ts', 'errors.ts', 'util/', 'geo/index.ts', 'geo/internal.ts', 'formats/'];

/** Each file behind the doors that a client needs, with the files or folders that may import it. */
const SEAMS = {
  // Geometry lies beside the entries of a rectangle set.
  'spatial/entries/entry-set.ts': ['geo/pieces/piece-store.ts'],
  'storage/tables/piece-codec.ts': ['geo/'],
  // Queries of features check their arguments as other queries do.
  'spatial/arguments.ts': ['geo/'],
  'spatial/keys.ts': ['geo/'],
  'spatial/rectangle-set/sphere-metric.ts': ['geo/query/feature-reader.ts'],
  // A join of features is as lazy as any other.
  'storage/lazy-result.ts': ['geo/query/join.ts'],
  // All SQL is in storage.
  'storage/node/connect.ts': ['cli/stores.ts', 'cli/commands/import.ts'],
  'storage/node/find-triggers.ts': ['cli/commands/source.ts'],
  'storage/node/geopackage-file.ts': ['formats/parse/geo/geopackage.ts'],
  // These give their indices a role. A workbook is also several indices that change together.
  'storage/registry.ts': ['geo/open.ts', 'sheet/claim.ts', 'sheet/workbook/parts.ts'],
  'arrays/matrix/types.ts': ['sheet/iterate.ts'],
};

const nameOf = (path) => relative(SOURCE, path).replaceAll(sep, '/');
const partOf = (path) => nameOf(path).split('/')[0];
const depthOf = (part) => LAYERS.findIndex((layer) => layer.includes(part));

/** The source files that a file imports or re-exports, each with the position of its name. */
function importsOf(path, text) {
  return ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName, pos }) => ({ target: resolve(path, '..', fileName.replace(/\.js$/, '.ts')), pos }));
}

/** A rule that reports each import for which `complaint(file, target)` gives a message. */
function importRule(complaint) {
  const create = ({ filename, sourceCode, report }) => ({
    Program() {
      for (const { target, pos } of importsOf(filename, sourceCode.text)) {
        const message = complaint(filename, target);
        if (message) report({ loc: sourceCode.getLocFromIndex(pos), message });
      }
    },
  });
  return { create };
}

function wrongDirection(file, target) {
  const [from, to] = [partOf(file), partOf(target)];
  const unknown = [from, to].find((part) => depthOf(part) < 0);
  if (unknown) return `Give ${unknown} a layer in scripts/import-rules.js.`;
  return from === to || depthOf(from) < depthOf(to) ? undefined : `${from} must not import from ${to}.`;
}

function pastTheDoors(file, target) {
  if (!CLIENTS.includes(partOf(file)) || partOf(file) === partOf(target)) return undefined;
  const isAmong = (path, starts = []) => starts.some((start) => nameOf(path).startsWith(start));
  if (isAmong(target, DOORS) || isAmong(file, SEAMS[nameOf(target)])) return undefined;
  return `${nameOf(target)} is internal. Import from a door that scripts/import-rules.js lists.`;
}

const known = new Map();

function targetsOf(path) {
  const text = existsSync(path) ? readFileSync(path, 'utf8') : '';
  if (known.get(path)?.text !== text) known.set(path, { text, imports: importsOf(path, text) });
  return known.get(path).imports.map(({ target }) => target);
}

/** Breadth first, so that the shortest cycle is shown. */
function cycle(file, target) {
  const trails = new Map([[target, [file, target]]]);
  for (const [path, trail] of trails) {
    if (path === file) return `Import cycle: ${trail.map(nameOf).join(' > ')}`;
    for (const next of targetsOf(path)) if (!trails.has(next)) trails.set(next, [...trail, next]);
  }
  return undefined;
}

export default {
  rules: {
    direction: importRule(wrongDirection),
    doors: importRule(pastTheDoors),
    'no-cycle': importRule(cycle),
  },
};
