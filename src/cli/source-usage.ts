// The arguments of the commands `index` and `drop`.
import { type Command, Option } from 'commander';
import { UsageError } from './failure.js';
import { examples, onIndex } from './usage.js';

export interface IndexFlags {
  table: string;
  begin?: string;
  end?: string;
  x1?: string;
  y1?: string;
  x2?: string;
  y2?: string;
  id?: string;
  group?: string;
  weight?: string;
  where?: string;
  key?: 'number' | 'date' | 'bigint';
  unit?: 's' | 'ms';
  closed?: boolean;
  rejectOverlap?: boolean;
}

export function defineIndex(program: Command): Command {
  const corner = (flags: string, description: string): Option =>
    new Option(flags, description).conflicts(['begin', 'end', 'key', 'unit']);
  return onIndex(program, 'index', 'index a table of the database; the index then follows every write to it')
    .requiredOption('--table <name>', 'the table')
    .option('--begin <col>', 'the column where an interval begins')
    .option('--end <col>', 'the column where it ends; NULL is an open end')
    .addOption(corner('--x1 <col>', 'the column of the least x of a box, or the x of a point'))
    .addOption(corner('--y1 <col>', 'the same for y'))
    .addOption(corner('--x2 <col>', 'the column of the greatest x of a box'))
    .addOption(corner('--y2 <col>', 'the same for y'))
    .option('--id <col>', 'a unique column; the default is the primary key')
    .option('--group <col>', 'the column that divides the rows into groups')
    .option('--weight <col>', "the column of each row's weight, for sums in a program")
    .option('--where <sql>', 'index only the rows for which this SQL condition is true')
    .addOption(
      new Option('--key <type>', 'the type of begin and end; the default is number').choices([
        'number',
        'date',
        'bigint',
      ]),
    )
    .addOption(
      new Option('--unit <unit>', 'the keys are dates, stored as time since 1970').choices(['s', 'ms']),
    )
    .option('--closed', 'ranges include their ends')
    .option('--reject-overlap', 'make every write fail that would cause an overlap within a group')
    .addHelpText(
      'after',
      examples(
        'index app.db stays --table bookings --begin starts --end ends --group room_id --key date',
        'index app.db places --table shops --x1 lon --y1 lat',
      ),
    );
}

export function checkIndex({ begin, end, x1, y1 }: IndexFlags): void {
  if ((begin === undefined || end === undefined) && (x1 === undefined || y1 === undefined))
    throw new UsageError('Name the columns with --begin and --end, or with --x1 and --y1.');
}

export function defineDrop(program: Command): Command {
  return onIndex(program, 'drop', 'delete an index; a table that it follows stays as it is').addHelpText(
    'after',
    examples('drop app.db stays'),
  );
}
