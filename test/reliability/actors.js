// The other processes and threads of the reliability tests. Plain JavaScript, so that they start quickly.
import Database from 'better-sqlite3';
import { readFileSync, writeSync } from 'node:fs';
import { open } from 'spanlite';

// Importing it would open standard input, which makes blocking reads of it fail.
const { process } = globalThis;
const [role, path, ...args] = process.argv.slice(2);
const say = (line) => writeSync(1, `${line}\n`);
/** Lets a test start several actors at the same moment. */
const awaitSignal = () => (say('ready'), readFileSync(0));
const pause = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

const roles = {
  /** Commits step after step, and acknowledges each, until it is killed. */
  async steps(first, boxes, options) {
    const { stepAt } = await import('./steps.js');
    say('ready');
    const store = open(path, JSON.parse(options));
    for (let step = Number(first); ; step++) {
      await stepAt(step, Number(boxes)).run(() => store);
      say(step);
    }
  },

  /** Opens a file of an older format, and is killed as the migration is about to commit. */
  migrate() {
    const db = new Database(path);
    db.function('die', () => process.kill(process.pid, 'SIGKILL'));
    db.exec('CREATE TEMP TRIGGER at_the_end AFTER INSERT ON spanlite_migrations BEGIN SELECT die(); END');
    // So that its pages reach the disk before the commit.
    db.pragma('cache_size = 1');
    open(db);
  },

  /** Goes from one snapshot of 50 ms to the next, until it is killed. */
  snapshots() {
    const store = open(path);
    const tree = store.segmentTree('t');
    say('reading');
    for (;;) store.snapshot(() => [tree.search(0), pause(50)]);
  },

  /** Goes from one transaction of 20 ms to the next, until it is killed. */
  restless() {
    const store = open(path, { durability: 'normal', busyTimeoutMs: 60_000 });
    const tree = store.segmentTree('t');
    say('writing');
    for (let id = 0; ; id++) store.transaction(() => [tree.insert(0, 1, id), pause(20)]);
  },

  /** Creates the file and an index, and adds entries under its own name. */
  create(name, waits) {
    if (waits) awaitSignal();
    const store = open(path, { durability: 'normal', busyTimeoutMs: 60_000 });
    const tree = store.segmentTree('t');
    for (let i = 0; i < 150; i++) tree.insert(i, i + 1, `${name} ${i}`, { group: name });
    store.close();
  },

  /** Tries to book each slot, and prints those that it got. */
  book(name) {
    const tree = open(path, { durability: 'normal', busyTimeoutMs: 60_000 }).segmentTree('rooms');
    awaitSignal();
    for (let slot = 0; slot < 300; slot++) {
      try {
        tree.insert(slot, slot + 1, `${name} ${slot}`);
        say(slot);
      } catch (error) {
        if (error.code !== 'OVERLAP') throw error;
      }
    }
  },

  /** Replaces all entries with those of the next generation, in each of the ways there are. */
  generations(count, size) {
    const store = open(path, { durability: 'normal' });
    const tree = store.segmentTree('t');
    say('ready');
    for (let generation = 1; generation <= count; generation++) {
      store.transaction(() => {
        for (let i = 0; i < size; i++) tree.remove((generation - 1) * size + i);
        tree.insertMany(
          Array.from({ length: size }, (_, i) => ({ id: generation * size + i, begin: i, end: i + 1 })),
        );
      });
      tree.rebuild();
    }
  },

  /** Holds the write lock for a while. */
  hold(milliseconds) {
    const store = open(path);
    store.transaction(() => {
      store.segmentTree('t').insert(0, 1, 'held');
      say('holding');
      pause(Number(milliseconds));
    });
  },

  /** Searches as a user who may not write. */
  unprivileged(readonly) {
    dropPrivileges();
    const tree = open(path, { readonly: readonly === 'true' }).segmentTree('t');
    const attempt = (action) => {
      try {
        return action();
      } catch (error) {
        return error.code;
      }
    };
    // The test changes the file as soon as it hears from us, so both calls come first.
    for (const result of [tree.search(0), attempt(() => tree.insert(0, 1, 'more'))]) say(result);
    readFileSync(0);
    say(attempt(() => tree.search(0)));
  },

  /** Counts the entries of an index on a table, as such a user and with a small cache. */
  unprivilegedCount() {
    dropPrivileges();
    say(open(path, { readonly: true, cacheBytes: 30_000 }).segmentTree('s').size);
  },
};

/** Root may write anything, so it becomes nobody once the driver is loaded. */
function dropPrivileges() {
  open(':memory:').close();
  if (process.getuid?.() === 0) process.setuid(65534);
}

await roles[role](...args);
