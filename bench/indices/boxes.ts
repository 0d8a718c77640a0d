// Bare boxes or intervals with integer ids, beside the R*Tree and flatbush.
import { createHash } from 'node:crypto';
import { Random } from '../../test/support/random.js';
import { microseconds } from '../measure.js';
import { assertSame, type Comparison, perStep } from './comparison.js';
import {
  type Contender,
  discard,
  type Durable,
  flatbush,
  rtree,
  type Search,
  spanlite,
} from './contenders.js';
import type { Dataset } from './datasets.js';
import { makeQueries, runQueries } from './queries.js';

export function* loading(data: Dataset, exclusive = false): Generator<Comparison> {
  const load = (contender: Durable): number => {
    const time = microseconds(contender.load) / data.count;
    discard(contender);
    return time;
  };
  yield {
    work: `Bulk load${exclusive ? ' with `exclusive`' : ''}; ${data.name}`,
    rounds: 1,
    ours: () => load(spanlite(data, { exclusive })),
    peer: () => load(rtree(data)),
  };
}

/** The peer is spanlite itself, with ascending integers as ids. */
export function* loadingUuids(data: Dataset): Generator<Comparison> {
  const uuids = Array.from({ length: data.count }, (_, i) =>
    createHash('md5')
      .update(String(i))
      .digest('hex')
      .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
  );
  const load = (idOf?: (i: number) => string): number => {
    const ours = spanlite(data, {}, undefined, idOf);
    const time = microseconds(ours.load) / data.count;
    discard(ours);
    return time;
  };
  yield {
    work: `Bulk load with UUIDs; ${data.name}`,
    peerName: 'integer ids',
    rounds: 1,
    ours: () => load((i) => uuids[i]),
    peer: () => load(),
  };
}

export function* querying(data: Dataset): Generator<Comparison> {
  const [ours, peer, inMemory] = [spanlite(data), rtree(data), flatbush(data)];
  ours.load();
  peer.load();
  const small = spanlite(data, { cacheBytes: 2 * 2 ** 20 }, ours.path);
  const queriesFor = (length: number, hits: number): Float64Array =>
    ours.store.snapshot(() => makeQueries(data, length, hits, ours.count));
  const kinds: [string, Float64Array, (contender: Contender) => Search][] = [
    ['A point', queriesFor(20_000, 0), (contender) => contender.point],
    ['130 ids', queriesFor(3000, 130), (contender) => contender.window],
    ['10,000 ids', queriesFor(60, 10_000), (contender) => contender.window],
    ['10 nearest', queriesFor(3000, 0), (contender) => contender.nearest as Search],
  ];
  for (const [work, queries, pick] of kinds) {
    const round = (contender: Contender) => (): number =>
      (4 * microseconds(() => runQueries(pick(contender), queries))) / queries.length;
    assertSame(work, runQueries(pick(ours), queries), runQueries(pick(inMemory), queries));
    // The R*Tree rounds outward to float32, so on real coordinates it gives a few more hits.
    if (pick(peer) && runQueries(pick(peer), queries) < runQueries(pick(ours), queries))
      throw new Error(`${work}: the R*Tree misses hits.`);
    if (pick(peer)) yield { work: `${work}; ${data.name}`, rounds: 5, ours: round(ours), peer: round(peer) };
    const inSnapshot = (): number => ours.store.snapshot(round(ours));
    yield {
      work: `${work} in a snapshot; ${data.name}`,
      peerName: 'flatbush',
      rounds: 5,
      ours: inSnapshot,
      peer: round(inMemory),
    };
    if (work === 'A point')
      yield {
        work: `A point with a 2 MiB cache; ${data.name}`,
        rounds: 5,
        ours: round(small),
        peer: round(peer),
      };
  }
  small.close();

  const inserts = (
    contender: Durable,
    count: number,
    first: number,
    around?: Durable['transaction'],
  ): (() => number) => {
    const random = new Random(first);
    let id = first;
    return () => perStep(count, () => contender.insert(data.boxes, 4 * random.int(data.count), id++), around);
  };
  const inOneTransaction = (contender: Durable, first: number): (() => number) =>
    inserts(contender, 50_000, first, contender.transaction);
  yield {
    work: `One insert for each commit; ${data.name}`,
    rounds: 8,
    summed: true,
    ours: inserts(ours, 700, 3e7),
    peer: inserts(peer, 700, 3e7),
  };
  yield {
    work: `50,000 inserts in a transaction; ${data.name}`,
    rounds: 1,
    ours: inOneTransaction(ours, 2e7),
    peer: inOneTransaction(peer, 2e7),
  };
  // These pay for the nodes that the rows above left in the patch log, and the tree outgrows the cache.
  yield {
    work: `Three more such transactions; ${data.name}`,
    rounds: 3,
    summed: true,
    ours: inOneTransaction(ours, 4e7),
    peer: inOneTransaction(peer, 4e7),
  };
  discard(ours);
  discard(peer);
}
