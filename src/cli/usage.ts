// The arguments, flags and help of each command.
import { type Command, Option } from 'commander';
import { option, say } from '../formats/advice.js';
import type { ImportOptions, ReadOptions } from '../formats/options.js';
import { UsageError } from './failure.js';
import {
  countOf,
  formatOption,
  listOf,
  radiusOf,
  resultFormatOption,
  withGeometryOptions,
  withReadingOptions,
  withSpellingOptions,
} from './flags.js';
import { inFlags } from './output.js';
import type { QuestionFlags } from './search/questions.js';

export function defineImport(program: Command): Command {
  const command = onIndex(
    program,
    'import',
    'store a table, an address list, a genome file or a map in an index',
  )
    .argument('<file>', 'plain or gzip, or - for standard input')
    .addOption(formatOption('--format <format>'))
    .addOption(
      new Option('--box <col,col,col,col>', 'the columns of x1, y1, x2 and y2')
        .argParser(listOf(4))
        .conflicts(['begin', 'end', 'point']),
    );
  withReadingOptions(command)
    .option('--id <col>', 'the column of unique ids; without it, rows are numbered')
    .option('--group <col>', 'the column to group by, such as a room');
  return withGeometryOptions(command)
    .option('--cut-antimeridian', 'edges longer than 180° go the short way round')
    .option('--closed', 'ends are included, and so is all of an end day')
    .option('--no-closed', 'ends are excluded, whatever the columns are called')
    .addOption(new Option('--key <kind>', 'the type of the keys').choices(['number', 'bigint', 'date', 'ip']))
    .addOption(new Option('--append', 'add to an index that exists').conflicts('replace'))
    .option('--replace', 'replace an index that exists')
    .option('--packed', 'make a smaller index, whose ids are not checked')
    .addHelpText(
      'after',
      '\nThe format and the usual columns are detected automatically. Give a column by its name, or by its number from 1.',
    )
    .addHelpText(
      'after',
      examples(
        'import geo.db counties counties.geojson',
        'import genes.db exons exons.bed.gz',
        'import hotel.db stays stays.csv --begin arrival --end departure --group room --tz Europe/Paris',
        'import fleet.db fixes gps.csv --time recorded_at --group vehicle',
        'import net.db countries geoip.csv --begin 1 --end 2 --closed',
      ),
    );
}

const QUESTIONS = ['at', 'region', 'queries'];

const COLUMN_FLAGS = ['begin', 'end', 'length', 'unit', 'point', 'geometry', 'layer'] as const;
const NEEDING_QUERIES = [
  ...COLUMN_FLAGS,
  'time',
  'groupBy',
  'queriesFormat',
  'toLonlat',
  'withQuery',
  'keepUnmatched',
] as const;

export interface SearchFlags
  extends QuestionFlags, Pick<ReadOptions, (typeof COLUMN_FLAGS)[number] | 'encoding' | 'skipInvalid'> {
  time?: ImportOptions['time'];
  toLonlat?: boolean;
  queries?: string;
  queriesFormat?: ReadOptions['format'];
  withQuery?: boolean;
  keepUnmatched?: boolean;
  group?: string;
  groupBy?: string;
  count?: boolean;
  side?: 'before' | 'after';
  sphere?: boolean;
  /** In metres. */
  radius?: number;
  minOverlap?: string;
  narrowest?: boolean;
  where?: string[];
  limit?: number;
  format: 'table' | 'jsonl' | 'csv' | 'geojson';
}

export function defineSearch(program: Command): Command {
  const question = (flags: string, description: string): Option => {
    const option = new Option(flags, description);
    return option.conflicts(QUESTIONS.filter((other) => other !== option.name()));
  };
  const command = onIndex(
    program,
    'search',
    'find the entries that contain a point, overlap a range or are nearest',
  )
    .addOption(
      question('--at <value|x,y>', 'a number, a date, an address, or a point with the longitude first'),
    )
    .addOption(
      new Option(
        '--range <a..b>',
        'a range, or the time beside a place; either end may be left out',
      ).conflicts(['region', 'time']),
    )
    .addOption(
      new Option('--box <x1,y1,x2,y2>', 'a box; with --queries, its columns')
        .argParser(listOf(4))
        .conflicts(['at', 'region', 'begin', 'point']),
    )
    .addOption(question('--region <chr:from-to>', '1-based and inclusive, as in samtools'))
    .addOption(question('--queries <file>', 'one query for each row of a file, or of - for standard input'))
    .option('--group <group>', 'search one group only')
    .option(
      '--where <name=value>',
      'keep only hits whose data or properties match; also != < <= > >=; may be repeated',
      (text: string, earlier: string[] = []) => [...earlier, text],
    )
    .addOption(new Option('--limit <n>', 'at most this many hits for each query').argParser(countOf))
    .option('--count', 'print the number of hits; with --queries, one line for each row')
    .addOption(new Option('--nearest <k>', 'the k nearest entries').argParser(countOf))
    .addOption(
      new Option('--side <side>', 'with --nearest: only intervals wholly on that side').choices([
        'before',
        'after',
      ]),
    )
    .option('--sphere', 'with --nearest: great-circle distances, in metres')
    .addOption(
      new Option(
        '--radius <distance>',
        'all within this distance of a point, nearest first: 500m, 25km or 3mi',
      )
        .argParser(radiusOf)
        .conflicts(['region', 'side']),
    )
    .addOption(
      new Option('--min-overlap <n|n%>', 'the least overlap: a length, or a share of the query').conflicts([
        'nearest',
        'radius',
      ]),
    )
    .addOption(
      new Option('--narrowest', 'only the shortest interval that contains the query').conflicts([
        'nearest',
        'radius',
        'minOverlap',
      ]),
    )
    .addOption(resultFormatOption('geojson'))
    .option('--with-query', "with --queries: add the query's own columns, as query.NAME")
    .option('--keep-unmatched', 'with --queries: also print a row for each query without hits')
    .optionsGroup('How the queries are read:')
    .addOption(formatOption('--queries-format <format>'))
    .option('--group-by <col>', 'the column that names the group of each query');
  return withReadingOptions(withGeometryOptions(command)).addHelpText(
    'after',
    examples(
      'search geo.db counties --at -122.42,37.77',
      'search geo.db cities --at 2.35,48.85 --nearest 5 --sphere',
      'search geo.db cities --at 2.35,48.85 --radius 25km',
      "search geo.db cities --box -5,42,8,51 --where 'population>=100000' --limit 20 --format geojson",
      'search geo.db counties --queries shops.csv --with-query --keep-unmatched --format csv',
      'search hotel.db stays --range 2026-03-01..2026-03-08 --group 101',
      'search fleet.db fixes --box 2.2,48.8,2.5,48.9 --range 2026-03-02T09:00..2026-03-02T10:00',
      'search genes.db exons --region chr1:1,001-20,000 --format jsonl',
      'search genes.db exons --queries snps.bed --count',
    ),
  );
}

export function checkSearch(flags: SearchFlags): void {
  const { at, range, box, region, queries, begin, end } = flags;
  const isFilterAlone =
    flags.where && !(flags.nearest || flags.narrowest || (flags.radius ?? flags.minOverlap) !== undefined);
  if ((at ?? range ?? box ?? region ?? queries) === undefined && !isFilterAlone)
    throw new UsageError('Say what to find, with --at, --range, --box, --region or --queries.');
  const stray = queries === undefined && NEEDING_QUERIES.find((name) => flags[name] !== undefined);
  if (stray)
    throw new UsageError(
      inFlags(say`${option(stray)} applies to the file of --queries. Add --queries, or drop the flag.`),
    );
  if (end !== undefined && begin === undefined) throw new UsageError('--end needs --begin.');
  if (flags.count && flags.withQuery && flags.format === 'geojson')
    throw new UsageError('Counts cannot be written as GeoJSON. Drop --count, or choose another --format.');
  if (flags.side && !flags.nearest) throw new UsageError('--side needs --nearest.');
  if (flags.sphere && !flags.nearest && flags.radius === undefined)
    throw new UsageError('--sphere needs --nearest.');
}

export interface JoinFlags {
  anyGroup?: boolean;
  count?: boolean;
  format: 'table' | 'jsonl' | 'csv';
}

export type Sweep = keyof typeof SWEEPS;

export interface SweepFlags extends QuestionFlags {
  group?: string;
  anyGroup?: boolean;
  maxGap?: string;
  minLength?: string;
  format: 'table' | 'jsonl' | 'csv' | 'bed';
}

const SWEEPS = {
  merge: ['join intervals that overlap or touch into spans', 'genes.db exons --max-gap 1000 --format bed'],
  depth: [
    'list the runs that the same number of intervals covers',
    'genes.db reads --region chr1:1,001-20,000',
  ],
  gaps: ['find what no interval covers', 'hotel.db stays --range 2026-03-01..2026-04-01 --min-length 2d'],
};

export function defineJoin(program: Command): Command {
  return onIndex(program, 'join', 'list the pairs of entries that overlap')
    .argument('[other index]', 'without it, the overlaps within the one index')
    .option('--any-group', 'pair entries of different groups too')
    .option('--count', 'print the number of pairs')
    .addOption(resultFormatOption())
    .addHelpText('after', examples('join genes.db exons snps --count', 'join hotel.db stays'));
}

export function defineSweep(program: Command, sweep: Sweep): Command {
  const [description, example] = SWEEPS[sweep];
  const command = onIndex(program, sweep, description)
    .option('--range <a..b>', 'a range; either end may be left out')
    .addOption(
      new Option('--region <chr:from-to>', '1-based and inclusive, as in samtools').conflicts('range'),
    )
    .option('--group <group>', 'one group only; without it, each group in turn');
  if (sweep === 'merge')
    command.option('--max-gap <n>', 'close gaps up to this length, such as 100 or 15min');
  const together = sweep === 'gaps' ? 'what no group covers' : 'all groups together';
  command.addOption(new Option('--any-group', together).conflicts(['group', 'region']));
  command.option('--min-length <n>', 'leave out shorter results').addOption(resultFormatOption('bed'));
  return withSpellingOptions(command).addHelpText('after', examples(`${sweep} ${example}`));
}

/** The part of an index to draw. */
export interface PlotFlags {
  box?: string[];
  range?: string;
  region?: string;
  tz?: string;
}

export function definePlot(program: Command): Command {
  return onIndex(program, 'plot', 'draw a map of shapes or boxes, or a coverage track of intervals')
    .argument('<file.svg>', 'the picture to write, or - for standard output')
    .addOption(
      new Option('--box <x1,y1,x2,y2>', 'draw only this box').argParser(listOf(4)).conflicts('region'),
    )
    .addOption(
      new Option('--range <a..b>', 'draw only this range or time; either end may be left out').conflicts(
        'region',
      ),
    )
    .option('--region <chr:from-to>', 'draw only this region: 1-based and inclusive, as in samtools')
    .option('--tz <zone>', 'the zone of times in --range that have no offset')
    .addHelpText(
      'after',
      examples(
        'plot geo.db counties counties.svg',
        'plot geo.db counties bay.svg --box -123.5,36.8,-121,38.6',
        'plot genes.db exons exons.svg --region chr1:1-2,000,000',
      ),
    );
}

export function onIndex(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('<db>', 'the SQLite file')
    .argument('<index>', 'the name of the index');
}

export function examples(...commands: string[]): string {
  return `\nExamples:\n${commands.map((command) => `  spanlite ${command}`).join('\n')}`;
}
