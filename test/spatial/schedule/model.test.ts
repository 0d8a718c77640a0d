import Database from 'better-sqlite3';
import type { KeyType, SegmentTree } from 'spanlite';
import { expect, test } from 'vitest';
import { Random } from '../../support/random.js';
import { compareIds, expectError, sorted, tempPath, testStore, times } from '../../support/stores.js';
import { type Booking, byBegin, idsOf, type Label, Line, RULES, SPAN } from './model.js';

type Tree = SegmentTree<KeyType>;

const ENTRIES = 300;

/** The other storages take every key type and every rule for the ends, but not every pair of the two. */
const CASES = [
  ...RULES.map((rules) => ({ ...rules, storage: 'rows' as const })),
  ...[0, 4, 8].map((i) => ({ ...RULES[i], storage: 'packed' as const })),
];

test.each(CASES)('$storage with $key keys, $bounds, points: $allowPoints', (options) => {
  const line = new Line(options, new Random(CASES.indexOf(options)), 50);
  const tree = testStore().segmentTree('t', { ...options, weight: 'seats' });
  for (let step = 0; step < 6; step++) {
    const added = [...times(Math.max(ENTRIES - line.bookings.length, 0), () => line.randomBooking())];
    tree.insertMany(added.map((each) => line.entry(each)));
    line.bookings.push(...added);
    checkSearches(line, tree);
    checkPages(line, tree);
    checkDepths(line, tree);
    for (let i = 0; i < 2; i++) checkCapacity(line, tree, options.storage === 'rows' && i === 0);
    if (step % 2 === 1) checkRemoval(line, tree);
  }
});

test.each([2, 3, 7].map((i) => RULES[i]))(
  'a table with $key keys, $bounds, points: $allowPoints',
  (rules) => {
    const line = new Line(rules, new Random(rules.key.length), 50);
    const db = new Database(tempPath());
    db.exec('PRAGMA synchronous = OFF; CREATE TABLE bookings (id PRIMARY KEY, starts, ends, room, seats)');
    const columns = { begin: 'starts', end: 'ends', group: 'room', weight: 'seats' };
    const source = {
      table: 'bookings',
      ...columns,
      unit: rules.key === 'date' ? ('ms' as const) : undefined,
    };
    const tree = testStore(db).segmentTree('t', { ...rules, source });
    const insert = db.prepare('INSERT INTO bookings VALUES (?, ?, ?, ?, ?)');
    const label = (value?: Label) => (typeof value === 'number' ? BigInt(value) : (value ?? null));
    const key = (at: number) => (typeof line.key(at) === 'bigint' ? String(line.key(at)) : at);
    const add = db.transaction((count: number) => {
      for (const booking of times(count, () => line.randomBooking())) {
        insert.run(
          label(booking.id),
          key(booking.begin),
          key(booking.end),
          label(booking.group),
          booking.data.seats,
        );
        line.bookings.push(booking);
      }
    });
    for (let step = 0; step < 6; step++) {
      add(step === 0 ? ENTRIES : 5);
      db.prepare('DELETE FROM bookings WHERE id = ?').run(label(line.bookings.shift()?.id));
      checkSearches(line, tree);
      checkPages(line, tree);
      checkDepths(line, tree);
    }
    expectError(() => tree.removeRange(-Infinity, Infinity), 'UNSUPPORTED');
    expectError(() => tree.insert(-Infinity, Infinity, 1, { capacity: 0 }), 'UNSUPPORTED');
  },
);

function checkSearches(line: Line, tree: Tree) {
  const [low, high] = line.randomRange();
  const [begin, end] = [line.key(low), line.key(high)];
  const filter = line.randomFilter();
  const ids = sorted(idsOf(line.find(low, high, filter)));
  expect(sorted(tree.searchRange(begin, end, filter))).toEqual(ids);
  expect(sorted(idsOf(tree.findRange(begin, end, filter)))).toEqual(ids);
  expect(sorted(idsOf(tree.scan(begin, end, filter)))).toEqual(ids);
  expect(tree.count(begin, end, filter)).toBe(ids.length);

  const { group, minLength } = filter;
  const at = line.random.int(SPAN);
  const chosen = line.select(filter);
  const holding = chosen.filter((each) => line.holds(each, at));
  expect(tree.nearest(line.key(at), { group, minLength })[0]?.id).toBe(
    leastBy(chosen, (each) => Math.max(each.begin - at, at - each.end, 0)),
  );
  expect(tree.narrowest(line.key(at), { group, minLength })?.id).toBe(
    leastBy(holding, (each) => each.end - each.begin),
  );
  const summed = tree.summarize({ group, limit: 5 }).reduce((sum, { count }) => sum + count, 0);
  expect(summed).toBe(line.select({ group }).length);
}

function checkRemoval(line: Line, tree: Tree) {
  const [low, high] = line.randomRange();
  const [begin, end] = [line.key(low), line.key(high)];
  const query = { ...line.randomFilter(), limit: line.random.pick([undefined, undefined, 0, 30]) };
  const found = new Set(tree.searchRange(begin, end, query));
  expect(found.size).toBe(Math.min(line.find(low, high, query).length, query.limit ?? Infinity));
  expect(tree.removeRange(begin, end, query)).toBe(found.size);
  line.bookings = line.bookings.filter(({ id }) => !found.has(id));
  expect(sorted(tree.searchRange(-Infinity, Infinity)).join()).toBe(sorted(idsOf(line.bookings)).join());
}

/** Writes an entry with a capacity that is just too small, and then with one that is just enough. */
function checkCapacity(line: Line, tree: Tree, isUpdate: boolean) {
  const booking = line.randomBooking();
  if (isUpdate) {
    const [old] = line.bookings.splice(line.random.int(line.bookings.length), 1);
    Object.assign(booking, { id: old.id, group: old.group, data: old.data });
  }
  line.bookings.push(booking);
  const probes = line.probes(-Infinity, Infinity).filter((at) => line.holds(booking, at));
  const ofGroup = line.bookings.filter(({ group }) => group === booking.group);
  const needed = Math.max(...line.raster(probes, ofGroup, ({ data }) => data.seats));
  const { begin, end, id, group, data } = line.entry(booking);
  const write = (capacity: number) =>
    isUpdate
      ? tree.update(begin, end, id, { capacity })
      : tree.insert(begin, end, id, { group, data, capacity });
  if (needed > 0) expectError(() => write(needed - 0.25), 'OVERLAP', `to ${needed} at`);
  expect(write(needed)).toBe(true);
}

function leastBy(bookings: Booking[], measure: (booking: Booking) => number) {
  return bookings.toSorted((a, b) => measure(a) - measure(b) || compareIds(a.id, b.id))[0]?.id;
}

function checkPages(line: Line, tree: Tree) {
  const { random } = line;
  const [low, high] = line.randomRange();
  const filter = line.randomFilter();
  const reverse = random.chance(0.5);
  const compare = (a: Booking, b: Booking) => (reverse ? byBegin(b, a) : byBegin(a, b));
  const after = random.pick([undefined, random.pick(line.bookings), line.randomBooking()]);
  const limit = random.pick([0, 1, 10, 128, 200, undefined]);
  const expected = line.find(low, high, filter).filter((each) => !after || compare(each, after) > 0);
  const options = { ...filter, order: 'begin' as const, reverse, limit, after: after && line.entry(after) };
  expect(idsOf(tree.scan(line.key(low), line.key(high), options))).toEqual(
    idsOf(expected.sort(compare).slice(0, limit)),
  );
}

function checkDepths(line: Line, tree: Tree) {
  const [low, high] = line.randomRange();
  const [begin, end] = [line.key(low), line.key(high)];
  const group = line.randomGroups();
  const weighted = line.random.chance(0.5);
  const found = line.find(low, high, { group });
  const probes = line.probes(low, high);
  const depthsOf = (bookings: Booking[]) =>
    line.raster(probes, bookings, ({ data }) => (weighted ? data.seats : 1));
  const depths = depthsOf(found);

  /** The ranges must have these values at the probes, and be as long as they can. */
  function expectRuns(ranges: Iterable<{ begin: unknown; end: unknown; depth?: number }>, values: number[]) {
    const runs = Array.from(ranges, ({ begin, end, depth = 1 }) => ({
      begin: line.position(begin),
      end: line.position(end),
      depth,
    }));
    expect(line.raster(probes, runs, ({ depth }) => depth).join()).toBe(values.join());
    expect(runs.length).toBe(values.filter((value, i) => value !== 0 && value !== values[i - 1]).length);
  }

  expectRuns(tree.depths(begin, end, { group, weighted, sameGroup: false }), depths);
  const name = line.random.pick(found)?.group;
  const ofGroups = [...tree.depths(begin, end, { group, weighted })];
  expectRuns(
    ofGroups.filter((run) => run.group === name),
    depthsOf(found.filter((each) => each.group === name)),
  );

  const below = line.random.pick([undefined, 0, 2, 2.5, 12]);
  expectRuns(
    tree.gaps(begin, end, { group, weighted, below }),
    depths.map((depth) => Number(depth < (below ?? 1))),
  );

  const { depth, at } = tree.peak(begin, end, { group, weighted });
  expect(depth).toBe(probes.length > 0 ? Math.max(...depths) : 0);
  expect(probes.findIndex((probe) => probe >= line.position(at))).toBe(depths.indexOf(depth));

  const spans = [...tree.merged(begin, end, { group, sameGroup: false })];
  const sorted = found.toSorted(byBegin);
  const opensSpan = (each: Booking, i: number) => sorted.slice(0, i).every((other) => other.end < each.begin);
  expect(spans.map((span) => [line.position(span.begin), span.group])).toEqual(
    sorted.filter(opensSpan).map((each) => [each.begin, undefined]),
  );
  expect(spans.reduce((sum, { count }) => sum + count, 0)).toBe(found.length);
}
