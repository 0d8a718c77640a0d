import { program } from 'commander';
import { datasets } from './datasets.js';
import { describeMachine } from './measure.js';
import { benchmarkReads } from './reads.js';
import { benchmarkWideKeys } from './wide-keys.js';
import { benchmarkWrites } from './writes.js';

program
  .argument('[folder]', 'the folder of the real data sets')
  .option('--only <pattern>', 'run the parts whose names match, such as reads:uniform-rectangles', '')
  .option('--peers <pattern>', 'in the reads, run the peers whose names match', '')
  .parse();
const [folder] = program.args as (string | undefined)[];
const { only, peers } = program.opts<{ only: string; peers: string }>();

const parts: Record<string, () => void> = {};
for (const [name, make] of Object.entries(datasets(folder))) {
  parts[`reads:${name}`] = () => benchmarkReads(make(), new RegExp(peers));
  if (name.startsWith('uniform')) parts[`writes:${name}`] = () => benchmarkWrites(make());
}
if (folder) parts['reads:ipv6'] = () => benchmarkWideKeys(folder);

console.log(describeMachine());
for (const [name, run] of Object.entries(parts)) if (new RegExp(only).test(name)) run();
