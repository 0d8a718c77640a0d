// Packed indices beside the R*Tree: loading, the size of the file, and whole entries from beyond the cache.
import { rmSync, statSync } from 'node:fs';
import { open } from 'spanlite';
import { Random } from '../../test/support/random.js';
import { microseconds, scratchPath } from '../measure.js';
import { assertSame, type Comparison } from './comparison.js';
import { type Durable, peerDatabase, rtree, type Search, spanlite } from './contenders.js';
import type { Dataset } from './datasets.js';
import { makeQueries, runQueries } from './queries.js';

const SMALL_CACHE_BYTES = 16 * 2 ** 20;
/** Our small cache, plus SQLite's page cache beneath it. */
const PEER_SMALL_CACHE_KIB = 24 * 1024;
const KINDS = ['shop', 'cafe', 'school', 'park', 'clinic', 'station', 'hotel', 'museum'];
const SYLLABLES = 'ba ren to mi lok sa vu del on ka ri ste no bur ag wil'.split(' ');

export function* loadingPacked(data: Dataset, exclusive = false): Generator<Comparison> {
  const bytes: number[] = [];
  const load = (contender: Durable): number => {
    const time = microseconds(contender.load) / data.count;
    contender.close();
    bytes.push(statSync(contender.path).size / data.count);
    rmSync(contender.path);
    return time;
  };
  yield {
    work: `Packed: bulk load${exclusive ? ' with `exclusive`' : ''}; ${data.name}`,
    rounds: 1,
    ours: () => load(spanlite(data, { storage: 'packed', exclusive })),
    peer: () => load(rtree(data)),
  };
  if (exclusive) return;
  yield {
    work: `Packed: bytes for a box; ${data.name}`,
    rounds: 1,
    ours: () => bytes[0],
    peer: () => bytes[1],
  };
}

/** Records of 60 bytes of JSON on average. Their values are random, and unrelated to the place. */
function* payloads(): Generator<object, never> {
  const random = new Random(3);
  const word = (): string => random.pick(SYLLABLES) + random.pick(SYLLABLES) + random.pick(SYLLABLES);
  for (;;) yield { name: `${word()} ${word()}`, kind: random.pick(KINDS), visitors: random.int(1_000_000) };
}

export function* packedPayloads(data: Dataset): Generator<Comparison> {
  const [ourPath, peerPath] = [scratchPath(), scratchPath()];
  const name = `60-byte payloads; ${data.name}`;
  yield {
    work: `Packed: bulk load with ${name}`,
    rounds: 1,
    ours: () => microseconds(() => loadOurs(data, ourPath)) / data.count,
    peer: () => microseconds(() => loadPeer(data, peerPath)) / data.count,
  };
  yield {
    work: `Packed: bytes for a box with ${name}`,
    rounds: 1,
    ours: () => statSync(ourPath).size / data.count,
    peer: () => statSync(peerPath).size / data.count,
  };

  using store = open(ourPath, { cacheBytes: SMALL_CACHE_BYTES });
  const set = store.rectangleSet('it');
  const db = peerDatabase(peerPath);
  db.pragma(`cache_size = -${PEER_SMALL_CACHE_KIB}`);
  const select = db
    .prepare<number[], [number, number, number, number, number, string]>(
      'SELECT id, x1, y1, x2, y2, data FROM t WHERE x1 <= ? AND x2 >= ? AND y1 <= ? AND y2 >= ?',
    )
    .raw();
  const ours: Search = (q, at) => set.findRange(q[at], q[at + 1], q[at + 2], q[at + 3]).length;
  const peer: Search = (q, at) =>
    select
      .all(q[at + 2], q[at], q[at + 3], q[at + 1])
      .map(([id, x1, y1, x2, y2, text]) => ({ id, x1, y1, x2, y2, data: JSON.parse(text) as unknown }))
      .length;
  const queries = makeQueries(data, 1500, 130, (q, at) => set.count(q[at], q[at + 1], q[at + 2], q[at + 3]));
  const round = (search: Search) => (): number =>
    (4 * microseconds(() => runQueries(search, queries))) / queries.length;
  assertSame(name, runQueries(ours, queries), runQueries(peer, queries));
  yield {
    work: `Packed: 130 whole entries with a 16 MiB cache, ${name}`,
    rounds: 3,
    ours: round(ours),
    peer: round(peer),
  };
  db.close();
}

function loadOurs({ boxes, count }: Dataset, path: string): void {
  using store = open(path);
  const next = payloads();
  function* entries(): Generator<{
    id: number;
    x1: number;
    y1: number;
    x2: number;
    y2: number;
    data: object;
  }> {
    for (let id = 0, at = 0; id < count; id++, at += 4)
      yield {
        id,
        x1: boxes[at],
        y1: boxes[at + 1],
        x2: boxes[at + 2],
        y2: boxes[at + 3],
        data: next.next().value,
      };
  }
  store.rectangleSet('it', { bounds: 'closed', storage: 'packed' }).insertMany(entries());
}

/** The payloads are in an auxiliary column, which is the R*Tree's own way to hold them. */
function loadPeer({ boxes, count }: Dataset, path: string): void {
  const db = peerDatabase(path);
  const next = payloads();
  db.exec('CREATE VIRTUAL TABLE t USING rtree (id, x1, x2, y1, y2, +data)');
  const add = db.prepare('INSERT INTO t VALUES (?, ?, ?, ?, ?, ?)');
  db.transaction(() => {
    for (let id = 0, at = 0; id < count; id++, at += 4)
      add.run(id, boxes[at], boxes[at + 2], boxes[at + 1], boxes[at + 3], JSON.stringify(next.next().value));
  })();
  db.close();
}
