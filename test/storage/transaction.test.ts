// The transitions in docs/design.md, on a session of each freshness policy.
import Database from 'better-sqlite3';
import { execFileSync } from 'node:child_process';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { open } from '../../src/index.js';
import { registryOf } from '../../src/storage/registry.js';
import { Random } from '../support/random.js';
import { expectError, sorted, tempPath, testStore, times } from '../support/stores.js';

const POLICIES = ['exclusive', 'own', 'shared'] as const;

function setUp(policy: (typeof POLICIES)[number], options = {}) {
  const path = tempPath();
  const db = policy === 'shared' ? new Database(path).exec('PRAGMA journal_mode = WAL') : undefined;
  const store = open(db ?? path, { durability: 'normal', exclusive: policy === 'exclusive', ...options });
  onTestFinished(() => store.close());
  return { path, db, store, tree: store.segmentTree('t'), session: registryOf(store).session };
}

describe.each(POLICIES)('on a connection that is %s', (policy) => {
  test('random nests of writes and snapshots commit what a model does, and return to their outer state', () => {
    const { store, tree, session } = setUp(policy);
    const random = new Random(27);
    const undo = new Error('undo');
    let model: number[] = [];
    let nextId = 0;

    function act(depth: number) {
      const outer = session.transaction.state;
      const kind = depth === 4 ? 'insert' : random.pick(['insert', 'transaction', 'snapshot']);
      const before = model;
      const nest = (inner: string) => () => {
        expect(session.transaction.state).toBe(inner);
        for (let i = random.int(4); i > 0; i--) act(depth + 1);
        if (random.chance(0.3)) throw undo;
      };
      try {
        if (kind === 'transaction') store.transaction(nest('writing'));
        else if (kind === 'snapshot') store.snapshot(nest(outer === 'idle' ? 'reading' : outer));
        else if (tree.insert(0, 1, nextId)) model = [...model, nextId++];
      } catch (error) {
        if (error !== undo) throw error;
        if (kind === 'transaction') model = before;
      }
      expect(session.transaction.state).toBe(outer);
      if (random.chance(0.5)) expect(sorted(tree.search(0))).toEqual(model);
    }

    for (let i = 0; i < 150; i++) act(0);
    expect([sorted(tree.search(0)), store.verify().problems]).toEqual([model, []]);
  });

  test('a failed savepoint rolls back alone, and a lost transaction fails every level', () => {
    const { store, tree, session } = setUp(policy);
    const failInside = (fail: () => void) =>
      expect(() =>
        store.transaction(() => {
          tree.insert(0, 1, 'inner');
          fail();
          expect(() => tree.size).toThrow('cannot go on');
          expect(session.transaction.state).toBe('failed');
        }),
      ).toThrow('cannot go on');

    store.transaction(() => {
      tree.insert(0, 1, 'kept');
      failInside(() => session.transaction.fail(new Error('broken')));
      expect(tree.search(0)).toEqual(['kept']);
    });
    for (const around of [store.transaction, store.snapshot]) {
      const work = () => {
        tree.insert(0, 1, 'lost');
        failInside(() => expect(() => session.statement(ROLLS_BACK).run()).toThrow());
        expect(() => tree.insert(0, 1, 'late')).toThrow('cannot go on');
      };
      expect(() => around.call(store, work)).toThrow('cannot go on');
      expect([session.transaction.state, tree.search(0)]).toEqual(['idle', ['kept']]);
    }
  });

  test('tryWrite writes only if it need not wait', () => {
    const { path, db, store, tree, session } = setUp(policy);
    const attempt = (id: string) => session.tryWrite(() => void tree.insert(0, 1, id));
    const timeout = () => session.db.prepare('PRAGMA busy_timeout', 'value').get();
    expect([attempt('idle'), store.transaction(() => attempt('nested'))]).toEqual([true, true]);
    expect(store.snapshot(() => attempt('snapshot'))).toBe(false);
    if (db) expect(db.transaction(() => attempt('nested'))()).toBe(true);
    if (policy !== 'exclusive') {
      const other = new Database(path).exec('BEGIN IMMEDIATE');
      expect(attempt('locked')).toBe(false);
      other.close();
      const reader = open(path, { readonly: true });
      expect(registryOf(reader).session.tryWrite(() => expect.unreachable())).toBe(false);
      reader.close();
    }
    expect([sorted(tree.search(0)), timeout()]).toEqual([['idle', 'nested'], 5000]);
  });
});

/** Makes SQLite roll back the whole transaction by itself. */
const ROLLS_BACK = "INSERT OR ROLLBACK INTO spanlite_migrations VALUES (1, '')";

test('a scan notices another process at its next step, and a join after an await or before its end, whatever the clock says', async () => {
  vi.spyOn(performance, 'now').mockReturnValue(0);
  onTestFinished(() => void vi.restoreAllMocks());
  const path = tempPath();
  const tree = testStore(path).segmentTree('t');
  tree.insertMany(times(30, (id) => ({ id, begin: id, end: id + 2 })));
  const [scan, awaiting, looping] = [tree.scan(), tree.overlappingPairs(), tree.overlappingPairs()];
  for (let i = 0; i < 20; i++) for (const result of [scan, awaiting, looping]) result.next();
  const code = "require('spanlite').open(process.argv[1]).segmentTree('t').remove(25)";
  execFileSync(process.execPath, ['-e', code, path], { cwd: import.meta.dirname });

  expectError(() => scan.next(), 'CHANGED');
  expectError(() => [...looping], 'CHANGED');
  await Promise.resolve();
  expectError(() => awaiting.next(), 'CHANGED');
});

test('setting metadata changes the version for every store, and does not end a lazy result', () => {
  const path = tempPath();
  const [tree, other] = [testStore(path).segmentTree('t'), testStore(path).segmentTree('t')];
  tree.insertMany(times(5, (id) => ({ id, begin: id, end: id + 1 })));
  const versions = new Set([other.version]);
  for (const { id } of tree.scan()) {
    tree.setMetadata({ exportedUpTo: id });
    versions.add(other.version);
  }
  expect([versions.size, tree.version]).toEqual([6, other.version]);
});

test('an unlocked read sees one state, even if it began to read under an inner lock that has ended', () => {
  const path = tempPath();
  const store = testStore(path);
  const [tree, other] = [store.segmentTree('t'), testStore(path).segmentTree('t')];
  tree.insert(0, 1, 'old');
  const { index } = (tree as unknown as { entrySet: { index: { read<T>(work: () => T): T } } }).entrySet;
  let runs = 0;
  const seen = index.read(() => {
    const before = store.snapshot(() => tree.has('new'));
    if (++runs === 1) other.insert(0, 1, 'new');
    return [before, tree.has('new')];
  });
  expect(seen).toEqual([true, true]);
});
