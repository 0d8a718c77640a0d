// Each command is loaded when it runs, so that help and small searches start quickly.
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { SpanliteError } from '../errors.js';
import type { ExportOptions, ImportOptions } from '../formats/index.js';
import { FORMATS } from '../formats/format.js';
import { Zone } from '../formats/keys/zone.js';
import { checkEncoding } from '../formats/text/decode.js';
import { reportFailure, SUCCESS, UsageError, WRONG_USAGE } from './failure.js';
import { print, printable, tellRaw } from './output.js';
import type { SearchFlags } from './searcher.js';

const FORMAT_ALIASES: Record<string, string> = {
  gtf: 'gff',
  gff3: 'gff',
  json: 'jsonl',
  ndjson: 'jsonl',
  geojsonl: 'geojson',
  geojsonseq: 'geojson',
};
/** A bundle cannot read package.json, so a test keeps this in step with it. */
const VERSION = '0.1.0';
const QUESTIONS = ['at', 'range', 'region', 'queries'];

/** Runs the command line, and gives the exit status. `entryPoint` is the module that a worker starts from. */
export async function run(args: string[], entryPoint: URL): Promise<number> {
  let status = SUCCESS;
  const program = new Command('spanlite')
    .description('Keeps intervals, boxes and GeoJSON features in a SQLite file, and finds what overlaps.')
    .version(VERSION)
    .exitOverride()
    .configureOutput({
      writeOut: (text) => print([text]),
      writeErr: tellRaw,
      outputError: (text, write) => write(text.split('\n').map(printable).join('\n')),
    })
    .showHelpAfterError('Add --help to see the usage.')
    .addHelpText(
      'after',
      examples(
        'import geo.db counties counties.geojson',
        'search geo.db counties --at -122.42,37.77',
        'search --help',
      ),
    );

  defineImport(program).action(async (db: string, index: string, file: string, options: ImportOptions) => {
    if (options.end !== undefined && options.begin === undefined)
      throw new UsageError('--end needs --begin.');
    status = await (await import('./import.js')).importCommand({ db, index, file, options }, entryPoint);
  });
  defineSearch(program).action(async (db: string, index: string, flags: SearchFlags) => {
    checkSearch(flags);
    if (flags.queries === undefined) (await import('./search.js')).searchCommand(db, index, flags);
    else (await import('./search-file.js')).searchFileCommand(db, index, flags.queries, flags);
  });
  onIndex(program, 'export', 'write an index to standard output')
    .addOption(
      new Option('--format <format>', 'the default is the format that it came from').choices([
        'csv',
        'jsonl',
        'bed',
        'geojson',
      ]),
    )
    .addHelpText('after', examples('export genes.db exons --format bed > exons.bed'))
    .action(async (db: string, index: string, options: ExportOptions) =>
      (await import('./export.js')).exportCommand(db, index, options),
    );
  onIndex(program, 'plot', 'draw a map of boxes, or a coverage track of intervals')
    .argument('<file.svg>', 'the picture to write, or - for standard output')
    .addHelpText('after', examples('plot geo.db counties counties.svg'))
    .action(async (db: string, index: string, file: string) =>
      (await import('./draw.js')).plotCommand(db, index, file),
    );

  const upkeep = [
    ['info', 'list the indices, or describe one'],
    ['verify', 'check the file, or one index, for damage'],
    ['rebuild', 'pack the nodes anew from the entries, which also repairs them'],
    ['compact', "give the whole file's unused space back"],
  ] as const;
  for (const [name, description] of upkeep) {
    program
      .command(name)
      .description(description)
      .argument('<db>', 'the SQLite file')
      .argument('[index]', 'the default is every index')
      .addHelpText('after', examples(`${name} geo.db`))
      .action(async (db: string, index: string | undefined) => {
        status = (await import('./maintain.js'))[`${name}Command`](db, index) ?? SUCCESS;
      });
  }

  try {
    await program.parseAsync(args, { from: 'user' });
    return status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === SUCCESS ? SUCCESS : WRONG_USAGE;
    return reportFailure(error);
  }
}

function defineImport(program: Command): Command {
  const command = onIndex(
    program,
    'import',
    'store a CSV, TSV, JSON Lines, BED, GFF or GeoJSON file in an index',
  )
    .argument('<file>', 'plain or gzip, or - for standard input')
    .addOption(formatOption('--format <format>'))
    .addOption(
      new Option('--box <col,col,col,col>', 'the columns of x1, y1, x2 and y2')
        .argParser(listOf(4))
        .conflicts(['begin', 'end', 'point']),
    );
  return withReadingOptions(command)
    .option('--id <col>', 'the column of unique ids; without it, rows are numbered')
    .option('--group <col>', 'the column to group by, such as a room')
    .option('--closed', 'ends are included, and so is all of an end day')
    .addOption(new Option('--key <kind>', 'what the keys are').choices(['number', 'bigint', 'date', 'ip']))
    .addOption(new Option('--append', 'add to an index that exists').conflicts('replace'))
    .option('--replace', 'replace an index that exists')
    .addHelpText(
      'after',
      '\nThe format and the usual columns are found by themselves. A column is a name, or a number from 1.',
    )
    .addHelpText(
      'after',
      examples(
        'import geo.db counties counties.geojson',
        'import genes.db exons exons.bed.gz',
        'import hotel.db stays stays.csv --begin arrival --end departure --group room --tz Europe/Paris',
        'import net.db countries geoip.csv --begin 1 --end 2 --closed',
      ),
    );
}

function defineSearch(program: Command): Command {
  const question = (flags: string, description: string): Option => {
    const option = new Option(flags, description);
    return option.conflicts(QUESTIONS.filter((other) => other !== option.name()));
  };
  const command = onIndex(program, 'search', 'find what holds a point or overlaps a range')
    .addOption(
      question('--at <value|x,y>', 'a number, a date, an address, or a point with the longitude first'),
    )
    .addOption(question('--range <a..b>', 'a range; either end may be left out'))
    .addOption(
      new Option('--box <x1,y1,x2,y2>', 'a box; with --queries, its columns')
        .argParser(listOf(4))
        .conflicts(['at', 'range', 'region', 'begin', 'point']),
    )
    .addOption(question('--region <chr:from-to>', '1-based and inclusive, as in samtools'))
    .addOption(question('--queries <file>', 'one query for each row of a file, or of - for standard input'))
    .option('--group <group>', 'search one group only')
    .option('--count', 'print the number of hits; with --queries, one line for each row')
    .addOption(
      new Option('--nearest <k>', 'the k entries nearest to a point')
        .argParser(countOf)
        .conflicts(['range', 'region']),
    )
    .addOption(
      new Option('--format <format>', 'of the results').choices(['table', 'jsonl', 'csv']).default('table'),
    )
    .optionsGroup('How the queries are read:')
    .addOption(formatOption('--queries-format <format>'))
    .option('--group-by <col>', 'the column that names the group of each query');
  return withReadingOptions(command).addHelpText(
    'after',
    examples(
      'search geo.db counties --at -122.42,37.77',
      'search geo.db cities --at 2.35,48.85 --nearest 5',
      'search hotel.db stays --range 2026-03-01..2026-03-08 --group 101',
      'search genes.db exons --region chr1:1,001-20,000 --format jsonl',
      'search genes.db exons --queries snps.bed --count',
    ),
  );
}

function checkSearch(flags: SearchFlags): void {
  const { at, range, box, region, queries, begin, end, point, groupBy, queriesFormat } = flags;
  if ((at ?? range ?? box ?? region ?? queries) === undefined)
    throw new UsageError('Say what to find, with --at, --range, --box, --region or --queries.');
  if (queries === undefined && (begin ?? end ?? point ?? groupBy ?? queriesFormat) !== undefined)
    throw new UsageError(
      '--begin, --end, --point, --group-by and --queries-format describe the file of --queries. Add it, or use --at or --range.',
    );
  if (end !== undefined && begin === undefined) throw new UsageError('--end needs --begin.');
}

/** The options that `import` and `search --queries` share. */
function withReadingOptions(command: Command): Command {
  return command
    .option('--begin <col>', 'the column where an interval begins')
    .option('--end <col>', 'the column where it ends; a blank end is open')
    .addOption(
      new Option('--point <col,col>', 'the columns of x and y, longitude first')
        .argParser(listOf(2))
        .conflicts(['begin', 'end']),
    )
    .option(
      '--tz <zone>',
      'the zone of times without an offset, such as Europe/Paris',
      checkedBy((name) => new Zone(name).name),
    )
    .addOption(new Option('--date-order <order>', 'how to read 01/02/2026').choices(['dmy', 'mdy']))
    .addOption(new Option('--decimal <mark>', 'how to read 1,234').choices(['point', 'comma']))
    .option('--encoding <name>', 'for text that is not Unicode or Windows-1252', checkedBy(checkEncoding))
    .option('--skip-invalid', 'leave bad rows out, and count them');
}

function onIndex(program: Command, name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .argument('<db>', 'the SQLite file')
    .argument('<index>', 'the name of the index');
}

function formatOption(flags: string): Option {
  return new Option(flags, FORMATS.join(', ')).argParser((text) => {
    const name = text.toLowerCase();
    const format = FORMATS.find((known) => known === name || known === FORMAT_ALIASES[name]);
    if (!format) throw new InvalidArgumentError(`The formats are ${FORMATS.join(', ')}.`);
    return format;
  });
}

function listOf(length: number): (text: string) => string[] {
  return (text) => {
    const parts = text.split(',').map((part) => part.trim());
    if (parts.length !== length || parts.includes(''))
      throw new InvalidArgumentError(`Give ${length} values with commas between them.`);
    return parts;
  };
}

function countOf(text: string): number {
  if (!/^[1-9]\d{0,14}$/.test(text)) throw new InvalidArgumentError('Give a whole number from 1.');
  return Number(text);
}

function checkedBy(check: (text: string) => string): (text: string) => string {
  return (text) => {
    try {
      return check(text);
    } catch (error) {
      throw error instanceof SpanliteError ? new InvalidArgumentError(error.message) : error;
    }
  };
}

function examples(...commands: string[]): string {
  return `\nExamples:\n${commands.map((command) => `  spanlite ${command}`).join('\n')}`;
}
