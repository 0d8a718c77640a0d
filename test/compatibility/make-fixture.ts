// Usage: npx tsx test/compatibility/make-fixture.ts <new file>
// Writes a small file with every kind of index and key. A released fixture is never made again: add a new one.
import Database from 'better-sqlite3';
import { existsSync } from 'node:fs';
import { open } from 'spanlite';
import { featureIndex } from 'spanlite/geo';
import { absAddress, absRange, DirtyCellTracker, StringPool, Workbook } from 'spanlite/sheet';
import { boxes, circle, edits, fixes, lists, loads, spans, WIDE } from './contents.js';

const path = process.argv[2];
if (existsSync(path)) throw new Error(`${path} exists.`);
const store = open(path);

const numbers = store.segmentTree('numbers');
numbers.insertMany(spans);
numbers.insert(-Infinity, Infinity, 'all');
numbers.setMetadata({ unit: 'm' });
store
  .segmentTree('dates', { key: 'date', overlap: 'reject' })
  .insert(new Date(0), new Date(1000), 'first second');
store
  .segmentTree('bigints', { key: 'bigint', bounds: 'closed' })
  .insertMany(
    spans
      .slice(0, 100)
      .map(({ id, begin }) => ({ id, begin: WIDE + BigInt(begin), end: WIDE + BigInt(begin) })),
  );
// One leaf for each group makes three levels of few entries. The last insert leaves a patch on the root.
const deep = store.segmentTree('deep', { key: 'bigint' });
deep.insertMany(Array.from({ length: 60 }, (_, id) => ({ id, group: id, begin: 0n, end: 9n })));
deep.insert(20n, 30n, 'patched', { group: 7 });
const edited = store.segmentTree('edited');
edited.insertMany(edits.loaded);
for (const { id } of edits.removed) edited.remove(id);
edited.insertMany(edits.kept.slice(0, 1));
store.segmentTree('deferred').insertMany(spans.slice(0, 5), { deferBuild: true });
store.rectangleSet('boxes', { allowPoints: true }).insertMany(boxes);

const series = store.aggregateTree('series', { length: 1e12, fill: 1 });
series.assign(0, 20, 0.25);
series.add(1, 9, 0.1);
series.add(100, 1e12, 2);
series.set(50, -Infinity);
const monoid = store.monoidTree('lists', lists);
monoid.build(Array.from({ length: 300 }, (_, i) => [i]));
monoid.update(10, 300, 1000);

const grid = store.matrix('grid', { rows: 1_048_576, cols: 16_384 });
grid.set(
  0,
  0,
  Array.from({ length: 4200 }, (_, i) => i / 2),
);
grid.set(0, 1, [true, 'text\0', null, -0]);
grid.set(1_048_575, 16_383, 7, 'integer');
store.matrix('filled', { rows: 1000, cols: 1000, fill: 'same' });

featureIndex(store, 'features').insertMany([
  {
    type: 'Feature',
    id: 'disc',
    properties: { round: true },
    geometry: { type: 'Polygon', coordinates: [circle] },
  },
  { type: 'Feature', id: 'spot', properties: null, geometry: { type: 'Point', coordinates: [9, 9] } },
]);
new StringPool(store, 'strings').add('north');
new DirtyCellTracker(store, 'dependencies').add(absAddress(0, 0, 1), absRange(0, 0, 0, 10, 1));
const book = new Workbook(store, 'book');
const sheet = book.addSheet('Prices');
const [a1, b1, c1] = [0, 1, 2].map((column) => absAddress(sheet, 0, column));
book.setValue(a1, 'text');
book.setFormula(b1, '6*7');
book.setResult(b1, 42);
book.setFormula(c1, 'B1*2');
book.defineName('Answer', 'Prices!$B$1');

store.segmentTree('loads', { storage: 'packed', weight: 'load' }).insertMany(loads);
store.boxSet('fixes', { axes: ['number', 'number', 'date'], bounds: 'closed' }).insertMany(fixes);
const prices = store.rangeMap('prices');
prices.set(0, 10, 'low');
prices.set(4, 6, 'high');

// The last two changes stay in the queue.
const db = new Database(path);
db.exec(`CREATE TABLE bookings (id INTEGER PRIMARY KEY, room, starts, ends);
  INSERT INTO bookings VALUES (1, 101, '2026-03-01', '2026-03-08'), (2, 102, '2026-03-01', NULL)`);
const source = { table: 'bookings', begin: 'starts', end: 'ends', group: 'room' };
store.segmentTree('stays', { key: 'date', overlap: 'reject', source });
db.exec(
  "DELETE FROM bookings WHERE id = 1; INSERT INTO bookings VALUES (3, 101, '2026-03-02', '2026-03-04')",
);
db.close();

store.compact();
store.close();
