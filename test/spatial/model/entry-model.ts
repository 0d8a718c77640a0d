// Random operations on one index, each compared with the brute-force list.
import Database from 'better-sqlite3';
import { deepStrictEqual, equal, ok, throws } from 'node:assert/strict';
import { open, type RectangleSet, type SegmentTree, type Store } from 'spanlite';
import { Random } from '../../support/random.js';
import { compareIds, sorted } from '../../support/stores.js';
import { addTriggers, mirroredIds, REFUSED_ID } from './application-triggers.js';
import { BruteForce, type Filter, type Key, type Label, type Plain } from './brute-force.js';

export interface Scenario {
  seed: number;
  /** For a segment tree. */
  key?: 'number' | 'date' | 'bigint';
  /** For a box set. Without this and `key`, the index is a rectangle set. */
  axes?: ('number' | 'date')[];
  bounds: 'half-open' | 'closed';
  allowPoints?: boolean;
  overlap?: 'reject';
  groups: number;
  /** Entries to start with. */
  start: number;
  steps: number;
  sharedHandle?: boolean;
  exclusive?: boolean;
  /** Whether the application has triggers on the entry tables. */
  triggers?: boolean;
  /** Long ids make long patches. Without this, the seed chooses among short ids. */
  ids?: 'ulid' | 'japanese';
  storage?: 'packed';
}

/** Both indices, with their arguments spread from arrays. */
type Methods = Record<string, (...args: unknown[]) => never>;

const SPAN = 20_000;

const hasNoData = ({ data }: Plain) => data === undefined;

function samePairs(found: Iterable<Label[]>, expected: Label[][]) {
  const inOrder = (pairs: Iterable<Label[]>) => Array.from(pairs, (pair) => JSON.stringify(pair)).sort();
  deepStrictEqual(inOrder(found), inOrder(expected));
}

export class EntryModel {
  /** The steps so far, with those inside transactions. */
  operations = 0;
  readonly #random: Random;
  readonly #model: BruteForce;
  readonly #names: string[];
  /** The type of key on each axis. */
  readonly #types: string[];
  #handle: Database.Database | undefined;
  #store!: Store;
  #index!: SegmentTree | RectangleSet;
  /** A second connection, whose cache falls behind until it takes over. */
  #idle: [Database.Database | undefined, Store, SegmentTree | RectangleSet] | undefined;
  #dragged: Label[] = [];
  #nextId = 0;
  #depth = 0;

  constructor(
    private readonly path: string,
    private readonly scenario: Scenario,
  ) {
    this.#random = new Random(scenario.seed);
    this.#types = scenario.axes ?? (scenario.key ? [scenario.key] : ['number', 'number']);
    this.#model = new BruteForce(this.#types.length, scenario.bounds === 'closed', scenario.key === 'date');
    this.#names = scenario.key ? ['begin', 'end'] : scenario.axes ? ['min', 'max'] : ['x1', 'y1', 'x2', 'y2'];
  }

  /** Gives the number of leaves that the first load made. */
  run() {
    if (this.scenario.triggers) addTriggers(this.path);
    this.#open();
    try {
      if (this.scenario.overlap)
        this.#store.transaction(() => this.#repeat(this.scenario.start, () => this.#insert()));
      else this.#insertMany(this.scenario.start, false);
      const leaves = this.#index.leafCount;
      this.#repeat(this.scenario.steps, () => this.#step());
      this.#compareTotals();
      this.#comparePairs();
      deepStrictEqual(this.#store.verify().problems, []);
      if (this.scenario.triggers)
        deepStrictEqual(sorted(mirroredIds(this.path)), sorted([...this.#model.entries.keys()]));
      return leaves;
    } finally {
      this.#close();
      this.#idle?.[1].close();
      this.#idle?.[0]?.close();
    }
  }

  #step() {
    this.operations++;
    if (this.#depth === 0 && this.#random.chance(0.02)) this.#changeConnection();
    const roll = this.#random.next();
    if (roll < (this.scenario.ids ? 0.03 : 0.003)) this.#insertClusters();
    else if (roll < 0.3) this.#insert();
    else if (roll < 0.42 && this.scenario.storage) this.#query();
    else if (roll < 0.39) this.#update();
    else if (roll < 0.4) this.#drag();
    else if (roll < 0.42) this.#setData();
    else if (roll < 0.72) this.#remove(this.#someId());
    else if (roll < 0.95) this.#query();
    else if (roll < 0.955) this.#compareTotals();
    else if (roll < 0.975 && this.#depth < 3) this.#transaction();
    else if (roll < 0.985)
      this.#insertMany(this.#random.int(roll < 0.976 ? this.scenario.start / 2 : 40), roll < 0.9765);
    else if (roll < 0.99) this.#removeRegion();
    else if (roll < 0.991) this.#index.rebuild();
    else if (roll < 0.995 && this.#depth === 0) {
      this.#close();
      this.#open();
    }
  }

  #open() {
    const { overlap, sharedHandle, exclusive, storage } = this.scenario;
    this.#handle = sharedHandle ? new Database(this.path).defaultSafeIntegers(true) : undefined;
    this.#handle?.pragma('synchronous = off');
    this.#store = open(this.#handle ?? this.path, {
      cacheBytes: this.#random.pick([0, 20_000, 100_000, 300_000, 2 ** 24]),
      durability: 'normal',
      exclusive,
    });
    this.#index = this.#indexIn(this.#store, 'it', { overlap, storage });
  }

  #indexIn(store: Store, name: string, further = {}) {
    const { key, axes, bounds, allowPoints } = this.scenario;
    const options = { bounds, allowPoints, ...further };
    if (axes) return store.boxSet(name, { ...options, axes }) as unknown as RectangleSet;
    return key
      ? (store.segmentTree(name, { ...options, key }) as SegmentTree)
      : store.rectangleSet(name, options);
  }

  #changeConnection() {
    if (this.scenario.exclusive) return;
    const idle = this.#idle;
    this.#idle = [this.#handle, this.#store, this.#index];
    if (idle) [this.#handle, this.#store, this.#index] = idle;
    else this.#open();
  }

  #close() {
    this.#store.close();
    this.#handle?.close();
  }

  get #call() {
    return this.#index as unknown as Methods;
  }

  #repeat(count: number, action: () => void) {
    for (let i = 0; i < count; i++) action();
  }

  #transaction(steps = () => this.#repeat(this.#random.int(25), () => this.#step())) {
    const before = new Map(this.#model.entries);
    const rollback = this.#random.chance(0.5) ? new Error('roll back') : undefined;
    const work = () => {
      steps();
      if (rollback) throw rollback;
    };
    this.#depth++;
    try {
      if (this.#handle && this.#random.chance(0.5)) this.#handle.transaction(work)();
      else this.#store.transaction(work);
    } catch (error) {
      if (error !== rollback) throw error;
      this.#model.entries = before;
    }
    this.#depth--;
  }

  /** Whether the write must be refused, after checking that it is. */
  #refused(entry: Plain, write: () => void) {
    if (!this.scenario.overlap) return false;
    const others = this.#model.find(entry.at, {}).filter((o) => o.group === entry.group && o.id !== entry.id);
    if (others.length > 0) throws(write, { code: 'OVERLAP' });
    return others.length > 0;
  }

  #insert() {
    if (this.scenario.triggers && this.#random.chance(0.05)) {
      const { at } = this.#entry(REFUSED_ID);
      throws(() => this.#call.insert(...this.#outward(at), REFUSED_ID), { message: /not that one/ });
      return equal(this.#index.has(REFUSED_ID), false);
    }
    const repeats = this.#random.chance(0.05) && !this.scenario.storage;
    const entry = this.#entry(repeats ? this.#someId() : this.#newId());
    const isNew = !this.#model.entries.has(entry.id);
    const write = () =>
      this.#call.insert(...this.#outward(entry.at), entry.id, { group: entry.group, data: entry.data });
    if (isNew && this.#refused(entry, write)) return;
    equal(write(), isNew);
    if (isNew) this.#model.entries.set(entry.id, entry);
  }

  #update() {
    const change = this.#entry(this.#someId());
    const old = this.#model.entries.get(change.id);
    // An entry that keeps its box, or trades it with a neighbour's, mostly stays in its leaf.
    if (old && this.#random.chance(0.3)) change.at = this.#model.find(old.at, {})[0]?.at ?? old.at;
    const group = this.#random.chance(0.1) ? null : this.#random.chance(0.5) ? change.group : undefined;
    const entry = {
      ...change,
      group: group === null ? undefined : (group ?? old?.group),
      data: change.data ?? old?.data,
    };
    const write = () =>
      this.#call.update(...this.#outward(change.at), change.id, { group, data: change.data });
    if (old && this.#refused(entry, write)) return;
    equal(write(), old !== undefined);
    if (old) this.#model.entries.set(entry.id, entry);
  }

  /** Moves a few entries again and again. Other steps and rollbacks come between the moves. */
  #drag() {
    if (this.#dragged.length === 0 || this.#random.chance(0.2))
      this.#dragged = [this.#someId(), this.#someId()];
    const frame = () =>
      this.#repeat(3, () => {
        const { id, at } = this.#entry(this.#random.pick(this.#dragged));
        const old = this.#model.entries.get(id);
        const write = () => this.#call.update(...this.#outward(at), id);
        if (old && this.#refused({ ...old, at }, write)) return;
        equal(write(), old !== undefined);
        if (old) this.#model.entries.set(id, { ...old, at });
      });
    frame();
    const roll = this.#random.next();
    if (roll < 0.3) this.#transaction(frame);
    else if (roll < 0.4) this.#remove(this.#dragged[0]);
    else if (roll < 0.6 && this.#depth === 0) this.#changeConnection();
    frame();
  }

  #setData() {
    const { id, data } = this.#entry(this.#someId());
    const old = this.#model.entries.get(id);
    equal(this.#index.setData(id, data), old !== undefined);
    if (old) this.#model.entries.set(id, { ...old, data });
  }

  /** A packed index removes by place, which can take other entries along. */
  #remove(id: Label) {
    const { entries } = this.#model;
    if (!this.scenario.storage) return equal(this.#index.remove(id), entries.delete(id));
    const { at, group } = entries.get(id) ?? this.#entry(id);
    const doomed = this.#model.find(at, { group, relation: 'contains' });
    equal(this.#call.removeRange(...this.#outward(at), { group, relation: 'contains' }), doomed.length);
    for (const entry of doomed) entries.delete(entry.id);
  }

  /** Empties neighbouring leaves, so that nodes merge. */
  #removeRegion() {
    const doomed = this.#model.find(this.#range(SPAN / 8, false), { relation: 'within' });
    const surplus = this.#model.entries.size > this.scenario.start / 2;
    this.#store.transaction(() => doomed.slice(0, surplus ? 600 : 5).forEach(({ id }) => this.#remove(id)));
  }

  /** Each cluster goes to one leaf, so one write makes several patches that are near their size limit or over it. */
  #insertClusters() {
    if (this.scenario.overlap) return;
    const entries = [0, 1, 2]
      .map((id) => this.#entry(id))
      .flatMap((place) =>
        Array.from({ length: 14 + this.#random.int(11) }, () => ({ ...place, id: this.#newId() })),
      );
    equal(this.#call.insertMany(entries.map((entry) => this.#toEntry(entry))), entries.length);
    for (const entry of entries) this.#model.entries.set(entry.id, entry);
  }

  #insertMany(count: number, deferBuild: boolean) {
    if (this.scenario.overlap) return;
    const { storage } = this.scenario;
    const onDuplicate =
      this.#model.entries.size === 0 || storage ? 'error' : this.#random.pick(['skip', 'replace'] as const);
    const size = this.#model.entries.size > this.scenario.start * 1.5 ? Math.min(count, 5) : count;
    const id = () => (onDuplicate !== 'error' && this.#random.chance(0.05) ? this.#someId() : this.#newId());
    const entries = Array.from({ length: size }, () => this.#entry(id()));
    let stored = 0;
    for (const entry of entries) {
      if (onDuplicate === 'skip' && this.#model.entries.has(entry.id)) continue;
      this.#model.entries.set(entry.id, entry);
      stored++;
    }
    const input = entries.map((entry) => this.#toEntry(entry));
    equal(
      this.#call.insertMany(this.#random.chance(0.5) ? input : input.values(), {
        ...(!storage && { onDuplicate }),
        deferBuild,
      }),
      stored,
    );
    if (deferBuild && stored > 0) equal(this.#index.isTreeValid(), storage === 'packed');
    if (deferBuild) this.#compareTotals();
  }

  #query() {
    const random = this.#random;
    const model = this.#model;
    const range = this.#range(random.pick([3, 100, 1500, random.chance(0.1) ? SPAN : 10]), true);
    const point = range.slice(0, model.axes);
    const group = random.chance(0.4) ? this.#group() : undefined;
    const filter: Filter = {
      group,
      relation: random.pick([undefined, 'overlaps', 'within', 'contains'] as const),
    };
    const args = this.#outward(range);
    const ids = (entries: Plain[]) => sorted(entries.map(({ id }) => id));

    switch (random.int(model.axes === 1 ? 12 : 8)) {
      case 0: {
        const found = this.#call.search(...this.#outward(point), { group });
        return deepStrictEqual(sorted(found), ids(model.find([...point, ...point], { group }, true)));
      }
      case 1:
        return deepStrictEqual(
          sorted(this.#call.searchRange(...args, filter)),
          ids(model.find(range, filter)),
        );
      case 2: {
        const expected = new Set(ids(model.find(range, filter)));
        const limit = random.int(6);
        const some: Label[] = this.#call.searchRange(...args, { ...filter, limit });
        equal(this.#call.count(...args, filter), expected.size);
        equal(this.#call.intersects(...args, filter), expected.size > 0);
        return equal(new Set(some.filter((id) => expected.has(id))).size, Math.min(limit, expected.size));
      }
      case 3:
        return this.#compareScan(
          [...(this.#call.scan(...args, filter) as Iterable<Plain>)],
          model.find(range, filter),
        );
      case 4:
        return this.#compareNearest(random.chance(0.5) ? point : range, group);
      case 5: {
        if (this.scenario.storage) return this.#compareFind(range, filter);
        const id = this.#someId();
        const entry = model.entries.get(id);
        equal(this.#index.has(id), entry !== undefined);
        return deepStrictEqual(this.#index.get(id), entry && this.#toEntry(entry));
      }
      case 6:
        return random.chance(0.3) ? this.#compareFind(point, { group }) : this.#compareFind(range, filter);
      case 7:
        return random.chance(0.2) && this.#compareJoin();
      case 8: {
        const [near] = model.find(range, {})[0]?.at ?? point;
        const entry = model.narrowest(near, group);
        return deepStrictEqual(
          this.#call.narrowest(...this.#outward([near]), { group }),
          entry && this.#toEntry(entry),
        );
      }
      case 9:
        return this.#compareSweeps(range, group);
      case 10: {
        if (model.find(range, { group }).length > 500) return;
        const { depth, at } = model.peak(range, group);
        return deepStrictEqual(this.#call.peak(...args, { group }), { depth, at: this.#outward([at])[0] });
      }
      default:
        return this.#compareGaps(range, group);
    }
  }

  /** A test for `where`, which checks that it sees each entry whole and once, and meanwhile runs other queries. */
  #where() {
    const seen = new Set<Label>();
    return (entry: Plain) => {
      const plain = this.#model.entries.get(entry.id) as Plain;
      deepStrictEqual(entry, this.#toEntry(plain));
      ok(!seen.has(entry.id), 'where ran twice');
      if (seen.add(entry.id).size < 4) {
        this.#call.nearest(...this.#outward(plain.at.slice(0, this.#model.axes)), { limit: 20 });
        this.#call.count(...this.#outward(plain.at), { group: plain.group });
      }
      return hasNoData(entry);
    };
  }

  #compareFind(keys: Key[], filter: Filter) {
    const isPoint = keys.length === this.#model.axes;
    const where = this.#random.chance(0.5) ? this.#where() : undefined;
    const limit = this.#random.pick([Infinity, Infinity, 2]);
    const found: Plain[] = this.#call[isPoint ? 'find' : 'findRange'](...this.#outward(keys), {
      ...filter,
      where,
      limit,
    });
    const all = this.#model.find(isPoint ? [...keys, ...keys] : keys, filter, isPoint);
    const expected = new Map(
      all.filter((entry) => !where || hasNoData(entry)).map((entry) => [entry.id, entry]),
    );
    equal(found.length, Math.min(limit, expected.size));
    equal(new Set(found.map(({ id }) => id)).size, found.length);
    for (const entry of found) deepStrictEqual(entry, this.#toEntry(expected.get(entry.id) as Plain));
  }

  #compareNearest(keys: Key[], group: Label | undefined) {
    const random = this.#random;
    const isPoint = keys.length === this.#model.axes;
    const side =
      keys.length === 2 && !isPoint ? random.pick([undefined, 'before', 'after'] as const) : undefined;
    const filter = {
      group,
      limit: random.pick([1, 3, 40, 150]),
      maxDistance: random.pick([Infinity, 0, 50]),
      ...(side && { side }),
    };
    const where = random.chance(0.3) ? this.#where() : undefined;
    const found = this.#call[isPoint ? 'nearest' : 'nearestRange'](...this.#outward(keys), {
      ...filter,
      where,
    });
    const expected = this.#model.nearest(isPoint ? [...keys, ...keys] : keys, filter, where && hasNoData);
    const plain = (neighbors: typeof expected) => neighbors.map(({ id, distance }) => [id, String(distance)]);
    deepStrictEqual(plain(found), plain(expected));
  }

  #compareSweeps(range: Key[], only: Label | undefined) {
    const inside = this.#model.with(this.#model.find(range, { group: only }));
    if (inside.entries.size > 300) return;
    const args = this.#outward(range);
    const maxGap = this.#random.pick([0, 0, 1, 3]);
    const eachGroup = (sweep: (part: BruteForce) => { at: Key[] }[]) =>
      inside.byGroup().flatMap(({ group, part }) =>
        sweep(part).map(({ at, ...rest }) => ({
          ...this.#named(at),
          ...rest,
          ...(group !== undefined && { group }),
        })),
      );
    deepStrictEqual(
      Array.from(this.#call.merged(...args, { group: only, maxGap })),
      eachGroup((part) => part.merged(maxGap)),
    );
    deepStrictEqual(
      Array.from(this.#call.depths(...args, { group: only })),
      eachGroup((part) => part.depths(range)),
    );
    equal(String(this.#call.coverage(...args, { group: only })), String(inside.coverage(range)));
  }

  /** Joins with a few entries in another store, whose groups have other numbers. */
  #compareJoin() {
    const sameGroup = this.#random.chance(0.5);
    const few = Array.from({ length: 12 }, (_, id) => ({
      ...this.#entry(id),
      at: this.#range(400, this.#model.closed),
    }));
    const store = open(':memory:');
    const other = this.#indexIn(store, 'few') as unknown as Methods;
    other.insertMany(few.map((entry) => this.#toEntry(entry)));
    const expected = this.#model
      .inGroup()
      .flatMap((a) =>
        few
          .filter((b) => (!sameGroup || a.group === b.group) && this.#model.meet(a, b))
          .map((b) => [a.id, b.id]),
      );
    samePairs(this.#call.join(other, { sameGroup }), expected);
    samePairs(
      other.join(this.#index, { sameGroup }),
      expected.map(([a, b]) => [b, a]),
    );
    store.close();
  }

  #comparePairs() {
    const sameGroup = this.scenario.seed % 4 !== 1;
    samePairs(this.#index.overlappingPairs({ sameGroup }), this.#model.overlappingPairs(sameGroup));
  }

  #compareScan(found: Plain[], expected: Plain[]) {
    const byId = (a: { id: Label }, b: { id: Label }) => compareIds(a.id, b.id);
    deepStrictEqual(
      found.toSorted(byId),
      expected.toSorted(byId).map((entry) => this.#toEntry(entry)),
    );
    if (this.#model.axes > 1) return;
    const rank = ({ id }: Plain) => {
      const { group, at } = this.#model.entries.get(id) as Plain;
      return { group: group ?? -Infinity, begin: at[0] };
    };
    for (let i = 1; i < found.length; i++) {
      const [a, b] = [rank(found[i - 1]), rank(found[i])];
      ok(a.group === b.group ? a.begin <= b.begin : compareIds(a.group, b.group) < 0, 'scan order');
    }
  }

  /** No gap meets an entry, gaps come in order, and each sampled key is in a gap exactly if no entry holds it. */
  #compareGaps(range: Key[], group: Label | undefined) {
    const inside = this.#model.with(this.#model.find(range, { group }));
    const inward = (key: Key | Date) => (key instanceof Date ? key.getTime() : key);
    const found = this.#call.gaps(...this.#outward(range), { group }) as Iterable<{ begin: Key; end: Key }>;
    const gaps = Array.from(found, ({ begin, end }) => [inward(begin), inward(end)]);
    const holds = ([begin, end]: Key[], key: Key) => begin <= key && (inside.closed ? key <= end : key < end);
    gaps.forEach((gap, i) => {
      ok(
        holds(gap, gap[0]) &&
          gap[0] >= range[0] &&
          gap[1] <= range[1] &&
          (i === 0 || gaps[i - 1][1] < gap[0]),
      );
      deepStrictEqual(inside.find(gap, {}), []);
    });
    const edges = [
      ...range,
      ...inside
        .inGroup()
        .slice(0, 60)
        .flatMap(({ at }) => at),
    ];
    const around = (key: Key) =>
      typeof key === 'bigint' ? [key - 1n, key, key + 1n] : [key - 1, key, key + 1];
    for (const key of edges.flatMap<Key>(around).filter((key) => holds(range, key))) {
      equal(
        gaps.some((gap) => holds(gap, key)),
        inside.find([key, key], {}, true).length === 0,
      );
    }
  }

  #compareTotals() {
    const extent = this.#model.extent();
    equal(this.#index.size, this.#model.entries.size);
    deepStrictEqual(this.#index.extent, extent && this.#named(extent));
    deepStrictEqual(this.#index.groups(), this.#model.groups());
  }

  #newId() {
    return this.#idNumber(this.#nextId++);
  }

  #someId() {
    return this.#idNumber(this.#random.int(this.#nextId + 1) - 1);
  }

  /** Some scenarios keep to small integers or to ASCII, which leaves hold in other ways. */
  #idNumber(n: number): Label {
    if (this.scenario.ids === 'ulid') return `01JB8ZK3V7${String(n).padStart(16, 'Q')}`;
    if (this.scenario.ids === 'japanese') return `東京都千代田区丸の内一丁目の第${n}会議室`;
    if (this.scenario.seed % 3 === 0) return n;
    if (this.scenario.seed % 6 === 1) return `id ${n}`;
    return n % 7 === 1 ? String(n - 1) : n % 7 === 2 ? `é😀 ${n}` : n % 7 === 3 ? n * 2 ** 32 : n;
  }

  #group(): Label | undefined {
    if (this.scenario.groups === 0) return undefined;
    const n = Math.floor(this.#random.next() ** 3 * this.scenario.groups);
    return n % 5 === 4 ? n : `g${n}`;
  }

  #entry(id: Label): Plain {
    const random = this.#random;
    const reach = this.scenario.key ? random.pick([2, 4, 4]) : 150;
    const length = random.chance(this.scenario.overlap ? 0.001 : 0.003) ? SPAN / 10 : reach;
    return {
      id,
      at: this.#range(length, this.#model.closed || this.scenario.allowPoints === true),
      group: random.chance(0.8) ? this.#group() : undefined,
      data: random.chance(0.2) ? { n: random.int(100) } : undefined,
    };
  }

  /** Keys lie on a coarse grid, so that edges often touch. */
  #range(maxLength: number, mayBeEmpty: boolean): Key[] {
    const random = this.#random;
    const axes = this.#types.map((type, axis) => {
      // Further axes are short, or hardly any two boxes would meet.
      const begin = random.int(axis < 2 ? SPAN : SPAN / 80);
      const end = begin + random.int(maxLength) + (mayBeEmpty ? 0 : 1);
      const open = this.scenario.overlap ? 0 : 0.0004;
      return [
        random.chance(open) ? -Infinity : this.#keyAt(begin, type),
        random.chance(open) ? Infinity : this.#keyAt(end, type),
      ];
    });
    return [...axes.map(([begin]) => begin), ...axes.map(([, end]) => end)];
  }

  #keyAt(step: number, type: string): Key {
    // Bigint keys crowd around a few values, where many of them share one double.
    if (type === 'bigint')
      return (BigInt(step >> 12) - 1n) * 2n ** 124n + BigInt(step >> 6) * 2n ** 60n + BigInt(step);
    return type === 'date' ? 1.7e12 + step : (step - SPAN / 2) / 4;
  }

  /** The arguments for a point or a range. A box set takes a list for each corner. */
  #outward(keys: Key[]): unknown[] {
    const { length } = this.#types;
    const values = keys.map((key, i) =>
      this.#types[i % length] === 'date' && Number.isFinite(key) ? new Date(key as number) : key,
    );
    if (!this.scenario.axes) return values;
    return keys.length === length ? [values] : [values.slice(0, length), values.slice(length)];
  }

  #named(keys: Key[]) {
    return Object.fromEntries(this.#outward(keys).map((key, i) => [this.#names[i], key]));
  }

  #toEntry({ id, at, group, data }: Plain) {
    return {
      id,
      ...this.#named(at),
      ...(data !== undefined && { data }),
      ...(group !== undefined && { group }),
    };
  }
}
