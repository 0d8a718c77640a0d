// Pages in time order, deleting a range, range maps and long spans. Usage: npm run bench:schedules -- [part]
import { copyFileSync, rmSync } from 'node:fs';
import { open, type Query, type SegmentEntry, type Store } from 'spanlite';
import { Random } from '../test/support/random.js';
import { peerDatabase } from './indices/contenders.js';
import {
  alternate,
  describeMachine,
  microseconds,
  printHeader,
  printRow,
  rounded,
  scratchPath,
} from './measure.js';

const BOOKINGS = 300_000;
const ROOMS = 200;
/** Keys are minutes. */
const MONTH = 30 * 24 * 60;

type Booking = SegmentEntry<'number', { who: string }> & { id: number; group: number };

/** Seven months of bookings on the half hour, with ids in the order in which they were made. */
function makeBookings(): Booking[] {
  const random = new Random(1);
  const free = new Array<number>(ROOMS).fill(0);
  const spans = Array.from({ length: BOOKINGS }, (_, i) => {
    const group = i % ROOMS;
    const begin = free[group] + 30 * random.int(8);
    free[group] = begin + 30 * (1 + random.int(6));
    return { begin, end: free[group], group, madeAt: begin - random.int(MONTH) };
  });
  return spans
    .sort((a, b) => a.madeAt - b.madeAt)
    .map(({ begin, end, group }, id) => ({ id, begin, end, group, data: { who: `guest ${id}` } }));
}

function storeOf(bookings: Booking[]): string {
  const path = scratchPath();
  using store = open(path);
  store.segmentTree('it').insertMany(bookings);
  return path;
}

/** `create` makes a table t with the columns id, begin, end, room and data. */
function peerOf(bookings: Booking[], create: string): string {
  const path = scratchPath();
  const db = peerDatabase(path);
  db.exec(create);
  const add = db.prepare('INSERT INTO t VALUES (?, ?, ?, ?, ?)');
  db.transaction(() => {
    for (const { id, begin, end, group, data } of bookings)
      add.run(id, begin, end, group, JSON.stringify(data));
  })();
  db.close();
  return path;
}

const PLAIN_TABLE =
  'CREATE TABLE t (id INTEGER PRIMARY KEY, begin, end, room, data); CREATE INDEX b ON t (begin)';

function pages(): void {
  const bookings = makeBookings();
  const path = storeOf(bookings);
  const db = peerDatabase(peerOf(bookings, PLAIN_TABLE));
  const random = new Random(2);
  const cursors = Array.from({ length: 200 }, () => random.pick(bookings));
  printHeader('A page of 50', ['Direction', 'Most nodes, cold', 'Our µs', "B-tree's µs", 'Ratio']);
  for (const reverse of [false, true]) {
    const pageOf = (store: Store, after: Booking): unknown[] => [
      ...store.segmentTree('it').scan({ order: 'begin', reverse, after, limit: 50 }),
    ];
    const nodes = cursors.map((after) => {
      using store = open(path);
      pageOf(store, after);
      return store.stats().nodesRead;
    });
    const [sign, order] = reverse ? ['<', 'DESC'] : ['>', 'ASC'];
    const select = db.prepare<[number, number], { data: string }>(
      `SELECT * FROM t WHERE (begin, id) ${sign} (?, ?) ORDER BY begin ${order}, id ${order} LIMIT 50`,
    );
    using store = open(path);
    const tree = store.segmentTree('it');
    const each = (work: (after: Booking) => unknown) => () =>
      microseconds(() => cursors.forEach(work)) / cursors.length;
    const { ours, peer } = alternate(9, {
      ours: each((after) => [...tree.scan({ order: 'begin', reverse, after, limit: 50 })]),
      peer: each(({ begin, id }) => select.all(begin, id).map((row) => JSON.parse(row.data))),
    });
    printRow([
      reverse ? 'Backwards' : 'Forwards',
      ...[Math.max(...nodes), ours, peer, peer / ours].map(rounded),
    ]);
  }
}

function removal(): void {
  const bookings = makeBookings();
  const files = {
    ours: storeOf(bookings),
    rtree: peerOf(bookings, 'CREATE VIRTUAL TABLE t USING rtree_i32 (id, begin, end, +room, +data)'),
  };
  const [from, to] = [3 * MONTH, 4 * MONTH];
  printHeader('Deleting a month', ['Rooms', 'Entries', 'Our ms', "R*Tree's ms", 'Ratio']);
  for (const rooms of [undefined, Array.from({ length: ROOMS / 2 }, (_, i) => 2 * i)]) {
    const query: Query = { group: rooms };
    const expected = bookings.filter(
      ({ begin, end, group }) => begin < to && end > from && (!rooms || group % 2 === 0),
    ).length;
    const timed = (remove: () => number): number =>
      microseconds(() => {
        if (remove() !== expected) throw new Error(`Not ${expected} entries.`);
      }) / 1000;
    const onCopy = (file: string, run: (path: string) => number) => () => {
      const path = scratchPath();
      copyFileSync(file, path);
      const ms = run(path);
      rmSync(path);
      return ms;
    };
    const { ours, peer } = alternate(5, {
      ours: onCopy(files.ours, (path) => {
        using store = open(path);
        return timed(() => store.segmentTree('it').removeRange(from, to, query));
      }),
      peer: onCopy(files.rtree, (path) => {
        const db = peerDatabase(path);
        const sql = `DELETE FROM t WHERE begin < ? AND end > ? ${rooms ? 'AND room % 2 = 0' : ''}`;
        const ms = timed(() => db.prepare(sql).run(to, from).changes);
        db.close();
        return ms;
      }),
    });
    printRow([rooms ? 'Half' : 'All', ...[expected, ours, peer, peer / ours].map(rounded)]);
  }
}

/** Without groups and payloads, the R*Tree has only its nodes and its table of ids to change. */
function window(): void {
  const random = new Random(5);
  const boxes = Array.from({ length: 200_000 }, (_, id) => {
    const [x1, y1] = [random.int(10_000), random.int(10_000)];
    return { id, x1, y1, x2: x1 + 1 + random.int(20), y2: y1 + 1 + random.int(20) };
  });
  using store = open(scratchPath());
  const set = store.rectangleSet('it');
  set.insertMany(boxes);
  const db = peerDatabase(scratchPath());
  db.exec('CREATE VIRTUAL TABLE t USING rtree_i32 (id, x1, x2, y1, y2)');
  const add = db.prepare('INSERT INTO t VALUES (:id, :x1, :x2, :y1, :y2)');
  db.transaction(() => boxes.forEach((box) => add.run(box)))();
  const remove = db.prepare('DELETE FROM t WHERE x1 < ? AND x2 > ? AND y1 < ? AND y2 > ?');

  printHeader('Deleting a window of bare rectangles', ['Side', 'Our ms', "R*Tree's ms", 'Ratio']);
  for (const [y, side] of [
    [0, 100],
    [2000, 1900],
  ]) {
    // Each round takes the next window of a row.
    const step = side + 100;
    const inTurn = (removeAt: (x: number) => unknown) => {
      let round = 0;
      return () => microseconds(() => removeAt(step * round++)) / 1000;
    };
    const { ours, peer } = alternate(10_000 / step, {
      ours: inTurn((x) => set.removeRange(x, y, x + side, y + side)),
      peer: inTurn((x) => remove.run(x + side, x, y + side, y)),
    });
    if (db.prepare('SELECT count(*) FROM t').pluck().get() !== set.size) throw new Error('The sizes differ.');
    printRow([side, ours, peer, peer / ours].map(rounded));
  }
}

function rangeMaps(): void {
  printHeader('A range map, in one transaction', ['Ranges', 'µs for a set', 'µs for a get']);
  for (const size of [1000, 100_000]) {
    using store = open(scratchPath());
    const map = store.rangeMap('it');
    const random = new Random(3);
    const keys = Array.from({ length: 2000 }, () => random.int(10 * size));
    store.transaction(() => {
      for (let i = 0; i < size; i++) map.set(10 * i, 10 * i + 10, i);
    });
    const each = (work: (key: number) => unknown) => () =>
      microseconds(() => store.transaction(() => keys.forEach(work))) / keys.length;
    const { set, get } = alternate(5, {
      set: each((key) => map.set(key, key + 15, random.int(1000))),
      get: each((key) => map.get(key)),
    });
    printRow([size, set, get].map(rounded));
  }
}

/** A trace of two million short spans, and 900 that are wider than one of 1,000 pixels. */
function longSpans(): void {
  const [count, width] = [2_000_000, 1e9];
  const random = new Random(4);
  using store = open(scratchPath(), { cacheBytes: 2 ** 27 });
  const tree = store.segmentTree('it');
  tree.insertMany(
    (function* () {
      for (let id = 0; id < count; id++) {
        const begin = random.int(width);
        yield { id, begin, end: begin + (id < 900 ? 1e6 * 50 ** random.next() + 1 : 1e5 ** random.next()) };
      }
    })(),
  );
  const timed = (expected: number, query?: Query) => () =>
    microseconds(() => {
      if (tree.searchRange(0, width, query).length !== expected) throw new Error(`Not ${expected} ids.`);
    });
  const { long, all } = alternate(15, { long: timed(900, { minLength: width / 1000 }), all: timed(count) });
  printHeader('The 900 long spans among 2M', ['With minLength, µs', 'All ids, µs', 'Ratio']);
  printRow([long, all, all / long].map(rounded));
}

const PARTS = { pages, removal, window, rangeMaps, longSpans };
const [only] = process.argv.slice(2);
console.log(describeMachine());
for (const [name, run] of Object.entries(PARTS)) if (only === undefined || only === name) run();
