// The aggregate tree beside SQL and beside a segment tree in memory. Arguments pick parts: sql, memory, build.
import Database from 'better-sqlite3';
import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { type AggregateTree, open, type Store, type StoreOptions } from 'spanlite';
import { Random } from '../test/support/random.js';
import {
  alternate,
  describeMachine,
  microseconds,
  printHeader,
  printRow,
  rounded,
  scratchPath,
} from './measure.js';

const LENGTH = 10_000_000;
const BUILD_LENGTH = 100_000_000;
/** Holds every node of 10M values. */
const WARM_CACHE_BYTES = 256 * 2 ** 20;
/** SQL takes long over each range, so it gets few. */
const SQL_RANGES = 10;
const WARM_RANGES = 100_000;

type RangeWork = (begin: number, end: number) => number;

function noise(): Float64Array {
  const random = new Random(1);
  return new Float64Array(LENGTH).map(() => random.int(1_000_000));
}

/** The greatest value of a range is near its end, so a query cannot stop in the upper nodes. */
function trend(): Float64Array {
  return noise().map((value, i) => i + (value % 100));
}

/** Both ends of each range are uniform, so the mean range is a third of the array. */
function randomRanges(count: number, seed: number): Int32Array {
  const random = new Random(seed);
  const ranges = new Int32Array(2 * count);
  for (let i = 0; i < ranges.length; i += 2) {
    const [a, b] = [random.int(LENGTH), random.int(LENGTH)];
    ranges.set([Math.min(a, b), Math.max(a, b) + 1], i);
  }
  return ranges;
}

function runRanges(ranges: Int32Array, work: RangeWork): number {
  let checksum = 0;
  for (let i = 0; i < ranges.length; i += 2) checksum += work(ranges[i], ranges[i + 1]);
  return checksum;
}

function perRange(ranges: Int32Array, work: RangeWork): number {
  return microseconds(() => runRanges(ranges, work)) / (ranges.length / 2);
}

function assertAgree(ranges: Int32Array, ours: RangeWork, peer: RangeWork): void {
  if (runRanges(ranges, ours) !== runRanges(ranges, peer))
    throw new Error('The two sides give different answers.');
}

function built(
  values: Float64Array,
  options: StoreOptions,
  path = scratchPath(),
): { store: Store; tree: AggregateTree } {
  const store = open(path, options);
  const tree = store.aggregateTree('series');
  tree.build(values);
  return { store, tree };
}

function printComparison(work: string, ours: number, peer: number): void {
  printRow([work, rounded(ours), rounded(peer), `${rounded(peer / ours)}×`]);
}

/** Both sides have a 64 MiB cache, a WAL and the same durability. */
function besideSql(): void {
  const values = noise();
  const path = scratchPath();
  let { store, tree } = built(values, {}, path);
  const db = new Database(scratchPath());
  db.exec('PRAGMA cache_size = -65536; CREATE TABLE series (i INTEGER PRIMARY KEY, value REAL NOT NULL)');
  const insert = db.prepare('INSERT INTO series VALUES (?, ?)');
  db.transaction(() => values.forEach((value, i) => insert.run(i, value)))();
  db.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL');

  const few = randomRanges(SQL_RANGES, 2);
  const sqlQuery = (aggregate: string): RangeWork => {
    const select = db.prepare(`SELECT ${aggregate}(value) FROM series WHERE i >= ? AND i < ?`).pluck();
    return (begin, end) => select.get(begin, end) as number;
  };
  const update = db.prepare('UPDATE series SET value = value + 3 WHERE i >= ? AND i < ?');
  const add: RangeWork = (begin, end) => (tree.add(begin, end, 3), 0);

  printHeader('10M values, random ranges, default options', ['µs', 'spanlite', 'SQL', 'Ratio']);
  for (const aggregate of ['max', 'sum'] as const) {
    const ours: RangeWork = (begin, end) => tree[aggregate](begin, end);
    let checksum = 0;
    const select = sqlQuery(aggregate);
    const sql = perRange(few, (begin, end) => (checksum += select(begin, end)));
    if (checksum !== runRanges(few, ours)) throw new Error(`SQL gives another ${aggregate}.`);
    printComparison(aggregate, perRange(randomRanges(10_000, 3), ours), sql);
  }
  let seed = 10;
  for (const durability of ['full', 'normal'] as const) {
    store.close();
    store = open(path, { durability });
    tree = store.aggregateTree('series');
    db.pragma(`synchronous = ${durability}`);
    const { ours, sql } = alternate(3, {
      ours: () => perRange(randomRanges(2000, seed++), add),
      sql: () => perRange(few, (begin, end) => update.run(begin, end).changes),
    });
    const oneRow = perRange(randomRanges(500, 4), (begin) => update.run(begin, begin + 1).changes);
    printComparison(`add, one per commit, durability ${durability}`, ours, sql);
    printRow(['… and an UPDATE of a single row', '', rounded(oneRow), '']);
  }
  const many = randomRanges(10_000, 5);
  const inOne = microseconds(() => store.transaction(() => runRanges(many, add))) / (many.length / 2);
  printRow(['add, in one transaction', rounded(inOne), '', '']);
  const meanLength = runRanges(few, (begin, end) => end - begin) / SQL_RANGES;
  console.log(`\nSQL's ${SQL_RANGES} ranges hold ${rounded(meanLength)} rows on average.`);
  db.close();
  store.close();
}

/** The textbook bottom-up trees, one for each aggregate, with no lazy updates and no checks. */
function inMemory(values: Float64Array): Record<'max' | 'sum', RangeWork> {
  const maxima = new Float64Array(2 * LENGTH);
  const sums = new Float64Array(2 * LENGTH);
  maxima.set(values, LENGTH);
  sums.set(values, LENGTH);
  for (let i = LENGTH - 1; i > 0; i--) {
    maxima[i] = Math.max(maxima[2 * i], maxima[2 * i + 1]);
    sums[i] = sums[2 * i] + sums[2 * i + 1];
  }
  return {
    max(begin, end) {
      let max = -Infinity;
      for (let left = begin + LENGTH, right = end + LENGTH; left < right; left >>= 1, right >>= 1) {
        if (left & 1) max = Math.max(max, maxima[left++]);
        if (right & 1) max = Math.max(max, maxima[--right]);
      }
      return max;
    },
    sum(begin, end) {
      let sum = 0;
      for (let left = begin + LENGTH, right = end + LENGTH; left < right; left >>= 1, right >>= 1) {
        if (left & 1) sum += sums[left++];
        if (right & 1) sum += sums[--right];
      }
      return sum;
    },
  };
}

function besideMemory(): void {
  printHeader('10M values, warm, inside snapshot', ['µs', 'spanlite', 'Typed array', 'Ratio']);
  const ranges = randomRanges(WARM_RANGES, 6);
  for (const [name, values] of Object.entries({ noise: noise(), trend: trend() })) {
    const { store, tree } = built(values, { cacheBytes: WARM_CACHE_BYTES });
    const ours: Record<'max' | 'sum', RangeWork> = {
      max: (begin, end) => tree.max(begin, end),
      sum: (begin, end) => tree.sum(begin, end),
    };
    const compare = (state: string): void => {
      const peer = inMemory(values);
      for (const aggregate of ['max', 'sum'] as const) {
        store.snapshot(() => {
          assertAgree(ranges, ours[aggregate], peer[aggregate]);
          const times = alternate(7, {
            ours: () => perRange(ranges, ours[aggregate]),
            peer: () => perRange(ranges, peer[aggregate]),
          });
          printComparison(`${aggregate}, ${name}${state}`, times.ours, times.peer);
        });
      }
    };
    compare('');

    const steps = new Float64Array(LENGTH + 1);
    const random = new Random(7);
    store.transaction(() =>
      runRanges(randomRanges(1000, 8), (begin, end) => {
        const delta = random.int(2001) - 1000;
        tree.add(begin, end, delta);
        steps[begin] += delta;
        return (steps[end] -= delta);
      }),
    );
    for (let i = 0, added = 0; i < LENGTH; i++) values[i] += added += steps[i];
    compare(', after 1,000 adds');
    store.close();
  }
}

/** Each part runs in a process of its own, so the peak is that of the build. */
function buildLarge(): void {
  const path = scratchPath();
  const store = open(path);
  const tree = store.aggregateTree('series');
  let expected = 0;
  function* values(): Generator<number> {
    const random = new Random(9);
    for (let i = 0; i < BUILD_LENGTH; i++) {
      const value = random.int(1000);
      expected += value;
      yield value;
    }
  }
  const seconds = microseconds(() => tree.build(values())) / 1e6;
  if (tree.sum(0, BUILD_LENGTH) !== expected) throw new Error('The sum of the built tree is wrong.');
  store.close();
  printHeader('Building 100M values', ['Seconds', 'Peak RSS, MB', 'Bytes per value']);
  const peak = (process.resourceUsage().maxRSS * 1024) / 1e6;
  printRow([seconds, peak, statSync(path).size / BUILD_LENGTH].map(rounded));
}

const PARTS: Record<string, () => void> = { sql: besideSql, memory: besideMemory, build: buildLarge };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!chosen.every((part) => Object.hasOwn(PARTS, part)))
  throw new Error(`The parts are ${Object.keys(PARTS).join(', ')}.`);
if (chosen.length === 1) {
  PARTS[chosen[0]]();
} else {
  console.log(describeMachine());
  for (const part of chosen) {
    execFileSync(process.execPath, [...process.execArgv, process.argv[1], part], { stdio: 'inherit' });
  }
}
