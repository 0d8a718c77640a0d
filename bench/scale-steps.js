// The measured side of scale.ts. Plain JavaScript, so that no compiler shares its memory.
import { strictEqual } from 'node:assert';
import { performance } from 'node:perf_hooks';
import process from 'node:process';
import { open } from 'spanlite';

const [step, kind, sizeText, path] = process.argv.slice(2);
const size = Number(sizeText);
const isPlane = kind === 'rectangles';
const side = isPlane ? Math.sqrt(size) : size;
const QUERIES = 100_000;

/** Each entry follows from its id, so answers can be checked without a list. */
function entryOf(id) {
  const spread = (salt) => {
    let x = Math.imul(id + salt, 0x9e3779b1);
    x = Math.imul(x ^ (x >>> 15), 0x85ebca6b);
    return ((x ^ (x >>> 13)) >>> 0) / 2 ** 32;
  };
  const [x1, y1] = [spread(0) * side, spread(1e9) * side];
  return isPlane ? { id, x1, y1, x2: x1 + 1, y2: y1 + 1 } : { id, begin: x1, end: x1 + 1 };
}

function* entries(first, end) {
  for (let id = first; id < end; id++) yield entryOf(id);
}

function milliseconds(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

const opened = performance.now();
const store = open(path);
const index = isPlane ? store.rectangleSet('it') : store.segmentTree('it');

function find(id) {
  const { x1, y1, begin } = entryOf(id);
  strictEqual((isPlane ? index.search(x1, y1) : index.search(begin)).includes(id), true);
}

function findMany() {
  for (let i = 0; i < QUERIES; i++) find((i * 7919) % size);
}

const steps = {
  /** Loads, fills the cache, rebuilds, and then inserts one by one in a transaction that outgrows the cache. */
  work() {
    const load = (milliseconds(() => index.insertMany(entries(0, size))) * 1000) / size;
    findMany();
    const rebuild = (milliseconds(() => index.rebuild()) * 1000) / size;
    const point = (milliseconds(findMany) * 1000) / QUERIES;
    store.transaction(() => {
      for (const { id, x1, y1, x2, y2, begin, end } of entries(size, size + 200_000)) {
        if (isPlane) index.insert(x1, y1, x2, y2, id);
        else index.insert(begin, end, id);
      }
    });
    return { load, rebuild, point, peakMegabytes: (process.resourceUsage().maxRSS * 1024) / 1e6 };
  },
  cold() {
    find(size >> 1);
    const first = performance.now() - opened;
    return { first, nodes: store.stats().nodesRead, scan: milliseconds(() => index.scan().next()) };
  },
};
process.stdout.write(JSON.stringify(steps[step]()));
store.close();
