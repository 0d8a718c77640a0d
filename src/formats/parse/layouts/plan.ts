import { type Note, option, say } from '../../advice.js';
import type { Dataset } from '../../dataset/dataset.js';
import { InputError } from '../../faults.js';
import type { ReadOptions } from '../../options.js';
import { earlierKeys } from '../../profile.js';
import { readBlock } from '../keys/addresses.js';
import { guessSpelling } from '../keys/guess.js';
import type { Spelling } from '../keys/spelling.js';
import { givenKeys, holds, isLongitude, type Table, type Wanted } from '../tables/table.js';
import { boxLayout } from './boxes.js';
import { chooseKeys } from './find.js';
import { endsLayout, holdsHours, holdsRanges, keyLayout, rangeLayout } from './intervals.js';
import type { Layout } from './layout.js';
import { lengthLayout } from './lengths.js';
import { type Choice, contigColumn, coordinatesOf, isPositionName, sequenceColumn } from './names.js';
import { blockLayout, networkLayout } from './networks.js';
import { kindCountingFromOne, positionLayout, refusePairs } from './positions.js';

/** Everything that was decided about the keys of a table. */
export interface Plan extends Choice {
  coordinates: 2 | 4;
  layout: Layout;
  spelling: Spelling;
  /** The column that names the chromosome or other sequence. */
  sequence: number | undefined;
  /** The coordinates are 0-based, half-open positions on the sequence that the group names. */
  isGenomic: boolean;
  /** The coordinates are 1-based positions that were not converted. */
  isAsWritten: boolean;
  /** x is known to be a longitude. */
  isGeographic: boolean;
  notes: Note[];
}

const NO_ROWS: Layout = { description: 'no rows', columns: [], read: () => [], notes: () => [] };

type Settings = ReadOptions & Wanted;

/** With a `target`, the keys are read with the settings of that index. */
export function planFor(table: Table, settings: Settings, target?: Dataset): Plan {
  const { note, ...found } = choiceFor(table, settings);
  const choice = withPositionForm(table, found, settings, target);
  if (choice.form === 'ends' && !givenKeys(settings)) refusePairs(table);
  const { form, columns } = choice;
  const coordinates = coordinatesOf(form);
  const isOnSequences =
    form === 'ends' && !table.positions && !table.isExport && sequenceColumn(table) !== undefined;
  const kind =
    form === 'position'
      ? 'a table of variants'
      : isOnSequences
        ? kindCountingFromOne(table, columns[0])
        : undefined;
  const isShifted = kind !== undefined && mayShift(settings, target);
  const positions = table.positions ?? (isShifted ? { columns, first: 1 } : undefined);
  const isGeographic =
    coordinates === 4 && (target?.isGeographic || isLongitude(table.names[columns[0]] ?? ''));
  const layout =
    columns.length === 0
      ? NO_ROWS
      : positions
        ? positionLayout(table, positions)
        : coordinates === 4
          ? boxLayout(table, choice, isGeographic)
          : intervalLayout(table, choice, { ...settings, unit: settings.unit ?? target?.profile?.unit });
  const spelling: Spelling = positions
    ? { key: 'number', closed: false }
    : spellingFor(table, layout, coordinates === 4, settings, target);
  const notes = [
    isShifted &&
      say`The columns are those of ${kind}, which counts from 1; ${option('closed', false)} stores the positions as they are written.`,
    settings.unit &&
      spelling.key !== 'date' &&
      say`The keys are not dates, so ${option('unit')} has no effect; ${option('key', 'date')} reads numbers as time since 1970.`,
    note,
  ];
  return {
    ...choice,
    coordinates,
    layout,
    spelling,
    sequence: form === 'position' ? contigColumn(table) : sequenceColumn(table),
    isGenomic: positions !== undefined,
    isAsWritten: kind !== undefined && !isShifted,
    isGeographic,
    notes,
  };
}

function choiceFor(table: Table, settings: Settings): Choice & { note?: Note } {
  if (table.positions) return { form: 'ends', columns: table.positions.columns };
  if (table.names.length > 0) return chooseKeys(table, settings);
  if (settings.isQuery) return { form: settings.coordinates === 4 ? 'point' : 'key', columns: [] };
  throw table.rows.peek(1)[0]?.fault ?? new InputError({ file: table.file }, 'It has no header and no rows.');
}

/** Decides whether a single column of integers holds positions on a sequence, or plain keys. */
function withPositionForm(
  table: Table,
  choice: Choice,
  settings: Settings,
  target: Dataset | undefined,
): Choice {
  const { form, columns } = choice;
  if ((form !== 'key' && form !== 'position') || columns.length !== 1) return choice;
  const isPosition =
    contigColumn(table) !== undefined &&
    (form === 'position' || !table.isNamed || isPositionName(table.names[columns[0]])) &&
    // An index of single keys has them as they were written.
    (target
      ? earlierKeys(target.profile)?.form !== 'key'
      : !(settings.begin !== undefined && isVcfHeader(table)));
  return { ...choice, form: isPosition ? 'position' : 'key' };
}

/** Naming a column of a VCF file asks for a plain table, without the conventions of the format. */
function isVcfHeader({ names }: Table): boolean {
  return names.slice(0, 8).join() === 'CHROM,POS,ID,REF,ALT,QUAL,FILTER,INFO';
}

/** Whether positions that count from 1 may be converted to 0-based. They are not if the index has them as written. */
function mayShift({ closed, key, isQuery }: Settings, target: Dataset | undefined): boolean {
  if (!target) return closed === undefined && (key ?? 'number') === 'number';
  const { spelling } = target.keys;
  return (
    spelling.key === 'number' &&
    (isQuery || (!spelling.closed && closed === undefined)) &&
    (spelling.closed || !target.profile?.isAsWritten)
  );
}

function intervalLayout(table: Table, { form, columns }: Choice, settings: Settings): Layout {
  const { unit, decimal, closed, tz } = settings;
  const [first, second] = columns;
  if (form === 'ends' && first !== second) return endsLayout(table, columns, closed);
  if (holds(table, first, readBlock))
    return form === 'length' ? networkLayout(table, columns) : blockLayout(table, [...new Set(columns)]);
  if (form === 'length') return lengthLayout(table, columns, unit, decimal);
  const isRange = holdsRanges(table, first) || (form === 'key' && holdsHours(table, first, tz !== undefined));
  return isRange ? rangeLayout(table, first) : keyLayout(table, first);
}

function spellingFor(
  table: Table,
  layout: Layout,
  isPlane: boolean,
  settings: Settings,
  target?: Dataset,
): Spelling {
  const { key, closed, tz, dateOrder, decimal, unit, isQuery } = settings;
  const known = target?.keys.spelling;
  if (isPlane && key !== undefined && key !== 'number')
    throw new InputError(table, `Boxes and points have number keys, not ${key} keys.`);
  const { columns, keyCells = { columns }, implies } = layout;
  const given: Partial<Spelling> = {
    key: isPlane ? 'number' : (known?.key ?? key ?? implies?.key),
    closed: known?.closed ?? closed ?? implies?.closed,
    tz: tz ?? known?.tz,
    dateOrder,
    decimal,
    dateOnly: implies?.dateOnly,
    hasLateHours: implies?.hasLateHours,
    refusesIntegers: implies?.refusesIntegers,
    epochUnit: (known?.key ?? key) === 'date' ? (unit ?? known?.epochUnit) : undefined,
    mayRound: isPlane || isQuery || key === 'number',
    takesSerials: key === 'date',
    takesAddresses: !isPlane && isQuery,
    mapsIpv4: known?.mapsIpv4,
  };
  if (implies?.key && given.key !== implies.key)
    throw new InputError(
      { file: table.file },
      `Its rows are ${implies.key === 'ip' ? 'addresses' : 'dates'}, which ${given.key} keys cannot hold.`,
    );
  return guessSpelling(table, keyCells, given, known?.dateOrder);
}
