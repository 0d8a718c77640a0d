// Writes the code of the package, in three builds.
//
// Node runs the CommonJS one, whether a program imports or requires it: the ES entry points only re-export.
// So a program that mixes the two has one Store and one SpanliteError, and CommonJS also loads faster.
// Bundlers get ES modules through the `module` condition, and the command shares their chunks.
// The `browser` condition selects a build in which each `name.browser.ts` replaces its `name.ts`.
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, posix, resolve } from 'node:path';
import { build } from 'rolldown';
import { GETTERS, splitCore } from './deferred.js';

const CORE = resolve('src/index.ts');
/** The loader of optional libraries must stay CommonJS. All that imports it lies one folder below a copy. */
const LOADER = 'libraries.cjs';
const INPUT = { platform: 'node', transform: { target: 'node20' } };
const OUTPUT = { dir: 'dist', comments: { jsdoc: false }, minifyInternalExports: false };

export function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

export async function writeCode({ bin, exports, dependencies }) {
  const entries = Object.values(exports).filter((target) => target.require);
  // All of zod takes longer to load than Node takes to start, so the few parts that we use are bundled.
  const packages = Object.keys(dependencies).filter((name) => name !== 'zod');
  const builds = await Promise.all([
    writeModules(entries, bin.spanlite, packages),
    // A test runner with its own CommonJS loader cannot require a package that has only ES modules.
    writeCommonJs(entries, packages.filter(offersCommonJs)),
    writeForBrowsers(entries, packages),
  ]);
  for (const folder of ['dist', 'dist/module'])
    write(join(folder, LOADER), readFileSync(`src/formats/${LOADER}`));
  write('dist/THIRD-PARTY-LICENSES', licensesOf(builds.flat().flatMap((chunk) => chunk.moduleIds ?? [])));
}

async function writeModules(entries, command, packages) {
  const { output } = await build({
    ...INPUT,
    input: { ...inputsOf(entries, (target) => target.module), [nameOf(command)]: sourceOf(command) },
    plugins: [leaveOut(packages)],
    output: {
      ...OUTPUT,
      chunkFileNames: 'module/chunks/[name]-[hash].js',
      codeSplitting: { groups: [{ name: 'core', test: (id) => resolve(id) === resolve('src/store.ts') }] },
    },
  });
  chmodSync(command, 0o755);
  return output;
}

async function writeCommonJs(entries, packages) {
  const { modules, parts, getters } = splitCore(CORE, (part) => `./${part}.cjs`);
  const input = inputsOf(entries, (target) => target.require.default);
  for (const [part, code] of parts) modules.set((input[`chunks/${part}`] = `\0${part}`), code);
  const isCore = (id) =>
    (modules.has(id) && !Object.values(input).includes(id)) || /node_modules.zod|rolldown.runtime/.test(id);
  const { output } = await build({
    ...INPUT,
    input,
    preserveEntrySignatures: 'allow-extension',
    plugins: [leaveOut(packages), supply(modules)],
    output: {
      ...OUTPUT,
      format: 'cjs',
      comments: false,
      strict: true,
      esModule: true,
      generatedCode: { symbols: false },
      entryFileNames: '[name].cjs',
      chunkFileNames: 'chunks/[name]-[hash].cjs',
      codeSplitting: { groups: [{ name: 'core', test: isCore, includeDependenciesRecursively: false }] },
      // Some exports are getters, which V8 does not inline. No module exports a variable that changes.
      postFooter: "module.exports = Object.defineProperty({ ...exports }, '__esModule', { value: true });",
    },
  });
  write(join('dist/chunks', GETTERS), getters);
  for (const target of entries) {
    const { exports } = output.find(({ name }) => name === nameOf(target.require.default));
    write(target.import.default, `export { ${exports.join(', ')} } from './index.cjs';\n`);
  }
  return output;
}

async function writeForBrowsers(entries, packages) {
  const preferBrowserFiles = {
    name: 'prefer-browser-files',
    resolveId(source, importer) {
      const path = resolve(importer ?? '', '..', source.replace(/\.js$/, '.browser.ts'));
      return path.endsWith('.browser.ts') && existsSync(path) ? path : undefined;
    },
  };
  const { output } = await build({
    ...INPUT,
    platform: 'browser',
    input: inputsOf(
      entries.filter((target) => target.browser),
      (target) => target.browser.import.default,
    ),
    plugins: [leaveOut(packages), preferBrowserFiles],
    output: { ...OUTPUT, chunkFileNames: 'browser/chunks/[name]-[hash].js' },
  });
  return output;
}

function inputsOf(entries, outputOf) {
  return Object.fromEntries(
    entries.map((target) => [nameOf(outputOf(target)), sourceOf(target.import.default)]),
  );
}

function nameOf(output) {
  return posix.relative('dist', output).replace(/\.c?js$/, '');
}

function sourceOf(output) {
  return resolve('src', `${nameOf(output)}.ts`);
}

function leaveOut(packages) {
  function resolveId(source) {
    if (source.endsWith(`/${LOADER}`)) return { id: `../${LOADER}`, external: 'absolute' };
    const isLeftOut = source === GETTERS || packages.some((name) => `${source}/`.startsWith(`${name}/`));
    return isLeftOut ? { id: source, external: 'absolute' } : undefined;
  }
  return { name: 'leave-out', resolveId };
}

/** Gives the bundler the code of these modules, in place of a file's. */
function supply(modules) {
  return {
    name: 'supply',
    resolveId: (id) => (modules.has(id) ? id : undefined),
    load: (id) => (modules.has(id) ? { code: modules.get(id), moduleType: 'js' } : undefined),
  };
}

function offersCommonJs(name) {
  const { type, exports } = JSON.parse(readFileSync(join('node_modules', name, 'package.json'), 'utf8'));
  return type !== 'module' || JSON.stringify(exports ?? {}).includes('"require"');
}

function licensesOf(inputs) {
  const folders = new Set(inputs.flatMap((path) => path.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder).find((entry) => /^(un)?licen[sc]e/i.test(entry));
    return `${name} ${version}\n\n${file ? readFileSync(join(folder, file), 'utf8') : license}`;
  });
  return ['Parts of these packages are bundled in this folder.', ...notices].join('\n\n----\n\n');
}
