// `npm run bench`: the table and the chart of docs/performance.md.
import { program } from 'commander';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { alternate, describeMachine, median, printHeader, printRow, rounded } from '../measure.js';
import {
  besideWriter,
  editingFloor,
  exclusive,
  ownConnection,
  sharedHandle,
  untuned,
} from './application.js';
import { loading, loadingUuids, querying } from './boxes.js';
import { beyondCache } from './beyond-cache.js';
import { loadingFloor, smallCacheFloor } from './floors.js';
import { loadingPacked, packedPayloads } from './packed.js';
import { drawChart, type Result } from './chart.js';
import type { Comparison, Part } from './comparison.js';
import { datasets, rectangles } from './datasets.js';

program
  .argument('[folder]', 'the folder of the real data sets')
  .option('--only <pattern>', 'run the parts whose names match, such as own or load:uniform', '')
  .option('--all', 'add the data sets that the docs leave out')
  .option('--floors', 'time the least that any design with our tables must do')
  .option('--untuned', 'leave the pragmas of the peer, and of a shared handle, as they are')
  .option('--runs <count>', 'how many times to run each part', Number, 3)
  .option('--chart <file.svg>', 'draw the ratios')
  .option('--part <name>', 'run one part once, and print its times as JSON')
  .parse();
const { only, all, runs, chart, part, ...mode } = program.opts<{
  only: string;
  all?: true;
  floors?: true;
  untuned?: true;
  runs: number;
  chart?: string;
  part?: string;
}>();

function chooseParts(): Record<string, Part> {
  const sets = datasets(program.args[0]);
  if (mode.untuned) return { own: () => untuned(false), shared: () => untuned(true) };
  if (mode.floors) {
    const loaded = ['uniform-rectangles', 'ring-boxes'].filter((name) => name in sets);
    return {
      own: () => editingFloor(false),
      shared: () => editingFloor(true),
      ...Object.fromEntries(loaded.map((name) => [`load:${name}`, () => loadingFloor(sets[name]())])),
      query: () => smallCacheFloor(sets['uniform-rectangles']()),
    };
  }
  const parts: Record<string, Part> = {
    own: ownConnection,
    shared: sharedHandle,
    'beside-writer': besideWriter,
    exclusive,
  };
  for (const [name, make] of Object.entries(sets)) {
    if (all || name.startsWith('uniform') || name === 'ring-boxes')
      parts[`load:${name}`] = () => loading(make());
    if (all || name === 'uniform-rectangles') parts[`query:${name}`] = () => querying(make());
  }
  for (const name of ['uniform-rectangles', 'ring-boxes'].filter((each) => each in sets))
    parts[`packed:load:${name}`] = () => loadingPacked(sets[name]());
  parts['packed:exclusive'] = () => loadingPacked(sets['uniform-rectangles'](), true);
  parts['packed:payloads'] = () => packedPayloads(sets['uniform-rectangles']());
  parts['beyond-cache'] = beyondCache;
  parts['load:exclusive'] = () => loading(sets['uniform-rectangles'](), true);
  parts['load:uuids'] = () => loadingUuids(rectangles('3M boxes', 3e6, 0));
  return parts;
}

const parts = chooseParts();

interface Row {
  work: string;
  peerName: string;
  ours: number;
  peer: number;
}

function measure({ work, peerName = 'R\\*Tree', rounds, summed, ours, peer }: Comparison): Row {
  const mean = (values: number[]): number => values.reduce((a, b) => a + b) / values.length;
  const times = alternate(rounds, { ours, peer }, summed ? mean : median);
  return { work, peerName, ours: times.ours, peer: times.peer };
}

/** In a process of its own, so that no part inherits the heap or the compiled code of another. */
function runPart(name: string): Row[] {
  const args = [...process.execArgv, ...process.argv.slice(1), '--part', name];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' })) as Row[];
}

/** Prints the run with the median ratio, so that the times and the ratio agree. */
function report(rows: Row[]): Result {
  const ratioOf = ({ ours, peer }: Row): number => peer / ours;
  const sorted = rows.toSorted((a, b) => ratioOf(a) - ratioOf(b));
  const middle = sorted[(sorted.length - 1) >> 1];
  const [ratio, low, high] = [middle, sorted[0], sorted[sorted.length - 1]].map(ratioOf);
  const { work, peerName } = middle;
  const times = [middle.ours, middle.peer].map((time) => rounded(time));
  printRow([work, peerName, ...times, ratio.toPrecision(2), `${low.toPrecision(2)}–${high.toPrecision(2)}`]);
  return { work, peerName, ratio, low, high };
}

if (part) {
  console.log(JSON.stringify(Array.from(parts[part](), measure)));
} else {
  printHeader(describeMachine(), ['Work', 'Peer', 'Our µs', "Peer's µs", 'Ratio', 'Range']);
  const results = Object.keys(parts)
    .filter((name) => new RegExp(only).test(name))
    .flatMap((name) => {
      const eachRun = Array.from({ length: runs }, () => runPart(name));
      return eachRun[0].map((_, i) => report(eachRun.map((rows) => rows[i])));
    });
  if (chart) writeFileSync(chart, drawChart(results));
}
