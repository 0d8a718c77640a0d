// The work that the tests interrupt. A step is at most one commit: `run` does it, given a function that opens a store,
// and `change` does it to the model, which holds for each file, for each index, the version of each key.
import { kindOf, KINDS, upTo } from './kinds.js';

export const MAIN = 'main.db';
/** Too many boxes for the smallest sort memory, so that loads spill. */
export const SPILLING = 7000;
export const ALL_KINDS = Object.keys(KINDS);

const indexIn = (store, name) => kindOf(name).open(store, name);

export function setVersions(model, name, from, to, version) {
  const versions = ((model[MAIN] ??= {})[name] ??= new Map());
  for (let key = from; key < to; key++) {
    if (version > 0) versions.set(key, version);
    else versions.delete(key);
  }
}

export const create = (name) => ({
  name: `create ${name}`,
  run: (storeAt) => indexIn(storeAt(), name),
  change: (model) => setVersions(model, name, 0, 0, 0),
});

export const fill = (name, count, version) => ({
  name: `fill ${name}`,
  run: (storeAt) => kindOf(name).fill(indexIn(storeAt(), name), count, version),
  change: (model) => setVersions(model, name, 0, count, version),
});

export const loaded = (names, count) => names.flatMap((name) => [create(name), fill(name, count, 1)]);

export const fillAsync = (name, count, version) => ({
  ...fill(name, count, version),
  name: `insertManyAsync into ${name}`,
  run(storeAt) {
    async function* entries() {
      yield* upTo(count, (key) => kindOf(name).entryOf(key, version));
    }
    return indexIn(storeAt(), name).insertManyAsync(entries(), { onDuplicate: 'replace' });
  },
});

export const put = (name, key, version) => ({
  name: `put ${key} in ${name}`,
  run: (storeAt) => kindOf(name).put(indexIn(storeAt(), name), key, version),
  change: (model) => setVersions(model, name, key, key + 1, version),
});

export const together = (steps) => ({
  name: `a transaction from ${steps[0].name}`,
  run: (storeAt) => storeAt().transaction(() => steps.forEach((step) => step.run(storeAt))),
  change: (model) => steps.forEach((step) => step.change?.(model)),
});

export const rebuild = (name) => ({
  name: `rebuild ${name}`,
  run(storeAt) {
    const opened = indexIn(storeAt(), name);
    (opened.tree ?? opened).rebuild();
  },
});

export const drop = (name) => ({
  name: `drop ${name}`,
  run: (storeAt) => storeAt().drop(name),
  change: (model) => delete model[MAIN][name],
});

export const copyTo = (name, file) => ({
  name: `copy ${name} to ${file}`,
  run: (storeAt) => indexIn(storeAt(), name).copyTo(`${name} copy`, storeAt(file)),
  change: (model) => ((model[file] ??= {})[`${name} copy`] = new Map(model[MAIN][name])),
});

export const compact = { name: 'compact', run: (storeAt) => storeAt().compact() };

const KEYS = 40;

/** The endless work of a writer that is killed. `boxes` is the size of its rectangle set. */
export function stepAt(n, boxes) {
  if (n === 0) return together([...loaded(ALL_KINDS, KEYS), fill('boxes', boxes, 1)]);
  const round = Math.floor(n / 8);
  const name = ALL_KINDS[round % ALL_KINDS.length];
  const edit = (each) => put(each, (n * 7) % KEYS, n % 5 === 0 ? 0 : n);
  return [
    () => (round % 4 === 0 ? compact : fill(round % 2 === 0 ? 'intervals' : 'table', KEYS, n)),
    () => together(ALL_KINDS.map(edit)),
    () => (round % 2 === 0 ? fill : fillAsync)('boxes', boxes, n),
    () => edit('boxes'),
    () => fill(name, name === 'boxes' ? boxes : KEYS, n),
    () => edit(name),
    () => rebuild(['boxes', 'packed', 'table'][round % 3]),
    () => together([edit(name), rebuild('intervals'), edit('intervals'), edit('boxes')]),
  ][n % 8]();
}
