// Random SQL from two connections on a table that several stores follow. The same SQL runs on a copy of the table
// that has no index, and the copy's rows are searched by brute force.
import Database from 'better-sqlite3';
import { deepStrictEqual, equal, match, ok } from 'node:assert/strict';
import { open, type Store } from 'spanlite';
import { Random } from '../../support/random.js';
import { compareIds, sorted } from '../../support/stores.js';
import { BruteForce, type Key, type Plain } from '../model/brute-force.js';

type KeyName = 'number' | 'date' | 'bigint';

export interface SourceScenario {
  seed: number;
  /** One makes a segment tree, two numbers a rectangle set, and others a box set. */
  axes: KeyName[];
  unit?: 's' | 'ms';
  bounds: 'half-open' | 'closed';
  allowPoints?: boolean;
  overlap?: 'reject';
  ids: 'rowid' | 'text' | 'without rowid';
  groups: number;
  start: number;
  steps: number;
}

export const SOURCE_SCENARIOS: Omit<SourceScenario, 'seed' | 'steps'>[] = [
  { axes: ['number'], bounds: 'half-open', ids: 'rowid', groups: 0, start: 2500 },
  { axes: ['date'], bounds: 'half-open', overlap: 'reject', ids: 'text', groups: 3, start: 150 },
  { axes: ['date'], unit: 's', bounds: 'closed', overlap: 'reject', ids: 'rowid', groups: 40, start: 150 },
  {
    axes: ['bigint'],
    bounds: 'half-open',
    allowPoints: true,
    overlap: 'reject',
    ids: 'without rowid',
    groups: 0,
    start: 80,
  },
  { axes: ['number', 'number'], bounds: 'closed', ids: 'without rowid', groups: 50, start: 1200 },
  { axes: ['number', 'number'], bounds: 'half-open', overlap: 'reject', ids: 'rowid', groups: 2, start: 150 },
  {
    axes: ['number', 'date', 'number'],
    unit: 'ms',
    bounds: 'half-open',
    allowPoints: true,
    ids: 'text',
    groups: 2,
    start: 600,
  },
];

type Row = Record<string, unknown>;
type Index = Record<string, (...args: unknown[]) => never> & { size: number };
interface Reader {
  store: Store;
  index: Index;
}

const EPOCH = Date.UTC(2026, 0, 1);
const WIDE = 2n ** 100n;

export class SourceModel {
  operations = 0;
  /** How often each rare thing has happened, so that a test can tell that it was reached. */
  readonly seen: Record<string, number> = {};
  readonly #random: Random;
  readonly #span: number;
  readonly #keyColumns: string[];
  readonly #copy = new Database(':memory:');
  readonly #main: Database.Database;
  readonly #other: Database.Database;
  /** On the main connection, on a connection of its own, and read-only. */
  #readers: Reader[] = [];
  /** While the main connection has a transaction open: what the others see. */
  #committed: BruteForce | undefined;
  #current: BruteForce | undefined;
  #hasUniqueTag = false;

  constructor(
    private readonly path: string,
    private readonly scenario: SourceScenario,
  ) {
    this.#random = new Random(scenario.seed);
    this.#span = scenario.axes.length === 1 ? 2000 : 150;
    this.#keyColumns = ['low', 'high'].flatMap((side) => scenario.axes.map((_, axis) => `${side}${axis}`));
    [this.#main, this.#other] = [new Database(path), new Database(path)];
    this.#main.pragma('journal_mode = wal');
    for (const db of [this.#main, this.#other]) db.pragma('synchronous = off');
  }

  run() {
    try {
      this.#both(`CREATE TABLE owners (id INTEGER PRIMARY KEY); ${this.#createTable('things')}`);
      this.#both(`INSERT INTO owners VALUES ${Array.from({ length: 30 }, (_, i) => `(${i})`).join()}`);
      if (!this.scenario.overlap) this.#insertMany(this.scenario.start);
      this.#readers = [0, 1, 2].map((which) => this.#open(which));
      if (this.scenario.overlap) for (let i = 0; i < this.scenario.start; i++) this.#write(this.#main);
      for (let i = 0; i < this.scenario.steps; i++) this.#step();
      for (const reader of this.#readers) this.#compareAll(reader);
    } finally {
      for (const { store } of this.#readers) store.close();
      for (const db of [this.#main, this.#other, this.#copy]) db.close();
    }
  }

  #step(depth = 0) {
    const random = this.#random;
    const roll = random.next();
    this.operations++;
    if (roll < 0.45) this.#write(depth === 0 && random.chance(0.5) ? this.#other : this.#main);
    else if (roll < 0.85) this.#query(random.pick(this.#readers));
    else if (roll < 0.87) this.#compareAll(random.pick(this.#readers));
    else if (roll < 0.92 && depth < 2) this.#transaction(depth);
    else if (roll < 0.94) this.#flood(random.pick([1100, 1100, 11_000]));
    else if (roll < 0.96) this.#changeUniqueIndex();
    else if (roll < 0.97) this.#remakeTable();
    else if (depth > 0) return;
    else if (roll < 0.975) this.#other.exec('VACUUM');
    else if (roll < 0.98) this.#readers[1].index.rebuild();
    else this.#reopen(random.int(3));
  }

  #createTable(name: string) {
    const { ids } = this.scenario;
    return `CREATE TABLE ${name} (id ${ids === 'rowid' ? 'INTEGER' : 'TEXT'} PRIMARY KEY, code TEXT UNIQUE COLLATE NOCASE,
      owner REFERENCES owners ON DELETE CASCADE, tag TEXT, status, room, load, ${this.#keyColumns.join()})
      ${ids === 'without rowid' ? 'WITHOUT ROWID' : ''}`;
  }

  #open(which: number): Reader {
    const { axes, unit, bounds, allowPoints, overlap } = this.scenario;
    const cacheBytes = this.#random.pick([0, 30_000, 2 ** 24]);
    const store = open(which === 0 ? this.#main : this.path, {
      cacheBytes,
      durability: 'normal',
      readonly: which === 2,
    });
    const [min, max] = [this.#keyColumns.slice(0, axes.length), this.#keyColumns.slice(axes.length)];
    const source = { table: 'things', group: 'room', weight: { sql: 'load * 2' }, where: 'status > 0', unit };
    const options = { bounds, allowPoints, overlap };
    const index =
      axes.length === 1
        ? store.segmentTree('it', {
            ...options,
            key: axes[0],
            source: { ...source, begin: min[0], end: max[0] },
          })
        : axes.length === 2
          ? store.rectangleSet('it', {
              ...options,
              source: { ...source, x1: min[0], y1: min[1], x2: max[0], y2: max[1] },
            })
          : store.boxSet('it', { ...options, axes: axes as 'date'[], source: { ...source, min, max } });
    return { store, index: index as unknown as Index };
  }

  #reopen(which: number) {
    this.#readers[which].store.close();
    this.#readers[which] = this.#open(which);
  }

  #note(what: string) {
    this.seen[what] = (this.seen[what] ?? 0) + 1;
  }

  #both(sql: string) {
    for (const db of [this.#main, this.#copy]) db.exec(sql);
    this.#current = undefined;
  }

  #transaction(depth: number) {
    const committed = this.#committed;
    this.#committed ??= this.#model();
    this.#both('SAVEPOINT step');
    const hadUniqueTag = this.#hasUniqueTag;
    for (let steps = this.#random.int(12); steps > 0; steps--) this.#step(depth + 1);
    if (this.#random.chance(0.5)) {
      this.#both('ROLLBACK TO step');
      this.#hasUniqueTag = hadUniqueTag;
      this.#note('rollback');
    }
    this.#both('RELEASE step');
    this.#committed = committed;
  }

  /** One statement. The index must refuse it exactly if the copy ends up with a row that cannot be indexed. */
  #write(db: Database.Database) {
    const [sql, ...values] = this.#statement();
    const attempt = (on: Database.Database) => {
      try {
        return void on.prepare(sql).run(...values);
      } catch (error) {
        return (error as Error).message;
      }
    };
    this.#copy.exec('SAVEPOINT attempt');
    const failure = attempt(this.#copy);
    this.#current = undefined;
    const fault = failure ? undefined : this.#fault();
    if (fault) {
      this.#copy.exec('ROLLBACK TO attempt');
      this.#current = undefined;
      this.#note(fault);
      match(attempt(db) ?? `accepted: ${sql} ${values}`, new RegExp(`^${fault}: .*"it"`));
    } else {
      equal(attempt(db), failure, `${sql} ${values}`);
    }
    this.#copy.exec('RELEASE attempt');
  }

  #statement(): [string, ...unknown[]] {
    const random = this.#random;
    const roll = random.next();
    const row = this.#row(random.chance(0.08));
    const marks = row.map(() => '?').join();
    const keys = row.slice(-this.#keyColumns.length);
    const setKeys = this.#keyColumns.map((column) => `${column} = ?`).join();
    const conflict = random.pick(['', 'OR REPLACE', 'OR REPLACE', 'OR IGNORE']);
    const id = this.#someId();
    if (roll < 0.4) return [`INSERT ${conflict} INTO things VALUES (${marks})`, ...row];
    if (roll < 0.47)
      return [`INSERT INTO things VALUES (${marks}) ON CONFLICT DO UPDATE SET ${setKeys}`, ...row, ...keys];
    if (roll < 0.62) return [`UPDATE things SET ${setKeys} WHERE id = ?`, ...keys, id];
    // SQLite 3.53 reports a false conflict if REPLACE changes a rowid beside a foreign key and indices on expressions.
    const column = random.int(7) || Number(this.#hasUniqueTag && this.scenario.overlap !== undefined);
    const name = ['id', 'code', 'owner', 'tag', 'status', 'room', 'load'][column];
    if (roll < 0.87) return [`UPDATE ${conflict} things SET ${name} = ? WHERE id = ?`, row[column], id];
    if (roll < 0.975) return ['DELETE FROM things WHERE id = ?', id];
    if (roll < 0.999) return ['DELETE FROM owners WHERE id = ?', BigInt(random.int(300))];
    return ['DELETE FROM things'];
  }

  #insertMany(count: number) {
    for (let i = 0; i < count; i++) {
      const row = this.#row(false);
      for (const db of [this.#main, this.#copy])
        db.prepare(`REPLACE INTO things VALUES (${row.map(() => '?')})`).run(...row);
    }
  }

  /** More changes than a query leaves unstored, or than the queue keeps. */
  #flood(count: number) {
    const rows = this.#copy.prepare('SELECT count(*) FROM things').pluck().get() as number;
    if (rows < 20) return;
    const rooms = this.scenario.overlap || !this.scenario.groups ? '' : ', room = load % 7 + length(tag)';
    this.#both(`UPDATE things SET load = load % 9 + 1 ${rooms};`.repeat(Math.ceil(count / rows)));
    this.#note(`flood of ${count}`);
  }

  #changeUniqueIndex() {
    this.#hasUniqueTag = !this.#hasUniqueTag;
    if (!this.#hasUniqueTag) return this.#both('DROP INDEX IF EXISTS tags');
    this
      .#both(`DELETE FROM things WHERE status = 2 AND id NOT IN (SELECT min(id) FROM things WHERE status = 2 GROUP BY lower(tag));
      CREATE UNIQUE INDEX tags ON things (lower(tag) DESC) WHERE status = 2`);
  }

  /** As a migration tool does it. Some rows go meanwhile. */
  #remakeTable() {
    this.#both(`${this.#createTable('remade')}; INSERT INTO remade SELECT * FROM things WHERE load <> 3;
      DROP TABLE things; ALTER TABLE remade RENAME TO things`);
    this.#hasUniqueTag = false;
    this.#query(this.#readers[this.#committed ? 0 : this.#random.int(2)]);
    this.#note('remade');
  }

  #label(count: number) {
    const number = this.#random.int(count);
    return this.scenario.ids === 'rowid' ? BigInt(number) : `é${number}`;
  }

  #someId() {
    const count = this.#copy.prepare('SELECT count(*) FROM things').pluck().get() as number;
    const select = this.#copy.prepare('SELECT id FROM things ORDER BY id LIMIT 1 OFFSET ?');
    return select.pluck().safeIntegers().get(this.#random.int(count)) ?? this.#label(10);
  }

  #row(isReversed: boolean) {
    const random = this.#random;
    const { groups, start } = this.scenario;
    const owner = this.#copy
      .prepare('SELECT id FROM owners LIMIT 1 OFFSET ?')
      .pluck()
      .safeIntegers()
      .get(random.int(30));
    const group = random.int(groups);
    const box = this.#box(12).map((step, i) => (random.chance(0.01) ? null : this.#stored(step, i)));
    return [
      this.#label(5 * start),
      random.pick(['c', 'C']) + random.int(5 * start),
      owner ?? null,
      random.pick(['t', 'T']) + random.int(start),
      random.pick([0, 1, 1, 1, 2, 2, 2, null]),
      group === 0 ? null : random.pick([BigInt(group), BigInt(group), group, String(group)]),
      BigInt(random.int(9)),
      ...(isReversed ? [...box.slice(box.length / 2), ...box.slice(0, box.length / 2)] : box),
    ];
  }

  /** In steps, which `#key` turns into keys. */
  #box(longest: number) {
    const low = this.scenario.axes.map(() => this.#random.int(this.#span) - 50);
    return [...low, ...low.map((step) => step + this.#random.int(longest))];
  }

  #key(step: number, i: number): Key {
    const type = this.scenario.axes[i % this.scenario.axes.length];
    if (type === 'bigint') return step < 1000 ? BigInt(step) * 2n ** 50n : WIDE + BigInt(step);
    return type === 'date' ? EPOCH + step * 1_800_000 : step / 2;
  }

  /** One of the ways to store a key. */
  #stored(step: number, i: number) {
    const { axes, unit } = this.scenario;
    const key = this.#key(step, i);
    if (typeof key === 'bigint') return key < WIDE && this.#random.chance(0.5) ? key : String(key);
    if (axes[i % axes.length] === 'date' && !unit) {
      const inBerlin = new Date(key + 3_600_000).toISOString().slice(0, 19);
      const text = new Date(key).toISOString();
      return this.#random.pick([
        text,
        text.slice(0, 19).replace('T', ' '),
        `${inBerlin}+01:00`,
        `${inBerlin}.000400+0100`,
      ]);
    }
    const number = axes[i % axes.length] === 'date' && unit === 's' ? key / 1000 : key;
    return Number.isInteger(number) && this.#random.chance(0.5) ? BigInt(number) : number;
  }

  #read(value: unknown, i: number): Key {
    const { axes, unit } = this.scenario;
    const type = axes[i % axes.length];
    if (value === null) return Infinity;
    if (type === 'bigint') return BigInt(value as string);
    if (typeof value === 'string') return Date.parse(value.includes(' ') ? `${value}Z` : value);
    return type === 'date' && unit === 's' ? Number(value) * 1000 : Number(value);
  }

  /** The rows of the copy that belong in the index, or would if they were not reversed. */
  #entries(): Plain[] {
    const { axes, bounds, allowPoints } = this.scenario;
    const rows = this.#copy.prepare('SELECT * FROM things WHERE status > 0').safeIntegers().all() as Row[];
    return rows.flatMap((row) => {
      const values = this.#keyColumns.map((column) => row[column]);
      if (values.some((value, i) => value === null && (axes.length > 1 || i === 0))) return [];
      const at = values.map((value, i) => this.#read(value, i));
      const sides = axes.map((_, axis) => [at[axis], at[axes.length + axis]]);
      const isEmpty = sides.some(([low, high]) => low === high) && sides.every(([low, high]) => low <= high);
      if (isEmpty && bounds === 'half-open' && !allowPoints) return [];
      for (const [name, value] of Object.entries(row))
        if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) row[name] = Number(value);
      return [{ id: row.id, at, group: row.room ?? undefined, data: row } as Plain];
    });
  }

  #model() {
    if (this.#current) return this.#current;
    const { axes, bounds } = this.scenario;
    const model = new BruteForce(axes.length, bounds === 'closed', axes.length === 1 && axes[0] === 'date');
    model.entries = new Map(this.#entries().map((entry) => [entry.id, entry]));
    return (this.#current = model);
  }

  #fault() {
    const { axes, overlap } = this.scenario;
    const model = this.#model();
    const entries = [...model.entries.values()];
    if (entries.some(({ at }) => axes.some((_, axis) => at[axis] > at[axes.length + axis])))
      return 'INVALID_INPUT';
    const overlaps = ({ id, at, group }: Plain) => {
      // As a query, a half-open range without length would be empty.
      const range = at.map((key, i) =>
        key === at[i - axes.length] && this.scenario.allowPoints ? (key as bigint) + 1n : key,
      );
      return model.find(range, {}).some((other) => other.id !== id && other.group === group);
    };
    return overlap && entries.some(overlaps) ? 'OVERLAP' : undefined;
  }

  #modelFor(reader: Reader) {
    return (reader !== this.#readers[0] && this.#committed) || this.#model();
  }

  #toCaller(at: Key[]) {
    const { axes } = this.scenario;
    const keys = at.map((key, i) =>
      axes[i % axes.length] === 'date' && key !== Infinity ? new Date(key as number) : key,
    );
    return axes.length > 2 ? [keys.slice(0, axes.length), keys.slice(axes.length)] : keys;
  }

  #toEntry({ id, at, group, data }: Plain) {
    const names = [
      ['begin', 'end'],
      ['x1', 'y1', 'x2', 'y2'],
    ][this.scenario.axes.length - 1] ?? ['min', 'max'];
    const keys = Object.fromEntries(this.#toCaller(at).map((key, i) => [names[i], key]));
    return { id, ...keys, data, ...(group === undefined ? {} : { group }) };
  }

  #sameEntries(found: Iterable<Plain>, expected: Plain[]) {
    const byId = (a: { id: Plain['id'] }, b: { id: Plain['id'] }) => compareIds(a.id, b.id);
    deepStrictEqual([...found].sort(byId), expected.map((entry) => this.#toEntry(entry)).sort(byId));
  }

  #query(reader: Reader) {
    const { index, store } = reader;
    const model = this.#modelFor(reader);
    const box = this.#box(this.#span / 4).map((step, i) =>
      this.#key(step + Number(i >= this.scenario.axes.length), i),
    );
    const group = this.#random.chance(0.3) ? this.#random.int(this.scenario.groups + 1) : undefined;
    const expected = model.find(box, { group });
    const range = [...this.#toCaller(box), { group }];
    const ask = this.#random.pick([
      () => deepStrictEqual(sorted(index.searchRange(...range)), sorted(expected.map(({ id }) => id))),
      () => this.#sameEntries(index.findRange(...range), expected),
      () => this.#sameEntries(index.scan(...range), expected),
      () => equal(index.size, model.entries.size),
      () => {
        const sum = expected.reduce((total, { data }) => total + 2 * (data as { load: number }).load, 0);
        equal((index.aggregate(...range) as { sum: number }).sum, sum);
      },
    ]);
    if (this.#random.chance(0.15) && !this.#main.inTransaction && reader === this.#readers[2])
      store.snapshot(ask);
    else ask();
  }

  #compareAll(reader: Reader) {
    const { index, store } = reader;
    const entries = [...this.#modelFor(reader).entries.values()];
    deepStrictEqual(index.groups(), sorted(new Set(entries.flatMap(({ group }) => group ?? []))));
    this.#sameEntries(index.scan(), entries);
    ok(entries.slice(0, 5).every(({ id }) => index.has(id)));
    deepStrictEqual(store.verify('it').problems, []);
  }
}
