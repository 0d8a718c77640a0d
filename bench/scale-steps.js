// The measured side of scale.ts. Plain JavaScript, so that no compiler shares its memory.
import { deepStrictEqual, ok } from 'node:assert';
import { statSync } from 'node:fs';
import { performance } from 'node:perf_hooks';
import process from 'node:process';
import { open } from 'spanlite';

const job = JSON.parse(process.argv[2]);
const { step, size, path, exclusive, intervals, uuids, rebuild, packed, payloads, batch, keep = size } = job;
const side = intervals ? size : Math.sqrt(size);
const QUERIES = 100_000;
const EDITS = 90_000;

function hash(number, salt) {
  let x = Math.imul(number + salt, 0x9e3779b1);
  x = Math.imul(x ^ (x >>> 15), 0x85ebca6b);
  return (x ^ (x >>> 13)) >>> 0;
}

const HEX = Array.from({ length: 2 ** 16 }, (_, i) => i.toString(16).padStart(4, '0'));
const hex = (number) => HEX[number >>> 16] + HEX[number & 0xffff];

const timeOf = (number) => (number / size) * side;

/** Each entry follows from its number, so answers can be checked without a list. */
function entryOf(number) {
  const id = uuids ? `${hex(hash(number, 5e8))}-0000-4000-8000-0000${hex(number)}` : number;
  const x1 = batch ? timeOf(number) : (hash(number, 0) / 2 ** 32) * side;
  const y1 = (hash(number, 1e9) / 2 ** 32) * side;
  const data = payloads && {
    device: hex(hash(number % 5000, 1)),
    status: 'running',
    reading: hash(number, 2),
  };
  return intervals ? { id, begin: x1, end: x1 + 1, data } : { id, x1, y1, x2: x1 + 1, y2: y1 + 1, data };
}

function* entries(first, end) {
  for (let number = first; number < end; number++) yield entryOf(number);
}

function microsecondsEach(count, work) {
  const start = performance.now();
  work();
  return ((performance.now() - start) * 1000) / count;
}

const store = open(path, { exclusive: exclusive && step === 'load' });
const index = store[intervals ? 'segmentTree' : 'rectangleSet']('it', {
  storage: packed ? 'packed' : 'rows',
});
const keysOf = ({ x1, y1, x2, y2, begin, end }) => (intervals ? [begin, end] : [x1, y1, x2, y2]);
const scattered = (i) => entryOf(size - 1 - Math.floor((i * 0.6180339887 * keep) % keep));

/** Also reports each tenth of the load, to show whether its cost and the file grow. */
function loadInBatches() {
  const tenths = [];
  let [start, done] = [performance.now(), 0];
  const load = microsecondsEach(size, () => {
    for (let first = 0; first < size; first += batch) {
      const end = Math.min(first + batch, size);
      index.insertMany(entries(first, end));
      const oldest = timeOf(end - keep);
      const old = intervals ? [-Infinity, oldest] : [-Infinity, -Infinity, oldest, Infinity];
      if (end > keep) index.removeRange(...old, { relation: 'within' });
      if (end - done < size / 10) continue;
      const each = ((performance.now() - start) * 1000) / (end - done);
      tenths.push(`${each.toFixed(2)} µs, ${Math.round(statSync(path).size / 1e6)} MB`);
      [start, done] = [performance.now(), end];
    }
  });
  return { load, tenths };
}

function findMany() {
  for (let i = 0; i < QUERIES; i++) {
    const { id, x1, y1, begin } = scattered(i);
    ok((intervals ? index.search(begin) : index.search(x1, y1)).includes(id));
  }
}

/** Inserts, moves and removals all over the index, in one transaction that outgrows the cache. */
function editMany() {
  for (let i = 0; i < EDITS; i += 3) {
    if (packed) {
      for (const step of [0, 1]) index.removeRange(...keysOf(scattered(i + step)), { relation: 'within' });
    } else {
      index.update(...keysOf(entryOf(size + i + 1)), scattered(i).id);
      index.remove(scattered(i + 1).id);
    }
    // The insert comes last, because the index may be at its limit of entries.
    const added = entryOf(size + i);
    ok(index.insert(...keysOf(added), added.id));
  }
}

const steps = {
  load: () =>
    batch ? loadInBatches() : { load: microsecondsEach(size, () => index.insertMany(entries(0, size))) },
  use: () => ({
    point: microsecondsEach(QUERIES, findMany),
    rebuild: rebuild && microsecondsEach(size, () => index.rebuild()),
    edit: microsecondsEach(EDITS, () => store.transaction(editMany)),
    verify: job.verify && microsecondsEach(index.size, () => deepStrictEqual(store.verify().problems, [])),
  }),
};
const result = steps[step]();
store.close();
const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
const cpuSeconds = (userCPUTime + systemCPUTime) / 1e6;
process.stdout.write(JSON.stringify({ ...result, cpuSeconds, peak: maxRSS * 1024 }));
