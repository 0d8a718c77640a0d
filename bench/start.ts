// A new process, from its start to its first answer: the shapes in one window, out of 200,000.
import Database from 'better-sqlite3';
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { open } from 'spanlite';
import { Random } from '../test/support/random.js';
import {
  alternate,
  describeMachine,
  microseconds,
  printHeader,
  printRow,
  rounded,
  scratchPath,
} from './measure.js';

const SHAPES = 200_000;
const EDITS = 50_000;
const ROUNDS = 25;

// Whole coordinates are exact in the R*Tree's float32, so both give the same answer.
const random = new Random(1);
const shapes = Array.from({ length: SHAPES }, (_, id) => {
  const [x1, y1] = [random.int(10_000), random.int(10_000)];
  return { id, x1, y1, x2: x1 + 1 + random.int(20), y2: y1 + 1 + random.int(20) };
});

const [ourPath, editedPath, peerPath] = [scratchPath(), scratchPath(), scratchPath()];
for (const path of [ourPath, editedPath]) {
  const store = open(path);
  const set = store.rectangleSet('shapes', { bounds: 'closed' });
  set.insertMany(shapes);
  // Each is stored where it was, which fills the patch log and changes no answer.
  for (let first = 0; path === editedPath && first < EDITS; first += 1000) {
    const edited = shapes.slice(first, first + 1000);
    store.transaction(() => edited.forEach(({ id, x1, y1, x2, y2 }) => set.update(x1, y1, x2, y2, id)));
  }
  store.close();
}

const db = new Database(peerPath);
db.exec('PRAGMA journal_mode = WAL; CREATE VIRTUAL TABLE shapes USING rtree (id, x1, x2, y1, y2)');
const insert = db.prepare('INSERT INTO shapes VALUES (?, ?, ?, ?, ?)');
db.transaction(() => shapes.forEach(({ id, x1, x2, y1, y2 }) => insert.run(id, x1, x2, y1, y2)))();
db.close();

const OURS = `open(process.argv[2]).rectangleSet('shapes').searchRange(5000, 5000, 5200, 5200)`;
const PEER = `new Database(process.argv[2])
  .prepare('SELECT id FROM shapes WHERE x2 >= ? AND x1 <= ? AND y2 >= ? AND y1 <= ?').pluck().all(5000, 5200, 5000, 5200)`;
const expected = shapes.filter((s) => s.x2 >= 5000 && s.x1 <= 5200 && s.y2 >= 5000 && s.y1 <= 5200).length;

/** Gives a function that runs the program and times it in ms. It lies in the project, to find the packages. */
function program(name: string, load: string, query: string, path: string): () => number {
  const folder = join(import.meta.dirname, '../out/start');
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, name), `${load};\nconsole.log(String(${query}.length));\n`);
  // The environment is empty, because extra certificates in it would add the same long wait to both.
  return () =>
    microseconds(() => {
      const hits = Number(execFileSync(process.execPath, [join(folder, name), path], { env: {} }));
      if (hits !== expected) throw new Error(`${name} found ${hits} shapes, not ${expected}.`);
    }) / 1000;
}

printHeader(`A new process, to its first answer (${describeMachine()})`, [
  'Loaded by',
  'spanlite, ms',
  'R*Tree, ms',
  'R*Tree ÷ spanlite',
]);
const IMPORTS = ['mjs', `import { open } from 'spanlite'`, `import Database from 'better-sqlite3'`];
const REQUIRES = [
  'cjs',
  `const { open } = require('spanlite')`,
  `const Database = require('better-sqlite3')`,
];
for (const [by, path, extension, loadOurs, loadPeer] of [
  ['import', ourPath, ...IMPORTS],
  ['require', ourPath, ...REQUIRES],
  ['import, with a full patch log', editedPath, ...IMPORTS],
]) {
  const { ours, peer } = alternate(ROUNDS, {
    ours: program(`ours.${extension}`, loadOurs, OURS, path),
    peer: program(`peer.${extension}`, loadPeer, PEER, peerPath),
  });
  printRow([by, ...[ours, peer, peer / ours].map(rounded)]);
}
