// The small public files and their right readings, through the built command.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { linesOf, output, spanlite } from '../cli/command.js';
import { tempPath } from '../support/stores.js';
import { SAMPLES } from './folders.js';

async function imported(name: string, ...flags: string[]) {
  const db = tempPath();
  const { err, status } = await spanlite(['import', db, 'index', join(SAMPLES, name), ...flags]);
  expect(status, err).toBe(0);
  const search = async (...args: string[]) =>
    linesOf(await output(['search', db, 'index', ...args, '--format', 'jsonl'])).map((line) =>
      JSON.parse(line),
    );
  return { said: err, search };
}

test.each([
  ['track_url.bed', 6, { 'chr22:10005001-10006000': 2, 'chr22:10010001-10011000': 0 }],
  // The second answer is that of bedtools, which widens zero-length records.
  ['empty_lines.bed.gz', 6, { 'chr1:67655001-67656000': 4, 'chr1:67655810-67655810': 2 }],
  ['names_with_spaces.bed', 25, { 'chr1:1129-1129': 2, 'chr1:2001-2001': 3 }],
  ['crlf_extra_tab.bed', 4, { 'chr1:1034-1034': 0, 'chr1:789-18747': 4 }],
])('%s', async (name, records, answers) => {
  const { said, search } = await imported(name);
  expect(said).toContain(`Imported ${records} rows`);
  for (const [region, count] of Object.entries(answers))
    expect(await search('--region', region)).toHaveLength(count);
});

test.each([
  ['null_geom.geojson', 1, { '-100,38': [], '-101,37,-99,41': [1] }],
  ['bbox3d.geojson', 2, { '102,0.5': [0], '100.5,1,101.5,2': [] }],
  ['geometrycollection.json', 1, { '100,0': [0], '100.5,0.5': [] }],
  ['antimeridian-two-holes.json', 1, { '-172,50': [0], '167,50': [], '0,50': [] }],
  ['sequence.geojsonl', 2, { '-111.7,41.95': [0], '-115,35,-105,45': [0, 1] }],
])('%s', async (name, stored, answers) => {
  const { said, search } = await imported(name);
  expect(said).toContain(`Imported ${stored} feature`);
  for (const [where, records] of Object.entries(answers)) {
    const hits = await search(where.split(',').length === 2 ? '--at' : '--box', where);
    expect(hits.map(({ id }) => Number(id))).toEqual(records);
  }
});

test.each([
  [
    'debian-releases.csv',
    ['--begin', 'release', '--end', 'eol'],
    18,
    4,
    { '2018-06-17': [2, 1], '2026-01-01': [2, 2] },
  ],
  ['august_senate_polls.csv', [], 593, 1, { '2016-08-30': [8, 5], '2016-08-31': [5, 0] }],
])('%s', async (name, columns, complete, bad, answers) => {
  expect((await spanlite(['import', tempPath(), 'index', join(SAMPLES, name), ...columns])).status).toBe(1);
  for (const [i, bounds] of [['--closed'], []].entries()) {
    const { said, search } = await imported(name, ...columns, ...bounds, '--skip-invalid');
    expect(said).toContain(`Imported ${complete} rows`);
    expect(said).toContain(`Skipped ${bad} invalid row`);
    for (const [day, counts] of Object.entries(answers))
      expect(await search('--at', day)).toHaveLength(counts[i]);
  }
});
