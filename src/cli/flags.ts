// The flags that several commands share, and the readers of their values.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { SpanliteError } from '../errors.js';
import { FORMATS } from '../formats/format.js';
import { TIME_UNITS } from '../formats/parse/keys/durations.js';
import { Zone } from '../formats/parse/keys/zone.js';
import { checkEncoding } from '../formats/parse/text/decode.js';

const METRES: Record<string, number> = { m: 1, km: 1000, mi: 1609.344 };
const FORMAT_ALIASES: Record<string, string> = {
  excel: 'xlsx',
  kmz: 'kml',
  gtf: 'gff',
  gff3: 'gff',
  bedgraph: 'bed',
  narrowpeak: 'bed',
  json: 'jsonl',
  ndjson: 'jsonl',
  geojsonl: 'geojson',
  geojsonseq: 'geojson',
};

/** The options that `import` and `search --queries` share. */
export function withReadingOptions(command: Command): Command {
  command
    .option('--begin <col>', 'the column where an interval begins')
    .option('--end <col>', 'the column where it ends; a blank end is open')
    .addOption(
      new Option('--length <col>', 'in place of --end: a duration, length, count or mask').conflicts([
        'end',
        'point',
        'box',
      ]),
    )
    .addOption(
      new Option('--unit <unit>', 'the unit of a duration that has none, or of time since 1970').choices(
        TIME_UNITS,
      ),
    )
    .addOption(
      new Option('--point <col,col>', 'the columns of x and y, longitude first')
        .argParser(listOf(2))
        .conflicts(['begin', 'end']),
    )
    .addOption(
      new Option('--time <col[,col]>', 'the time of each point or box, or the two ends of its period')
        .argParser((text) => (text.includes(',') ? listOf(2)(text) : text))
        .conflicts(['begin', 'end', 'length', 'geometry']),
    );
  return withSpellingOptions(command)
    .option('--encoding <name>', 'for text that is not Unicode or Windows-1252', checkedBy(checkEncoding))
    .option('--skip-invalid', 'leave bad rows out, and count them');
}

/** Where a file has its geometries, and what to do with them. */
export function withGeometryOptions(command: Command): Command {
  return command
    .addOption(
      new Option('--geometry <col>', 'the column of WKT, EWKT or hexadecimal WKB').conflicts([
        'begin',
        'box',
        'point',
      ]),
    )
    .option('--layer <name>', 'which layer, Excel sheet, KML folder or JSON list to read')
    .option('--to-lonlat', "convert to longitude and latitude from the file's coordinate system");
}

/** How keys are written, in a file or in a flag. */
export function withSpellingOptions(command: Command): Command {
  return command
    .option(
      '--tz <zone>',
      'the zone of times that have no offset or zone of their own, such as Europe/Paris',
      checkedBy((name) => new Zone(name).name),
    )
    .addOption(new Option('--date-order <order>', 'how to read 01/02/2026').choices(['dmy', 'mdy']))
    .addOption(new Option('--decimal <mark>', 'how to read 1,234').choices(['point', 'comma']));
}

export function formatOption(flags: string): Option {
  return new Option(flags, FORMATS.join(', ')).argParser((text) => {
    const name = text.toLowerCase();
    const format = FORMATS.find((known) => known === name || known === FORMAT_ALIASES[name]);
    if (!format) throw new InvalidArgumentError(`The formats are ${FORMATS.join(', ')}.`);
    return format;
  });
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

export function resultFormatOption(...more: string[]): Option {
  return new Option('--format <format>', 'the format of the results')
    .choices(['table', 'jsonl', 'csv', ...more])
    .default('table');
}

export function listOf(length: number): (text: string) => string[] {
  return (text) => {
    const parts = text.split(',').map((part) => part.trim());
    if (parts.length !== length || parts.includes(''))
      throw new InvalidArgumentError(`Give ${length} values with commas between them.`);
    return parts;
  };
}

export function countOf(text: string): number {
  if (!/^[1-9]\d{0,14}$/.test(text)) throw new InvalidArgumentError('Give a whole number from 1.');
  return Number(text);
}

export function radiusOf(text: string): number {
  const [, amount, unit] = /^(\d+\.?\d*|\.\d+) ?(m|km|mi)$/.exec(text.trim().toLowerCase()) ?? [];
  if (!unit)
    throw new InvalidArgumentError('Give a distance with its unit, which is m, km or mi, such as 25km.');
  return Number(amount) * METRES[unit];
}
