import { Random } from '../test/support/random.js';
import { discard, type Durable, type Search, spanlite, sqlite } from './contenders.js';
import type { Dataset } from './datasets.js';
import { alternate, microseconds, printHeader, printRow, rounded } from './measure.js';
import { makeQueries, runQueries } from './queries.js';

const CHANGES_PER_ROUND = 30_000;
const COMMITS_PER_ROUND = 800;

type Ours = ReturnType<typeof spanlite>;

/** Single writes, string ids, cold starts, and what churn does to the tree, beside the R*Tree. */
export function benchmarkWrites(data: Dataset): void {
  const { boxes, count } = data;
  const makers = {
    ours: (durability: 'full' | 'normal', path?: string): Durable => spanlite(data, { durability }, path),
    peer: (durability: 'full' | 'normal', path?: string): Durable => sqlite('rtree', data, durability, path),
  };
  type Side = keyof typeof makers;
  const sides = {} as Record<Side, Durable>;
  const compare = (work: string, rounds: number, run: (side: Side) => number): void => {
    const { ours, peer } = alternate(rounds, { ours: () => run('ours'), peer: () => run('peer') });
    printRow([work, rounded(ours), rounded(peer), `${rounded(peer / ours)}×`]);
  };
  const perStep = (steps: number, step: (i: number) => void, side?: Side): number => {
    const all = (): void => {
      for (let i = 0; i < steps; i++) step(i);
    };
    return microseconds(side ? () => sides[side].transaction(all) : all) / steps;
  };
  const reopen = (side: Side, durability: 'full' | 'normal'): void => {
    sides[side].close();
    sides[side] = makers[side](durability, sides[side].path);
  };

  printHeader(`Writes: ${data.name}`, ['µs', 'spanlite', 'R\\*Tree', 'Ratio']);
  compare('Single inserts in one transaction, from empty', 3, (side) => {
    discard(sides[side]);
    sides[side] = makers[side]('full');
    return perStep(count, (i) => sides[side].insert(boxes, 4 * i, i), side);
  });
  const points = makeQueries(data, 5000, 0, sides.ours.count as Search);
  const windows = makeQueries(data, 1000, 1000, sides.ours.count as Search);
  const nodeReads = { 'Grown by single inserts': nodesPerQuery(sides.ours as Ours, points, windows) };

  // Both sides make the same changes.
  const state = { ours: newState(count), peer: newState(count) };
  for (const durability of ['normal', 'full'] as const) {
    for (const side of ['ours', 'peer'] as const) reopen(side, durability);
    compare(`One insert per commit, durability ${durability}`, 9, (side) =>
      perStep(COMMITS_PER_ROUND, () =>
        sides[side].insert(boxes, state[side].someBox(), state[side].nextId++),
      ),
    );
  }
  compare('Updates in one transaction', 5, (side) =>
    perStep(
      CHANGES_PER_ROUND,
      () => sides[side].update(boxes, state[side].someBox(), state[side].someBox() / 4),
      side,
    ),
  );
  compare('Removals in one transaction', 5, (side) =>
    perStep(CHANGES_PER_ROUND, () => sides[side].remove(state[side].doomed.pop() as number), side),
  );
  if (runQueries(sides.ours.window, windows) !== runQueries(sides.peer.window, windows)) {
    throw new Error('After the same writes, the two sides find different hits.');
  }
  compare('Open and answer one point', 9, (side) => {
    sides[side].close();
    return microseconds(() => (sides[side] = makers[side]('full', sides[side].path)).point(points, 0));
  });
  Object.values(sides).forEach(discard);

  benchmarkStringIds(data, points);
  printHeader(`Nodes per query: ${data.name}`, ['Tree', 'Point', '1,000 hits']);
  for (const [tree, reads] of Object.entries({ ...nodeReads, ...nodesAfterChurn(data, points, windows) })) {
    printRow([tree, ...reads.map(rounded)]);
  }
}

function newState(count: number): { nextId: number; doomed: number[]; someBox(): number } {
  const random = new Random(3);
  const doomed = random.shuffle(Array.from({ length: count }, (_, i) => i));
  return { nextId: count, doomed, someBox: () => 4 * random.int(count) };
}

function benchmarkStringIds(data: Dataset, points: Float64Array): void {
  const ids = {
    ascending: (i: number) => `entry-${String(i).padStart(10, '0')}`,
    random: (i: number) => `${(Math.imul(i, 0x9e3779b1) >>> 0).toString(16).padStart(8, '0')}-entry-0`,
  };
  for (const [order, idOf] of Object.entries(ids)) {
    const ours = spanlite(data, {}, undefined, idOf);
    printRow([
      `Bulk load, 16-character ids, ${order}`,
      rounded(microseconds(ours.load) / data.count),
      '',
      '',
    ]);
    const { point } = alternate(5, { point: () => microseconds(() => runQueries(ours.point, points)) });
    printRow([`Point, 16-character ids, ${order}`, rounded((4 * point) / points.length), '', '']);
    discard(ours);
  }
}

function nodesAfterChurn(
  data: Dataset,
  points: Float64Array,
  windows: Float64Array,
): Record<string, number[]> {
  const ours = spanlite(data, { durability: 'normal' });
  const state = newState(data.count);
  ours.load();
  ours.transaction(() => {
    for (const id of state.doomed.slice(0, data.count / 2)) {
      ours.remove(id);
      ours.insert(data.boxes, state.someBox(), state.nextId++);
    }
  });
  const churned = nodesPerQuery(ours, points, windows);
  ours.rebuild();
  const rebuilt = nodesPerQuery(ours, points, windows);
  discard(ours);
  return { 'Half its entries replaced': churned, Rebuilt: rebuilt };
}

function nodesPerQuery({ store, window }: Ours, ...queryLists: Float64Array[]): number[] {
  const visits = (): number => store.stats().nodesRead + store.stats().cacheHits;
  return queryLists.map((queries) => {
    const before = visits();
    runQueries(window, queries);
    return (4 * (visits() - before)) / queries.length;
  });
}
