import Database from 'better-sqlite3';
import { statSync } from 'node:fs';
import {
  type Contender,
  discard,
  type Durable,
  flatbush,
  intervalTree,
  rbush,
  type Search,
  spanlite,
  sqlite,
} from './contenders.js';
import type { Dataset } from './datasets.js';
import { alternate, microseconds, printHeader, printRow, rounded } from './measure.js';
import { makeQueries, runQueries } from './queries.js';

const LOAD_ROUNDS = 3;
const QUERY_ROUNDS = 5;
/** A contender that would need longer for a round runs only the first of the queries. */
const ROUND_MICROSECONDS = 200_000;
const CHECKED_QUERIES = 40;

const COLUMNS = [
  'spanlite',
  'in snapshot',
  '2 MiB cache',
  'R\\*Tree',
  'B-tree',
  'flatbush',
  'rbush',
  'interval-tree',
];

/** Bulk load, file size and every kind of query, for all contenders. */
export function benchmarkReads(data: Dataset, peers: RegExp): void {
  const loaded = (contender: Durable): Durable => (contender.load(), contender);
  const makers: Record<string, () => Contender> = {
    spanlite: () => loaded(spanlite(data)),
    'R\\*Tree': () => loaded(sqlite('rtree', data)),
    'B-tree': () => loaded(sqlite('btree', data)),
    flatbush: () => flatbush(data),
    rbush: () => rbush(data),
    ...(data.axes === 1 && { 'interval-tree': () => intervalTree(data) }),
  };
  const contenders: Record<string, Contender> = {};
  const loads = Object.entries(makers)
    .filter(([name]) => name === 'spanlite' || peers.test(name))
    .map(([name, make]) => {
      const load = (): number => {
        discard(contenders[name]);
        delete contenders[name];
        return microseconds(() => (contenders[name] = make())) / data.count;
      };
      return [name, load] as const;
    });

  printHeader(`${data.name} (${data.count.toLocaleString('en-US')} entries)`, ['µs', ...COLUMNS]);
  print('Bulk load, per entry', alternate(LOAD_ROUNDS, Object.fromEntries(loads)));
  const files = Object.entries(contenders).filter(([, contender]) => 'path' in contender);
  print(
    'File bytes per entry',
    Object.fromEntries(files.map(([name, c]) => [name, fileBytes((c as Durable).path) / data.count])),
  );

  const ours = contenders.spanlite as ReturnType<typeof spanlite>;
  contenders['in snapshot'] = { ...ours, around: (queries) => ours.store.snapshot(queries) };
  contenders['2 MiB cache'] = spanlite(data, { cacheBytes: 2 * 2 ** 20 }, ours.path);
  const queriesFor = (length: number, hits: number): Float64Array =>
    ours.store.snapshot(() => makeQueries(data, length, hits, ours.count as Search));

  const points = queriesFor(20_000, 0);
  compare('Point', contenders, points, (c) => c.point);
  compare('Small window', contenders, queriesFor(3000, 130), (c) => c.window);
  compare('Large window', contenders, queriesFor(100, 10_000), (c) => c.window);
  if (data.count > 200_000) compare('Count', contenders, queriesFor(CHECKED_QUERIES, 90_000), (c) => c.count);
  for (const limit of [1, 10, 100]) {
    const search = ({ nearest }: Contender): Search | undefined =>
      nearest && ((q, at) => nearest(q[at], q[at + 1], limit));
    compare('Nearest', contenders, points.subarray(0, 4 * 3000), search);
  }
  contenders['2 MiB cache'].close?.();
  for (const [name] of loads) discard(contenders[name]);
}

function compare(
  work: string,
  contenders: Record<string, Contender>,
  queries: Float64Array,
  pick: (contender: Contender) => Search | undefined,
): void {
  const all = queries.length / 4;
  const hits = runQueries(pick(contenders.spanlite) as Search, queries);
  const checked = runQueries(pick(contenders.spanlite) as Search, queries, CHECKED_QUERIES);
  const rounds: Record<string, () => number> = {};
  for (const [name, contender] of Object.entries(contenders)) {
    const search = pick(contender);
    if (!search) continue;
    const { around = (run) => run() } = contender;
    runQueries(search, queries, CHECKED_QUERIES);
    const each = microseconds(() => runQueries(search, queries, CHECKED_QUERIES)) / CHECKED_QUERIES;
    const isSlow = name !== 'R\\*Tree' && each > 100 && each * all > ROUND_MICROSECONDS;
    const length = isSlow ? Math.max(CHECKED_QUERIES, Math.floor(ROUND_MICROSECONDS / each)) : all;
    if (isSlow) crossCheck(name, runQueries(search, queries, CHECKED_QUERIES), checked);
    else crossCheck(name, runQueries(search, queries), hits);
    rounds[name] = () => microseconds(() => around(() => runQueries(search, queries, length))) / length;
  }
  print(`${work}, ${rounded(hits / all)} hits`, alternate(QUERY_ROUNDS, rounds));
}

/** The R*Tree rounds outward to float32, so on real coordinates it gives a few false hits. */
function crossCheck(name: string, found: number, expected: number): void {
  if (found === expected) return;
  const message = `${name} found ${found} hits where spanlite found ${expected}`;
  if (name !== 'R\\*Tree' || found < expected) throw new Error(message);
  console.error(message);
}

function print(work: string, results: Record<string, number>): void {
  printRow([work, ...COLUMNS.map((name) => (name in results ? rounded(results[name]) : ''))]);
}

/** A small load is still in the WAL. */
function fileBytes(path: string): number {
  const db = new Database(path);
  db.pragma('wal_checkpoint');
  db.close();
  return statSync(path).size;
}
