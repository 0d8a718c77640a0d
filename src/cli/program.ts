// Each command is loaded when it runs, so that help and small searches start quickly.
import { Command, CommanderError, Option } from 'commander';
import type { ExportOptions, ImportOptions } from '../formats/index.js';
import { reportFailure, SUCCESS, UsageError, WRONG_USAGE } from './failure.js';
import { print, printable, tellRaw } from './output.js';
import { checkIndex, defineDrop, defineIndex, type IndexFlags } from './source-usage.js';
import {
  checkSearch,
  defineImport,
  defineJoin,
  definePlot,
  defineSearch,
  defineSweep,
  examples,
  type JoinFlags,
  onIndex,
  type PlotFlags,
  type SearchFlags,
  type SweepFlags,
} from './usage.js';

/** A bundle cannot read package.json, so a test keeps this in step with it. */
const VERSION = '0.1.0';

/** Runs the command line, and returns the exit status. `entryPoint` is the module that a worker starts from. */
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
    if ((options.end ?? options.length) !== undefined && options.begin === undefined)
      throw new UsageError(`${options.end === undefined ? '--length' : '--end'} needs --begin.`);
    status = await (
      await import('./commands/import.js')
    ).importCommand({ db, index, file, options }, entryPoint);
  });
  defineIndex(program).action(async (db: string, index: string, flags: IndexFlags) => {
    checkIndex(flags);
    (await import('./commands/source.js')).indexCommand(db, index, flags);
  });
  defineSearch(program).action(async (db: string, index: string, flags: SearchFlags) => {
    checkSearch(flags);
    if (flags.queries === undefined) (await import('./commands/search.js')).searchCommand(db, index, flags);
    else (await import('./search/search-file.js')).searchFileCommand(db, index, flags.queries, flags);
  });
  defineJoin(program).action(async (db: string, index: string, other: string | undefined, flags: JoinFlags) =>
    (await import('./commands/join.js')).joinCommand(db, index, other, flags),
  );
  for (const sweep of ['merge', 'depth', 'gaps'] as const) {
    defineSweep(program, sweep).action(async (db: string, index: string, flags: SweepFlags) =>
      (await import('./commands/sweep.js')).sweepCommand(sweep, db, index, flags),
    );
  }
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
      (await import('./commands/export.js')).exportCommand(db, index, options),
    );
  definePlot(program).action(async (db: string, index: string, file: string, flags: PlotFlags) =>
    (await import('./commands/plot.js')).plotCommand(db, index, file, flags),
  );

  const upkeep = [
    ['info', 'list the indices, or describe one'],
    ['verify', 'check the file, or one index, for damage'],
    ['rebuild', 'pack the nodes anew from the entries, which also repairs them'],
    ['compact', 'shrink the whole file by removing its unused space'],
  ] as const;
  for (const [name, description] of upkeep) {
    program
      .command(name)
      .description(description)
      .argument('<db>', 'the SQLite file')
      .argument('[index]', 'the default is every index')
      .addHelpText('after', examples(`${name} geo.db`))
      .action(async (db: string, index: string | undefined) => {
        status = (await import('./commands/maintain.js'))[`${name}Command`](db, index) ?? SUCCESS;
      });
  }
  defineDrop(program).action(async (db: string, index: string) =>
    (await import('./commands/source.js')).dropCommand(db, index),
  );

  try {
    await program.parseAsync(args, { from: 'user' });
    return status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === SUCCESS ? SUCCESS : WRONG_USAGE;
    return reportFailure(error);
  }
}
