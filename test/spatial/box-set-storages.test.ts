// A box set answers alike wherever its entries live.
import Database from 'better-sqlite3';
import { open } from 'spanlite';
import { expect, test } from 'vitest';
import { Random } from '../support/random.js';
import { sorted } from '../support/stores.js';

const START = Date.UTC(2026, 0, 1);
const COLUMNS = ['a', 'b', 'c', 'd', 'e'];

const CASES = [
  ['rows', 4],
  ['packed', 3],
  ['packed', 5],
  ['table', 3],
  ['table', 5],
] as const;

test.each(CASES)('a weighted box set in %s, with %i axes, agrees with a list', (storage, count) => {
  const random = new Random(count);
  // The last axis is time.
  const axes = COLUMNS.slice(0, count).map((_, axis) => (axis === count - 1 ? 'date' : 'number'));
  const keys = (corner: number[]) =>
    corner.map((key, axis) => (axes[axis] === 'date' ? new Date(START + key) : key));
  const boxOf = (side: number) => {
    const min = axes.map(() => random.int(100 - side / 2));
    return { min, max: min.map((low) => low + 1 + random.int(side)) };
  };
  let list = Array.from({ length: 1200 }, (_, id) => ({ id, ...boxOf(10), weight: random.int(9) }));

  const db = new Database(':memory:');
  const store = open(db);
  const [min, max] = ['low', 'high'].map((end) => axes.map((_, axis) => `${COLUMNS[axis]}_${end}`));
  db.exec(`CREATE TABLE t (id INTEGER PRIMARY KEY, weight, ${[...min, ...max].join()})`);
  const set = store.boxSet(
    'it',
    storage === 'table'
      ? { axes, source: { table: 't', min, max, weight: 'weight', unit: 'ms' } }
      : { axes, storage, weight: 'weight' },
  );
  const insert = db.prepare(`INSERT INTO t VALUES (?, ?${', ?'.repeat(2 * count)})`);
  if (storage === 'table')
    for (const { id, weight, min, max } of list)
      insert.run(id, weight, ...[...keys(min), ...keys(max)].map(Number));
  else
    for (const part of [list.slice(0, 1000), list.slice(1000)])
      set.insertMany(
        part.map(({ id, weight, min, max }) => ({ id, min: keys(min), max: keys(max), data: { weight } })),
      );

  for (let round = 0; round < 12; round++) {
    const window = boxOf(90);
    const range = [keys(window.min), keys(window.max)] as const;
    const hits = list.filter(({ min, max }) =>
      min.every((low, i) => low < window.max[i] && window.min[i] < max[i]),
    );
    const ids = hits.map(({ id }) => id);
    const found = set.findRange(...range).sort((a, b) => Number(a.id) - Number(b.id));
    expect(found).toMatchObject(
      hits.map(({ id, min, max, weight }) => ({ id, min: keys(min), max: keys(max), data: { weight } })),
    );
    expect(sorted(Array.from(set.scan(...range), ({ id }) => id))).toEqual(ids);
    expect(set.aggregate(...range).sum).toBe(hits.reduce((sum, { weight }) => sum + weight, 0));
    expect(set.coordinatesIn(...range).values).toHaveLength(2 * count * hits.length);
    const within = { min: range[0], max: range[1] };
    expect(
      sorted(
        set
          .nearest(
            axes.map(() => null),
            { within, limit: Infinity },
          )
          .map(({ id }) => id),
      ),
    ).toEqual(ids);
    if (round % 3 !== 0) continue;
    if (storage === 'table') db.exec(`DELETE FROM t WHERE id IN (${ids.join()})`);
    else expect(set.removeRange(...range)).toBe(hits.length);
    list = list.filter((entry) => !hits.includes(entry));
  }
  const everywhere = [keys(axes.map(() => 0)), keys(axes.map(() => 200))] as const;
  expect(set.grid(...everywhere, 4, 4).count.reduce((a, b) => a + b)).toBe(list.length);
  expect(list.length).toBeLessThan(1200);
  set.rebuild();
  expect(set.size).toBe(list.length);
  expect(store.verify().problems).toEqual([]);
  db.close();
});
