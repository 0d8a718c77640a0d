import Database from 'better-sqlite3';
import { open, type Store, type StoreOptions } from 'spanlite';
import {
  ALL_KINDS,
  compact,
  copyTo,
  create,
  drop,
  fill,
  fillAsync,
  loaded,
  MAIN,
  put,
  rebuild,
  SPILLING,
  together,
} from '../steps.js';
import {
  backup,
  command,
  COPY,
  copyFixture,
  exporting,
  importing,
  oldPicture,
  opening,
  plotting,
  type Step,
} from './actions.js';

export interface Workload {
  name: string;
  /** What is on the disk already. */
  setUp?: Step[];
  steps: Step[];
  options?: StoreOptions;
  /** Opens the store on a handle of the application's, after these pragmas. */
  pragmas?: string[];
  /** A power cut may undo steps that have returned. */
  mayLoseCommits?: boolean;
  /** It takes long to run or to check, so it gets fewer disks and faults. */
  costly?: boolean;
  /** Each of its reads, writes and syncs is made to fail, in every run. */
  short?: boolean;
}

export function openStore(path: string, { options, pragmas }: Workload): { store: Store; close(): void } {
  if (!pragmas) {
    const store = open(path, options);
    return { store, close: () => store.close() };
  }
  let handle: Database.Database | undefined;
  let isReady = false;
  try {
    handle = new Database(path);
    for (const pragma of pragmas) handle.pragma(pragma);
    isReady = true;
    return { store: open(handle, options), close: () => handle?.close() };
  } catch (error) {
    handle?.close();
    // What the application's own calls throw is not ours to name.
    throw isReady ? error : Object.assign(error as Error, { code: 'DISK_FULL' });
  }
}

const edits = (name: string) => [put(name, 3, 2), put(name, 5, 0), put(name, 5, 3)];

const singleWrites = { setUp: loaded(ALL_KINDS, 20), steps: ALL_KINDS.flatMap(edits) };
const transactions = {
  setUp: loaded(ALL_KINDS, 20),
  steps: [2, 3, 0].map((version) =>
    together(ALL_KINDS.flatMap((name) => [put(name, version, version), put(name, 9, 4)])),
  ),
};
const bulkLoads = {
  steps: [
    ...loaded(['boxes'], 300),
    put('boxes', 1, 2),
    fillAsync('boxes', 400, 3),
    rebuild('boxes'),
    // Enough for a new exclusive file to move from its rollback journal to a WAL.
    ...[2, 3, 4, 5, 6].map((key) => put('boxes', key, 4)),
  ],
};
/** Enough commits for the WAL to be copied into the database and written over. */
const manyCommits = {
  setUp: loaded(['boxes'], 100),
  steps: Array.from({ length: 450 }, (_, i) => put('boxes', (i * 37) % 100, i + 2)),
  costly: true,
};
const migration = { setUp: [copyFixture], steps: [opening, ...loaded(['intervals'], 5)] };
const withFreeSpace = [...loaded(['boxes', 'intervals', 'series'], 300), drop('intervals')];

export const WORKLOADS: Workload[] = [
  {
    name: 'a new file',
    steps: [opening, ...loaded(['intervals'], 30), put('intervals', 1, 2), rebuild('intervals')],
    short: true,
  },
  { name: 'single writes', ...singleWrites },
  { name: 'single writes, normal', ...singleWrites, options: { durability: 'normal' }, mayLoseCommits: true },
  { name: 'transactions', ...transactions },
  { name: 'transactions, no cache', ...transactions, options: { cacheBytes: 0 } },
  { name: 'a shared handle', ...transactions, pragmas: ['journal_mode = WAL', 'synchronous = FULL'] },
  { name: 'a shared handle, rollback journal', ...transactions, pragmas: ['synchronous = EXTRA'] },
  { name: 'many commits', ...manyCommits },
  { name: 'many commits, normal', ...manyCommits, options: { durability: 'normal' }, mayLoseCommits: true },
  { name: 'bulk loads', ...bulkLoads },
  { name: 'exclusive bulk loads', ...bulkLoads, options: { exclusive: true } },
  {
    name: 'exclusive bulk loads, normal',
    ...bulkLoads,
    options: { exclusive: true, durability: 'normal' },
    mayLoseCommits: true,
  },
  { name: 'exclusive transactions', ...transactions, options: { exclusive: true } },
  {
    name: 'a load that spills',
    setUp: [create('boxes')],
    steps: [fill('boxes', SPILLING, 1), fillAsync('boxes', SPILLING, 2)],
    options: { cacheBytes: 0 },
    costly: true,
  },
  {
    name: "an index on the application's table",
    steps: [
      ...loaded(['table'], 300),
      put('table', 1, 2),
      fill('table', 600, 3),
      put('table', 2, 0),
      compact,
      put('table', 3, 4),
      rebuild('table'),
    ],
  },
  {
    name: 'a packed index',
    setUp: [create('intervals'), ...loaded(['packed'], 300)],
    steps: [
      put('packed', 1, 2),
      fill('packed', 600, 3),
      rebuild('packed'),
      put('packed', 11, 0),
      drop('packed'),
    ],
    options: { cacheBytes: 0 },
  },
  {
    name: 'a large first load, exclusive',
    steps: [create('payloads'), fill('payloads', 25_000, 1), put('payloads', 1, 2)],
    options: { exclusive: true },
    costly: true,
  },
  {
    name: 'array and matrix builds',
    setUp: loaded(['series', 'monoid', 'matrix'], 10),
    steps: [fill('series', 3000, 2), fill('monoid', 1000, 2), fill('matrix', 3000, 2)],
  },
  {
    name: 'other loads',
    steps: [
      ...loaded(['features', 'dates', 'bigints', 'dependencies', 'workbook'], 60),
      rebuild('features'),
      drop('dates'),
    ],
  },
  {
    name: 'copyTo',
    setUp: loaded(['boxes', 'matrix', 'features'], 60),
    steps: [copyTo('boxes', MAIN), ...['boxes', 'matrix', 'features'].map((name) => copyTo(name, COPY))],
  },
  { name: 'compact', setUp: withFreeSpace, steps: [put('boxes', 1, 2), compact, put('boxes', 2, 3)] },
  { name: 'backup', setUp: withFreeSpace, steps: [put('boxes', 1, 2), backup, put('boxes', 2, 3), backup] },
  { name: 'the migration', ...migration },
  { name: 'the migration, exclusive', ...migration, options: { exclusive: true } },
  // As in a large file, its pages reach the disk before it commits.
  { name: 'the migration, no cache', ...migration, pragmas: ['cache_size = 1', 'synchronous = FULL'] },
  ...[
    { name: 'a first import', steps: [importing('boxes', 0, 1500, 1)] },
    { name: 'a first import of features', steps: [importing('features', 0, 200, 1)] },
    {
      name: 'an import that appends',
      setUp: [importing('intervals', 0, 300, 1)],
      steps: [importing('intervals', 300, 1000, 2, '--append')],
    },
    {
      name: 'an import that replaces',
      setUp: loaded(['intervals'], 300),
      steps: [importing('intervals', 100, 1000, 2, '--replace')],
    },
    { name: 'the migration, by an import', setUp: [copyFixture], steps: [importing('intervals', 0, 50, 1)] },
    { name: 'spanlite rebuild', setUp: withFreeSpace, steps: [command('rebuild')] },
    { name: 'spanlite compact', setUp: withFreeSpace, steps: [command('compact')] },
    { name: 'spanlite export', setUp: loaded(['boxes'], 1000), steps: [exporting('boxes', 1000)] },
    { name: 'spanlite plot', setUp: [...loaded(['boxes'], 1000), oldPicture], steps: [plotting('boxes')] },
    {
      name: 'commands that read',
      setUp: withFreeSpace,
      steps: [command('search', 'boxes', '--at', '5,5'), command('info'), command('verify')],
    },
  ].map((workload) => ({ ...workload, costly: true })),
];

/** These break the promise on purpose, and the test must say so. */
export const UNSAFE_WORKLOADS: Workload[] = [
  { name: 'syncs turned off', ...transactions, pragmas: ['journal_mode = WAL', 'synchronous = OFF'] },
  { name: "'normal', held to the promise of 'full'", ...transactions, options: { durability: 'normal' } },
];
