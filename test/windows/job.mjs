// What differs on Windows: paths, locks, files that are deleted while open, and killed processes.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs, {
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { mock } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { open } from 'spanlite';

const FOLDER = 'données 地図';
const PATH = join(FOLDER, 'test.db');
const COMMAND = 'node_modules/spanlite/dist/cli/main.js';

/** What the other processes do. */
const ROLES = {
  insert(name) {
    const store = open(PATH, { durability: 'normal', busyTimeoutMs: 60_000 });
    for (let i = 0; i < 100; i++) store.segmentTree('shared').insert(i, i + 1, `${name} ${i}`);
    store.close();
  },

  /** Commits one entry, and then stays in a write that has reached the disk. */
  hang() {
    const store = open(PATH, { cacheBytes: 0 });
    const tree = store.segmentTree('killed');
    tree.insert(0, 1, 'committed');
    store.transaction(() => {
      tree.insertMany(
        Array.from({ length: 30_000 }, (_, id) => ({ id, begin: id, end: id + 1, data: 'x'.repeat(400) })),
      );
      writeFileSync('writing', '');
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
    });
  },
};

let outputs = 0;

function start(...args) {
  const path = `output-${outputs++}.txt`;
  const output = openSync(path, 'w');
  const child = spawn(process.execPath, args, { stdio: ['ignore', output, output] });
  return {
    child,
    ended: once(child, 'exit').then(([status]) => ({ status, text: readFileSync(path, 'utf8') })),
  };
}

async function run(...args) {
  const { status, text } = await start(...args).ended;
  assert.equal(status, 0, text);
  return text;
}

const CHECKS = {
  'a store keeps its entries'(store) {
    store.rectangleSet('shapes').insert(0, 0, 10, 10, 'logo');
    const other = open(PATH, { readonly: true });
    assert.deepEqual(other.rectangleSet('shapes').search(5, 5), ['logo']);
    other.close();
  },

  'a load spills'(store) {
    // A spill file loses its name at once, so only the call that opens it shows it.
    const opening = mock.method(fs, 'openSync');
    function* entries() {
      for (let i = 0; i < 150_000; i++) yield { id: `e${(i * 7919) % 150_000}`, begin: i, end: i + 1 };
    }
    store.segmentTree('large').insertMany(entries());
    assert(opening.mock.calls.some((call) => String(call.arguments[0]).endsWith('-spill')));
    mock.restoreAll();
    assert.deepEqual(store.segmentTree('large').search(1), ['e7919']);
  },

  async 'a backup is made, and replaced'(store) {
    for (const id of ['first', 'second']) {
      store.segmentTree('saved').insert(0, 1, id);
      await store.backup('copy.db');
    }
    const copy = open('copy.db');
    assert.deepEqual(copy.segmentTree('saved').search(0).sort(), ['first', 'second']);
    copy.close();
    store.drop('large');
    store.compact();
  },

  async 'two processes write at once'(store) {
    const tree = store.segmentTree('shared');
    await Promise.all(['a', 'b'].map((name) => run('job.mjs', 'insert', name)));
    assert.deepEqual([tree.size, tree.search(99).sort()], [200, ['a 99', 'b 99']]);
  },

  async 'a killed writer leaves its last commit'(store) {
    const { child, ended } = start('job.mjs', 'hang');
    while (!existsSync('writing') && child.exitCode === null) await setTimeout(50);
    assert.equal(child.exitCode, null);
    child.kill('SIGKILL');
    await ended;
    const tree = store.segmentTree('killed');
    tree.insert(0, 1, 'later');
    assert.deepEqual(tree.searchRange(0, 1e6).sort(), ['committed', 'later']);
  },

  async 'the command imports, searches and verifies'() {
    writeFileSync('spans.csv', 'start,end\r\n1,5\r\n4,9\r\n20,30\r\n');
    for (const db of ['.\\new.db', PATH]) {
      await run(COMMAND, 'import', db, 'spans', 'spans.csv');
      assert.equal(await run(COMMAND, 'search', db, 'spans', '--at', '4', '--count'), '2\n');
    }
    await run(COMMAND, 'verify', 'new.db');
  },
};

async function main() {
  assert.equal(process.platform, 'win32');
  mkdirSync(FOLDER);
  for (const [name, check] of Object.entries(CHECKS)) {
    const store = open(PATH, { cacheBytes: 2 ** 20 });
    await check(store);
    assert.deepEqual(store.verify().problems, []);
    store.close();
    assert.deepEqual(readdirSync(FOLDER), ['test.db']);
    console.log(`ok: ${name}`);
  }
  // Windows refuses this while a file is open.
  rmSync(FOLDER, { recursive: true });
}

const [role, ...args] = process.argv.slice(2);
await (role ? ROLES[role](...args) : main());
