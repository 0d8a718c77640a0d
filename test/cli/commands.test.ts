import Database from 'better-sqlite3';
import { once } from 'node:events';
import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { open } from 'spanlite';
import { tempPath, testStore } from '../support/stores.js';
import { output, spanlite, start, useBundle } from './command.js';

useBundle();

function programMade() {
  const db = tempPath();
  const store = open(db, { durability: 'normal' });
  store.segmentTree('spans').insert(1, 5, 'a');
  store.aggregateTree('sums', { length: 9 });
  store.close();
  return db;
}

test('an import reads a slow, non-blocking pipe and says what it chose', async () => {
  const db = tempPath();
  // Node makes standard input non-blocking once a program touches it.
  const { child, finished } = start(['import', db, 'stays', '-'], {
    NODE_OPTIONS: '--import=data:text/javascript,process.stdin',
  });
  for (const byte of gzipSync('From,To\n2026-01-05,2026-01-07\n')) {
    child.stdin.write(Buffer.of(byte));
    await setTimeout(25);
  }
  child.stdin.end();
  const { status, out, err } = await finished;
  expect({ status, out }).toEqual({ status: 0, out: '' });
  expect(err).toMatch(
    /CSV: begin From, end To, as dates[^]*end day is left out; --closed[^]*Imported 1 row /,
  );
  expect(readdirSync(dirname(db))).toEqual(['test.db']);
  expect(testStore(db).segmentTree('stays', { key: 'date' }).search(new Date('2026-01-06'))).toEqual([1]);
});

test('a failed first import gives the place and leaves no file', async () => {
  const db = tempPath();
  const { status, err } = await spanlite(['import', db, 'a', '-'], 'start,end\n1,2\n3,x\n');
  expect(status).toBe(1);
  expect(err).toMatch(/standard input, line 3, column 2 \(end\): "x" is not a number[^]*--skip-invalid/);
  expect(readdirSync(dirname(db))).toEqual([]);
});

async function interruptImport(db: string) {
  const { child, finished } = start(['import', db, 'spans', '-', '--replace']);
  // The pipe drains only once most rows have been taken.
  child.stdin.write(`start,end,n\n${`1,2,${'x'.repeat(100)}\n`.repeat(10_000)}`);
  await once(child.stdin, 'drain');
  child.kill('SIGINT');
  expect((await finished).signal).toBe('SIGINT');
}

test('Ctrl-C leaves an index as it was, and a first import leaves no file', async () => {
  const [old, fresh] = [programMade(), tempPath()];
  await Promise.all([old, fresh].map(interruptImport));
  expect([...testStore(old).segmentTree('spans').scan()]).toEqual([{ id: 'a', begin: 1, end: 5 }]);
  expect(readdirSync(dirname(fresh))).toEqual([]);
});

test('no command but import creates a database', async () => {
  const db = tempPath();
  for (const args of [
    ['search', db, 'a', '--at', '1'],
    ['compact', db],
  ])
    expect(await spanlite(args)).toMatchObject({
      status: 1,
      err: expect.stringContaining('There is no file'),
    });
  expect(readdirSync(dirname(db))).toEqual([]);
});

test('info, export and plot work on what a program made, and leave nothing beside it', async () => {
  const db = programMade();
  expect(await output(['info', db])).toMatch(
    /spans +segmentTree +1 +number +half-open +1\.\.5\nsums +aggregateTree +9\n/,
  );
  expect(await output(['export', db, 'spans'])).toBe('{"id":"a","begin":1,"end":5}\n');
  const svg = join(dirname(db), 'spans.svg');
  await output(['plot', db, 'spans', svg]);
  expect(readFileSync(svg, 'utf8')).toContain('<svg');
  expect(readdirSync(dirname(db)).sort()).toEqual(['spans.svg', 'test.db']);
});

test('verify finds damaged nodes, and rebuild repairs them', async () => {
  const db = programMade();
  new Database(db).exec('DELETE FROM spanlite_nodes').close();
  expect(await spanlite(['verify', db])).toMatchObject({
    status: 1,
    out: expect.stringContaining('"spans"'),
  });
  await output(['rebuild', db]);
  expect(await output(['verify', db, 'spans'])).toBe('ok\n');
});

test("help has examples, and the version is the package's", async () => {
  expect(await output(['--version'])).toBe(`${JSON.parse(readFileSync('package.json', 'utf8')).version}\n`);
  expect(await output(['search', '--help'])).toContain('Examples:\n  spanlite search ');
});

test('the log of a deleted database is not applied to a new one', async () => {
  const [old, db] = [programMade(), tempPath()];
  const writer = testStore(old);
  writer.segmentTree('spans').insert(7, 8, 'logged');
  copyFileSync(`${old}-wal`, `${db}-wal`);
  await output(['import', db, 'new', '-'], 'begin,end\n1,2\n');
  expect(await output(['search', db, 'new', '--at', '1,5', '--decimal', 'comma', '--count'])).toBe('1\n');
  expect(testStore(db).list()).toMatchObject([{ name: 'new' }]);
});
