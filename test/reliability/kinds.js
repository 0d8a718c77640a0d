// Every kind of index, used as a map from whole numbers (keys) to positive ones (versions), so that one plain Map is
// the model of any of them. In plain JavaScript, so that the writers which the tests kill start quickly.
//
//   fill(index, count, version)   sets the keys below `count`, which must be all that it has, in one bulk call
//   put(index, key, version)      sets one of those keys, in one commit; version 0 removes it
//   read(index)                   gives [key, version] pairs, having checked what is stored with them
import { deepStrictEqual, equal } from 'node:assert/strict';
import { featureIndex } from 'spanlite/geo';
import { absAddress, absRange, DirtyCellTracker, StringPool, Workbook } from 'spanlite/sheet';

const MOST_KEYS = 100_000;
const SIDE = 1009;

export function* upTo(count, make) {
  for (let key = 0; key < count; key++) yield make(key);
}

const cornerOf = (key, version) => [(key * 7919 + version * 31) % SIDE, (key * 104_729 + version) % 997];
const ascending = (numbers) => numbers.sort((a, b) => a - b);

/** The trees must give the keys whose rows lie in the left half. */
function checkLeftHalf(found, pairs) {
  const expected = pairs.filter((pair) => cornerOf(...pair)[0] < SIDE >> 1).map(([key]) => key);
  deepStrictEqual(ascending(found), ascending(expected));
  return pairs;
}

function entryKind(open, names, coordinatesAt, leftHalf) {
  const entryOf = (id, version) => {
    const entry = { id, group: `g${id % 3}`, data: { version } };
    coordinatesAt(...cornerOf(id, version)).forEach((key, i) => (entry[names[i]] = key));
    return entry;
  };
  return {
    open,
    entryOf,
    fill: (index, count, version) =>
      index.insertMany(
        upTo(count, (id) => entryOf(id, version)),
        { onDuplicate: 'replace' },
      ),
    put(index, id, version) {
      if (version === 0) return index.remove(id);
      const write = index.has(id) ? 'update' : 'insert';
      const extras = { group: `g${id % 3}`, data: { version } };
      return index[write](...coordinatesAt(...cornerOf(id, version)), id, extras);
    },
    read(index) {
      const entries = [...index.scan()];
      const pairs = entries.map(({ id, data }) => [id, data.version]);
      deepStrictEqual(
        entries,
        pairs.map((pair) => entryOf(...pair)),
      );
      equal(index.size, pairs.length);
      return checkLeftHalf(index.searchRange(...leftHalf), pairs);
    },
  };
}

function intervalKind(key, keyOf) {
  return entryKind(
    (store, name) => store.segmentTree(name, { key }),
    ['begin', 'end'],
    (x) => [keyOf(x), keyOf(x + 5)],
    [keyOf(0), keyOf(SIDE >> 1)],
  );
}

/** The fraction keeps neighbouring values apart, so that they take room. */
const numberOf = (key, version) => version && version + (key % 64) / 64;

function versionsOf(numbers) {
  const pairs = numbers.map((number, key) => [key, Math.floor(number)]);
  deepStrictEqual(
    numbers,
    pairs.map((pair) => numberOf(...pair)),
  );
  return pairs;
}

function arrayKind(open, total) {
  return {
    open,
    fill: (array, count, version) => array.build(upTo(count, (key) => numberOf(key, version))),
    put: (array, key, version) => array.set(key, numberOf(key, version)),
    read(array) {
      const numbers = [...array.values()];
      equal(
        total(array),
        numbers.reduce((a, b) => a + b, 0),
      );
      return versionsOf(numbers);
    },
  };
}

/** Every hundredth has vertices enough to be cut into pieces. */
function featureOf(id, version) {
  const [x, y] = cornerOf(id, version);
  const teeth = id % 100 === 0 ? 300 : 1;
  const top = upTo(teeth + 1, (i) => [x + 5 - (5 * i) / teeth, y + 4 + (i % 2)]);
  const geometry = { type: 'Polygon', coordinates: [[[x, y], [x + 5, y], ...top, [x, y]]] };
  return { type: 'Feature', id, properties: { version }, geometry };
}

function packedEntryOf(id, version) {
  const data = { version, text: `${id} ${version};`.repeat(id % 10 === 1 ? 400 : 1) };
  return { id, begin: id, end: id + 1, data, group: `g${id % 3}` };
}

/** A Standard Schema, because loading zod would take longer than a killed writer lives. */
const ANY = { '~standard': { version: 1, vendor: 'test', validate: (value) => ({ value }) } };
const SUMS = { schema: ANY, identity: 0, merge: (left, right) => left + right };
const listening = (key, version) => ({
  listener: absAddress(0, key, version),
  target: absAddress(1, key, 0),
});

/** Odd rows hold formulas, which have no result and so must be dirty. */
function putCell(book, row, version) {
  const cell = absAddress(0, row, 0);
  if (version === 0) book.clear(cell);
  else if (row % 2 === 0) book.setValue(cell, version);
  else book.setFormula(cell, `${version}+A${row}`);
}

function readCells(book) {
  const rows = Array.from(book.cells(absRange(0, 0, 0, MOST_KEYS, 1), { skipEmpty: true }), ({ row }) => row);
  deepStrictEqual(
    ascending(book.dirty().map(({ row }) => row)),
    rows.filter((row) => row % 2 === 1),
  );
  return rows.map((row) => {
    const cell = absAddress(0, row, 0);
    return [row, row % 2 === 0 ? book.getValue(cell) : Number(book.getFormula(cell).replace(`+A${row}`, ''))];
  });
}

/** Writes the application's table on the store's own connection, as no program could with an exclusive store. */
function runSql(store, sql, ...values) {
  const { session } = store[Symbol.for('spanlite.registry.3')];
  session.write(() => session.statement(sql).run(...values));
}

/** Each write first has the index catch up. A bulk write makes enough changes for that to store them. */
const tableKind = {
  open(store, name) {
    if (store.list().some((index) => index.name === name)) return { store, tree: store.segmentTree(name) };
    return store.transaction(() => {
      runSql(store, 'CREATE TABLE versions (key INTEGER PRIMARY KEY, version, room AS (key % 3))');
      const begin = `(key * 7919 + version * 31) % ${SIDE}`;
      const source = {
        table: 'versions',
        begin: { sql: begin },
        end: { sql: `${begin} + 5` },
        group: 'room',
      };
      return { store, tree: store.segmentTree(name, { source: { ...source, where: 'version > 0' } }) };
    });
  },
  fill({ store, tree }, count, version) {
    tree.count(0, 1);
    const numbers = 'WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < ?)';
    runSql(store, `${numbers} REPLACE INTO versions SELECT i % ?, ? FROM n`, count + 600, count, version);
  },
  put({ store, tree }, key, version) {
    tree.count(0, 1);
    runSql(store, 'REPLACE INTO versions VALUES (?, ?)', key, version);
  },
  read({ tree }) {
    const pairs = tree.findRange(0, Infinity).map(({ id, data }) => [id, data.version]);
    equal(tree.size, pairs.length);
    return checkLeftHalf(tree.searchRange(0, SIDE >> 1), pairs);
  },
};

export const KINDS = {
  table: tableKind,
  intervals: intervalKind('number', Number),
  dates: intervalKind('date', (x) => new Date(x)),
  bigints: intervalKind('bigint', (x) => 2n ** 100n + BigInt(x)),
  boxes: entryKind(
    (store, name) => store.rectangleSet(name),
    ['x1', 'y1', 'x2', 'y2'],
    (x, y) => [x, y, x + 5, y + 5],
    [0, 0, SIDE >> 1, Infinity],
  ),
  series: arrayKind(
    (store, name) => store.aggregateTree(name),
    (array) => array.sum(0, array.length),
  ),
  monoid: arrayKind(
    (store, name) => store.monoidTree(name, SUMS),
    (array) => array.query(0, array.length),
  ),
  matrix: {
    open: (store, name) => store.matrix(name, { rows: MOST_KEYS, cols: 1 }),
    fill: (matrix, count, version) =>
      matrix.setColumn(
        0,
        upTo(count, (key) => numberOf(key, version)),
      ),
    put: (matrix, key, version) => matrix.set(key, 0, numberOf(key, version)),
    read: (matrix) => versionsOf([...matrix.blocks()].flatMap(({ values }) => [...(values ?? [])])),
  },
  features: {
    open: featureIndex,
    entryOf: featureOf,
    fill: (index, count, version) =>
      index.insertMany(
        upTo(count, (id) => featureOf(id, version)),
        { onDuplicate: 'replace' },
      ),
    put: (index, id, version) =>
      version === 0
        ? index.remove(id)
        : index.insertMany([featureOf(id, version)], { onDuplicate: 'replace' }),
    read(index) {
      const features = Array.from(index.scan(), ({ feature }) => feature);
      const pairs = features.map(({ id, properties }) => [id, properties.version]);
      deepStrictEqual(
        features,
        pairs.map((pair) => featureOf(...pair)),
      );
      return checkLeftHalf(index.searchRange(-1, -1, (SIDE >> 1) - 0.5, 2000), pairs);
    },
  },
  // Here an entry never moves, and only its payload changes.
  payloads: {
    open: (store, name) => store.segmentTree(name),
    fill: (tree, count, version) =>
      tree.insertMany(
        upTo(count, (id) => ({ id, begin: id, end: id + 1, data: version })),
        { onDuplicate: 'replace' },
      ),
    put: (tree, id, version) => tree.setData(id, version),
    read: (tree) => tree.findRange(0, MOST_KEYS).map(({ id, data }) => [id, data]),
  },
  // Every tenth entry has data that is too large for a block. Entries are replaced by their place.
  packed: {
    open: (store, name) => ({ store, tree: store.segmentTree(name, { storage: 'packed' }) }),
    fill: ({ store, tree }, count, version) =>
      store.transaction(() => {
        tree.removeRange(0, count);
        tree.insertMany(upTo(count, (key) => packedEntryOf(key, version)));
      }),
    put: ({ store, tree }, key, version) =>
      store.transaction(() => {
        tree.removeRange(key, key + 1);
        if (version > 0) tree.insertMany([packedEntryOf(key, version)]);
      }),
    read({ tree }) {
      const entries = tree.findRange(0, MOST_KEYS);
      const pairs = entries.map(({ id, data }) => [id, data.version]);
      deepStrictEqual(
        entries,
        pairs.map((pair) => packedEntryOf(...pair)),
      );
      equal(tree.size, new Map(pairs).size);
      return pairs;
    },
  },
  // A pool only grows, so the last word on a key counts.
  strings: {
    open: (store, name) => new StringPool(store, name),
    fill: (pool, count, version) => pool.append(`all ${count} ${version}`),
    put: (pool, key, version) => pool.append(`one ${key} ${version}`),
    read: (pool) =>
      [...upTo(pool.size, (id) => pool.getString(id).split(' '))].flatMap(([word, key, version]) =>
        word === 'one' ? [[+key, +version]] : [...upTo(+key, (each) => [each, +version])],
      ),
  },
  dependencies: {
    open: (store, name) => ({ store, tracker: new DirtyCellTracker(store, name) }),
    fill: ({ store, tracker }, count, version) =>
      store.transaction(() => {
        tracker.clear();
        tracker.addMany(upTo(count, (key) => listening(key, version)));
      }),
    put: ({ store, tracker }, key, version) =>
      store.transaction(() => {
        const { listener, target } = listening(key, version);
        for (const old of tracker.queryDirtyCells(target)) tracker.remove(old, target);
        if (version > 0) tracker.add(listener, target);
      }),
    read: ({ tracker }) =>
      tracker.queryDirtyCells(absRange(1, 0, 0, MOST_KEYS, 1)).map(({ first }) => [first.row, first.column]),
  },
  workbook: {
    open: (store, name) => ({ store, book: new Workbook(store, name) }),
    fill: ({ store, book }, count, version) =>
      store.transaction(() => {
        if (book.sheets().length === 0) book.addSheet('first');
        for (let row = 0; row < count; row++) putCell(book, row, version);
      }),
    put: ({ book }, row, version) => putCell(book, row, version),
    read: ({ book }) => (book.sheets().length > 0 ? readCells(book) : []),
  },
};

/** An index is named for its kind. */
export const kindOf = (name) => KINDS[name.replace(/ copy$/, '')];

/** What the store holds in such indices: a Map of versions for each name. */
export function contentsOf(store, others = []) {
  const names = store.list().flatMap(({ name }) => (kindOf(name) && !others.includes(name) ? name : []));
  return Object.fromEntries(
    names.map((name) => {
      const { open, read } = kindOf(name);
      const versions = new Map(read(open(store, name)));
      for (const [key, version] of versions) if (version === 0) versions.delete(key);
      return [name, versions];
    }),
  );
}
