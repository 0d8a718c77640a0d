// The expected figures come from bedtools.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { output } from '../cli/command.js';
import { imported, pathOf, sum } from './cli-index.js';

test('exons against gerp', async () => {
  const counts = await (await imported('gerp.chr1.bed')).counts('refseq.chr1.exons.bed');
  expect([counts.length, sum(counts), counts.filter(Boolean).length]).toEqual([43_424, 52_313, 39_377]);
});

test('SNPs against exons, which are exported as written', async () => {
  const exons = await imported('refseq.chr1.exons.bed');
  expect(sum(await exons.counts('snps.bed'))).toBe(31_657);
  const exported = Buffer.from(await output(['export', exons.db, 'index']));
  expect(exported.equals(gunzipSync(readFileSync(pathOf('refseq.chr1.exons.bed'))))).toBe(true);
});

test('gerp against SNPs', async () => {
  expect(sum(await (await imported('snps.bed')).counts('gerp.chr1.bed'))).toBe(44_098);
});

test('fly against itself', async () => {
  expect(sum(await (await imported('fly.gff')).counts('fly.gff'))).toBe(3_005_709);
});
