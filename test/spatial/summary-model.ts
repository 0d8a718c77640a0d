// Compares aggregate, histogram, grid and coordinatesIn with brute force, while the index is edited and reopened.
import { deepStrictEqual, equal, notEqual, ok, throws } from 'node:assert/strict';
import Database from 'better-sqlite3';
import { type Group, open, type Store } from 'spanlite';
import { Random } from '../support/random.js';
import { times } from '../support/stores.js';

interface Scenario {
  kind: 'number' | 'date' | 'bigint' | 'rectangles' | 'boxes';
  bounds: 'half-open' | 'closed' | 'points';
  storage: 'rows' | 'packed' | 'source';
  weighted: boolean;
}

/** Coordinates are small integers or open ends, whatever the type of key, so the model's arithmetic is exact. */
interface Row {
  id: number;
  low: number[];
  high: number[];
  group: number | undefined;
  weight: number;
}

interface Window {
  low: number[];
  high: number[];
}

const SIDE = 600;
/** Doubles cannot tell the keys near this one apart. */
const WIDE_ORIGIN = 2n ** 100n - 300n;
const DATE_ORIGIN = 1.7e12;

function totalsOf(rows: Row[]) {
  const totals = { count: rows.length, sum: 0, min: Infinity, max: -Infinity };
  for (const { weight } of rows) {
    totals.sum += weight;
    totals.min = Math.min(totals.min, weight);
    totals.max = Math.max(totals.max, weight);
  }
  return totals;
}

function columnsOf(cells: Row[][]) {
  const all = cells.map(totalsOf);
  const column = (name: keyof (typeof all)[0]) => Float64Array.from(all, (totals) => totals[name]);
  return { count: column('count'), sum: column('sum'), min: column('min'), max: column('max') };
}

const total = (values: Float64Array) => values.reduce((sum, value) => sum + value, 0);

class SummaryModel {
  readonly rows = new Map<number, Row>();
  readonly axes: number;
  #nextId = 0;
  store!: Store;
  /** The application's connection, if the index follows its table. */
  readonly db: Database.Database | undefined;
  // The three classes take their coordinates in different forms, which `#arguments` makes.
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  index: any;

  constructor(
    readonly scenario: Scenario,
    readonly random: Random,
    readonly path: string,
  ) {
    this.axes = scenario.kind === 'boxes' ? 3 : scenario.kind === 'rectangles' ? 2 : 1;
    if (scenario.storage === 'source') {
      this.db = new Database(path);
      this.db.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = off;
        CREATE TABLE things (id INTEGER PRIMARY KEY, room INTEGER, seats, ${this.#columns.join()})`);
    }
    this.reopen();
  }

  get #columns() {
    return [...times(2 * this.axes, (i) => `key${i}`)];
  }

  reopen() {
    const { kind, bounds, storage, weighted } = this.scenario;
    this.store?.close();
    const store = open(this.path, { durability: 'normal', cacheBytes: this.random.pick([2 ** 16, 2 ** 26]) });
    const options: object = {
      ...(bounds === 'points' ? { allowPoints: true } : { bounds }),
      ...(storage === 'source'
        ? { source: this.#source() }
        : { storage, ...(weighted && { weight: 'seats' }) }),
    };
    this.store = store;
    if (kind === 'rectangles') this.index = store.rectangleSet('index', options);
    else if (kind === 'boxes')
      this.index = store.boxSet('index', { ...options, axes: ['number', 'number', 'date'] });
    else this.index = store.segmentTree('index', { ...options, key: kind });
  }

  load(count: number) {
    const rows = [...times(count, () => this.#row(this.#nextId++))];
    for (const row of rows) this.rows.set(row.id, row);
    if (this.db) return this.db.transaction(() => rows.forEach((row) => this.#put(row)))();
    this.index.insertMany(
      rows.map((row) => ({ ...this.#withNames(this.#arguments(row)), ...this.#extras(row), id: row.id })),
      { deferBuild: this.random.chance(0.3) },
    );
  }

  edit() {
    const { random, index, rows } = this;
    if (this.db) return this.#editTable(this.db);
    if (random.chance(0.05)) return this.#removeRange();
    // A packed index cannot find an entry by its id.
    const old = this.scenario.storage === 'packed' ? undefined : rows.get(random.int(this.#nextId));
    const row = this.#row(old?.id ?? this.#nextId++);
    const before = index.version;
    const action = old ? random.pick(['remove', 'update', 'move', 'nudge', 'setData'] as const) : 'insert';
    if (action === 'insert') index.insert(...this.#arguments(row), row.id, this.#extras(row));
    else if (action === 'remove') index.remove(row.id);
    else if (action === 'update')
      index.update(...this.#arguments(row), row.id, { ...this.#extras(row), group: row.group ?? null });
    else if (action === 'setData') {
      Object.assign(row, { ...old, weight: row.weight });
      index.setData(row.id, this.#extras(row).data);
    } else {
      // A nudge usually stays in its leaf.
      const near = action === 'nudge' && {
        low: old!.low.map((x) => x + 1),
        high: old!.high.map((x) => x + 1),
      };
      Object.assign(row, { group: old!.group, weight: old!.weight }, near);
      index.update(...this.#arguments(row), row.id);
    }
    if (action === 'remove') rows.delete(row.id);
    else rows.set(row.id, row);
    notEqual(index.version, before);
  }

  compare() {
    const { random } = this;
    const group = random.pick<Group | Group[] | undefined>([undefined, undefined, 0, 38, [1, 0, 39, 99]]);
    const rows = [...this.rows.values()].filter(
      (row) => group === undefined || [group].flat().includes(row.group!),
    );
    this.#compareMatches(rows, group);
    // The first query may have built the tree.
    const version = this.index.version;
    if (this.axes === 1) this.#compareHistogram(rows, group);
    else this.#compareGrid(rows, group);
    equal(this.index.version, version);
  }

  #source() {
    const { kind, weighted } = this.scenario;
    const columns = this.#columns;
    const keys = kind === 'boxes' ? [columns.slice(0, 3), columns.slice(3)] : columns;
    return {
      table: 'things',
      group: 'room',
      ...this.#withNames(keys),
      ...(weighted && { weight: 'seats' }),
      ...((kind === 'date' || kind === 'boxes') && { unit: 'ms' }),
    };
  }

  #put(row: Row) {
    const values = [row.id, row.group ?? null, row.weight, ...this.#keys(row).map(Number)];
    this.db!.prepare(`REPLACE INTO things VALUES (${values.map(() => '?').join()})`).run(values);
  }

  #editTable(db: Database.Database) {
    const { random, rows } = this;
    const old = rows.get(random.int(this.#nextId));
    const row = this.#row(old?.id ?? this.#nextId++);
    const before = this.index.version;
    const action = old ? random.pick(['remove', 'replace', 'reweigh'] as const) : 'replace';
    if (action === 'remove') db.prepare('DELETE FROM things WHERE id = ?').run(row.id);
    else if (action === 'replace') this.#put(row);
    else {
      Object.assign(row, { ...old, weight: this.scenario.weighted ? old!.weight + 1 : 1 });
      db.prepare('UPDATE things SET seats = seats + 1 WHERE id = ?').run(row.id);
    }
    if (action === 'remove') rows.delete(row.id);
    else rows.set(row.id, row);
    if (action !== 'reweigh' || this.scenario.weighted) notEqual(this.index.version, before);
  }

  #removeRange() {
    const low = [...times(this.axes, () => this.random.int(SIDE))];
    const window = { low, high: low.map((begin) => begin + 6 ** this.axes) };
    const removed = [...this.rows.values()].filter((row) => this.#overlaps(row, window, 0));
    equal(this.index.removeRange(...this.#arguments(window)), removed.length);
    for (const { id } of removed) this.rows.delete(id);
  }

  #compareMatches(rows: Row[], group: unknown) {
    const { random, index } = this;
    const window = this.#window();
    const relation = random.pick(['overlaps', 'overlaps', 'within', 'contains']);
    const limit = random.pick([Infinity, Infinity, Infinity, 0, 40]);
    const minLength = random.pick([0, 0, 0, 3]);
    const query = { group, relation, limit, minLength };
    const range = this.#arguments(window);
    // The model of the entries checks searches. These calls promise the same entries as a search.
    const ids: number[] = index.searchRange(...range, query);
    if (relation === 'overlaps' && limit === Infinity && minLength === 0)
      equal(ids.length, rows.filter((row) => this.#overlaps(row, window, 0)).length);
    const found = ids.sort((a, b) => a - b).map((id) => this.rows.get(id)!);
    deepStrictEqual(index.aggregate(...range, query), totalsOf(found));
    if (this.scenario.kind === 'bigint')
      return throws(() => index.coordinatesIn(...range), { code: 'UNSUPPORTED' });

    const result: { ids: number[]; values: Float64Array } = index.coordinatesIn(...range, query);
    const stride = 2 * this.axes;
    equal(result.values.length, ids.length * stride);
    const lines = result.ids.map((id, i) => [id, ...result.values.subarray(i * stride, (i + 1) * stride)]);
    equal(
      lines.sort(([a], [b]) => a - b).join(';'),
      found.map((row) => [row.id, ...this.#keys(row).map(Number)]).join(';'),
    );
  }

  #compareHistogram(rows: Row[], group: unknown) {
    const window = this.#window();
    const [[begin], [end]] = [window.low, window.high];
    const bins = this.random.pick([1, 2, 3, 7, 16, 50]);
    // Both sides of each comparison are multiplied by the number of bins.
    const overlaps = ({ low: [low], high: [high] }: Row, first: number, last: number) => {
      const [from, to] = [first, last + 1].map((edge) => begin * bins + (end - begin) * edge);
      const reaches =
        this.scenario.bounds === 'closed' || low === high ? high * bins >= from : high * bins > from;
      return from < to && low * bins < to && reaches;
    };
    const inRange = rows.filter((row) => overlaps(row, 0, bins - 1));
    const wanted = columnsOf([...times(bins, (bin) => inRange.filter((row) => overlaps(row, bin, bin)))]);
    deepStrictEqual(this.index.histogram(...this.#arguments(window), bins, { group }), wanted);

    const rough = this.index.histogram(...this.#arguments(window), bins, { group, approximate: true });
    ok(inRange.length <= total(rough.count) && total(rough.count) <= total(wanted.count));
    for (let bin = 0; bin < bins; bin++)
      ok(rough.count[bin] <= inRange.filter((row) => overlaps(row, bin - 0.25, bin + 0.25)).length);
  }

  #compareGrid(all: Row[], group: unknown) {
    const window = this.#window();
    const counts = [this.random.pick([1, 2, 3, 8]), this.random.pick([1, 2, 5])];
    const [columns] = counts;
    /** In cells from the window's corner. */
    const place = (value: number, axis: number) =>
      ((value - window.low[axis]) * counts[axis]) / (window.high[axis] - window.low[axis]);
    const centreOf = ({ low, high }: Row, axis: number) => place((low[axis] + high[axis]) / 2, axis);
    const rows = all.filter((row) => this.#overlaps(row, window, 2));
    const near = (cell: number, margin: number) =>
      rows.filter((row) =>
        [cell % columns, Math.floor(cell / columns)].every(
          (first, axis) => first - margin <= centreOf(row, axis) && centreOf(row, axis) < first + 1 + margin,
        ),
      );
    const cells = [...times(columns * counts[1], (cell) => near(cell, 0))];

    const { x, y, ...totals } = this.index.grid(...this.#arguments(window), ...counts, { group });
    deepStrictEqual(totals, columnsOf(cells));
    cells.forEach((inCell, cell) =>
      [x[cell], y[cell]].forEach((value, axis) => {
        if (inCell.length === 0) return equal(value, NaN);
        const mean = inCell.reduce((sum, row) => sum + centreOf(row, axis), 0) / inCell.length;
        ok(Math.abs(place(value, axis) - mean) <= 0.25);
        equal(Math.floor(place(value, axis) + 1e-9), axis ? Math.floor(cell / columns) : cell % columns);
      }),
    );
    const rough = this.index.grid(...this.#arguments(window), ...counts, { group, approximate: true });
    cells.forEach((_, cell) => {
      ok(near(cell, -0.51).length <= rough.count[cell] && rough.count[cell] <= near(cell, 0.51).length);
    });
  }

  /** On the axes from `first` on. */
  #overlaps({ low, high }: Row, window: Window, first: number) {
    const isClosed = this.scenario.bounds === 'closed';
    return low.every((begin, axis) => {
      const [end, from, to] = [high[axis], window.low[axis], window.high[axis]];
      if (axis < first) return true;
      if (isClosed) return begin <= to && from <= end;
      return from < to && begin < to && (from < end || (begin === end && from === end));
    });
  }

  #row(id: number): Row {
    const { random, scenario } = this;
    const low = [...times(this.axes, () => random.int(SIDE))];
    const shortest = scenario.bounds === 'half-open' ? 1 : 0;
    const longest = random.chance(0.03) ? SIDE : 4;
    const high = low.map((begin) => begin + shortest + random.int(longest));
    // A table's row becomes JSON in a copy, and JSON has no infinity.
    const openShare = this.db ? 0 : 0.01;
    if (random.chance(openShare)) low[random.int(this.axes)] = -Infinity;
    if (random.chance(openShare)) high[random.int(this.axes)] = Infinity;
    // There are enough groups for some to be pooled.
    const group = random.pick([undefined, undefined, 0, 0, random.int(40)]);
    return { id, low, high, group, weight: scenario.weighted ? (random.int(2000) - 500) / 8 : 1 };
  }

  #window(): Window {
    const { random } = this;
    const isWide = random.chance(0.5);
    const low = [...times(this.axes, () => (isWide ? random.int(60) - 30 : random.int(SIDE)))];
    return { low, high: low.map((begin) => begin + (isWide ? SIDE : random.pick([0, 1, 5, 48, 100, 240]))) };
  }

  #extras({ group, weight }: Row) {
    return { group, data: { seats: weight } };
  }

  #keys({ low, high }: Window) {
    const { kind } = this.scenario;
    return [...low, ...high].map((value, i) => {
      if (!Number.isFinite(value)) return value;
      if (kind === 'bigint') return WIDE_ORIGIN + BigInt(value);
      return kind === 'date' || (kind === 'boxes' && i % 3 === 2) ? new Date(DATE_ORIGIN + value) : value;
    });
  }

  #arguments(window: Window): unknown[] {
    const keys = this.#keys(window);
    return this.scenario.kind === 'boxes' ? [keys.slice(0, 3), keys.slice(3)] : keys;
  }

  #withNames(values: unknown[]) {
    const names = [
      ['begin', 'end'],
      ['x1', 'y1', 'x2', 'y2'],
      ['min', 'max'],
    ][this.axes - 1];
    return Object.fromEntries(values.map((value, i) => [names[i], value]));
  }
}

export const SUMMARY_SCENARIOS: Scenario[] = [
  { kind: 'number', bounds: 'half-open', storage: 'rows', weighted: true },
  { kind: 'number', bounds: 'closed', storage: 'packed', weighted: false },
  { kind: 'date', bounds: 'points', storage: 'source', weighted: true },
  { kind: 'bigint', bounds: 'half-open', storage: 'packed', weighted: true },
  { kind: 'rectangles', bounds: 'points', storage: 'rows', weighted: true },
  { kind: 'rectangles', bounds: 'closed', storage: 'source', weighted: false },
  { kind: 'boxes', bounds: 'half-open', storage: 'rows', weighted: true },
];

export function runSummaryModel(path: string, scenario: Scenario, seed: number, size: number, steps: number) {
  const random = new Random(seed);
  const model = new SummaryModel(scenario, random, path);
  const edit = () => [...times(25, () => model.edit())];
  try {
    model.compare();
    model.load(size);
    for (let step = 0; step < steps; step++) {
      if (random.chance(0.15)) model.reopen();
      else if (random.chance(0.1)) model.load(random.pick([5, size / 2]));
      else if (random.chance(0.05)) model.index.rebuild();
      else if (model.db) edit();
      else model.store.transaction(edit);
      model.compare();
    }
    deepStrictEqual(model.store.verify().problems, []);
    model.index = model.index.copyTo('copy');
    model.compare();
  } finally {
    model.store.close();
    model.db?.close();
  }
}
