// Splits the core for Node, so that a new process compiles only what a first search needs.
//
// An import of a deferred module is pointed at a small file of getters, which loads that part at its first use.
// A module that is needed while the core loads, such as a base class, stays in the core whatever `PARTS` says.
import { readFileSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { parseSync, transformSync } from 'rolldown/utils';

/** For each part, how the paths of its modules begin. What only they import goes with them. */
const PARTS = {
  arrays: ['arrays/'],
  queries: [
    'rtree/query/join',
    'rtree/query/nearest',
    'rtree/query/stream',
    'rtree/query/summarize',
    'spatial/segment-tree/',
    'spatial/box-set/',
    'spatial/entries/extent',
    'spatial/pairs',
    'spatial/rectangle-set/euclidean-metric',
    'spatial/rectangle-set/sphere-metric',
    'storage/lazy-result',
  ],
  summaries: ['rtree/summary/', 'spatial/summary/'],
  packed: ['spatial/packed/', 'storage/tables/text-table'],
  source: ['spatial/source/', 'storage/source/', 'storage/nodes/draft'],
  drivers: ['storage/node/adopt-handle', 'storage/node/node-sqlite'],
  writing: [
    'rtree/insert/',
    'rtree/bulk/',
    'spatial/load/',
    'spatial/entries/remove-range',
    'spatial/rows/bulk-load',
    'spatial/rows/row-writer',
    'storage/merge-sort',
    'storage/row-file',
    'storage/tuples',
    'storage/node/spill-file',
    'storage/node/wal',
  ],
  upkeep: [
    'inspect',
    'rtree/check',
    'spatial/entries/check',
    'storage/maintenance',
    'storage/node/backup',
    'storage/schema/format-',
    'storage/tables/geometry-table',
    'storage/tables/piece-codec',
  ],
};

/** Stands for the file of getters, which lies beside the core. */
export const GETTERS = './deferred.cjs';

function partOf(path) {
  const name = relative(resolve('src'), path).replaceAll(sep, '/');
  return Object.keys(PARTS).find((part) => PARTS[part].some((start) => name.startsWith(start)));
}

/** Adds the names that are read while a module loads, and not only later by its functions. */
function addNamesUsedAtLoad(node, names) {
  if (typeof node !== 'object' || node === null || /^Import|Function/.test(node.type)) return names;
  if (node.type === 'Identifier') return names.add(node.name);
  if (node.type === 'PropertyDefinition' && !node.static && !node.computed) return names;
  for (const field in node) {
    if (node.computed || (field !== 'key' && field !== 'property')) addNamesUsedAtLoad(node[field], names);
  }
  return names;
}

function readModule(path) {
  const { code } = transformSync(path, readFileSync(path, 'utf8'), { tsconfig: false });
  const { body } = parseSync('module.js', code).program;
  const usedAtLoad = addNamesUsedAtLoad(body, new Set());
  const imports = body
    .filter(({ source }) => source?.value.startsWith('.'))
    .map((node) => ({
      node,
      target: resolve(path, '..', node.source.value.replace(/\.js$/, '.ts')),
      canWait:
        node.type === 'ImportDeclaration' &&
        node.specifiers.every(({ imported, local }) => imported && !usedAtLoad.has(local.name)),
    }));
  return { code, imports };
}

/** Returns the modules that load at once, by path. */
function findCore(entry) {
  const core = new Map([[entry, readModule(entry)]]);
  for (const { imports } of core.values()) {
    for (const { target, canWait } of imports)
      if (!core.has(target) && !(canWait && partOf(target))) core.set(target, readModule(target));
  }
  return core;
}

/**
 * Returns the code of each module of the core, the code of each part's entry point, and the file of getters.
 * `pathOf(part)` is where that file finds a part.
 */
export function splitCore(entry, pathOf) {
  const core = findCore(entry);
  const modules = new Map();
  const parts = new Map();
  const getters = [];
  function defer({ imported, local }, target) {
    const [part, alias] = [partOf(target), `${imported.name}$${getters.length}`];
    const line = `export { ${imported.name} as ${alias} } from ${JSON.stringify(target)};\n`;
    parts.set(part, (parts.get(part) ?? '') + line);
    getters.push(`get ${alias}() { return load(require('${pathOf(part)}')).${alias}; },`);
    return `${alias} as ${local.name}`;
  }
  for (const [path, module] of core) {
    let { code } = module;
    for (const { node, target } of module.imports.toReversed()) {
      if (core.has(target)) continue;
      const names = node.specifiers.map((specifier) => defer(specifier, target));
      code = `${code.slice(0, node.start)}import { ${names} } from '${GETTERS}';${code.slice(node.end)}`;
    }
    modules.set(path, code);
  }
  return { modules, parts, getters: gettersFile(getters) };
}

/** The getters are inherited. Once a part has loaded, plain properties hide them, and V8 reads those as constants. */
function gettersFile(getters) {
  return `'use strict';
module.exports = Object.create({
${getters.join('\n')}
});
function load(part) {
  for (const name in part) Object.defineProperty(module.exports, name, { value: part[name] });
  return part;
}
`;
}
