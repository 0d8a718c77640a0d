import { invalid, show } from '../../errors.js';
import type { Group, Id, Json, KeyType, RectangleEntry, SegmentEntry } from '../../index.js';
import { checkLabel } from '../../util/validate.js';
import { AdviceError, type Note, option, say, told, type Words } from '../advice.js';
import type { Dataset } from '../dataset/dataset.js';
import { atPlace, rejectRow } from '../faults.js';
import type { Format } from '../format.js';
import { GroupTypes } from '../groups.js';
import type { ReadOptions } from '../options.js';
import { earlierKeys } from '../profile.js';
import { unguardFormula } from '../spreadsheet.js';
import { type AnyKey, Keys } from './keys/spelling.js';
import { unusedGeometryNotes } from './layouts/find.js';
import { Cursor } from './layouts/layout.js';
import { type Plan, planFor } from './layouts/plan.js';
import { timeColumnsOf, type TimedOptions, timePlanFor } from './layouts/time-axis.js';
import type { Source } from './source.js';
import {
  type DataReader,
  exactNumber,
  indexOfName,
  isNumeric,
  memberAt,
  nameOf,
  placeOf,
  requireColumn,
  type Row,
  SAMPLE_ROWS,
  type Table,
  type Wanted,
} from './tables/table.js';

const TOTAL = /^((grand )?totals?|sum):?$/i;
const KEY_NAMES = { number: 'numbers', bigint: 'exact integers', date: 'dates', ip: 'IP addresses' };

/** One good row. */
export interface ParsedRow {
  /** The row as it is in the file. */
  row: Row;
  /** Its place among the rows, bad ones included, from 1. */
  number: number;
  coordinates: AnyKey[];
  /** The begin and the end of its time, if it is a point or a box that has one. */
  time?: AnyKey[];
  id?: Id;
  group?: Group;
  data?: Json;
}

export type AnyEntry = SegmentEntry<KeyType, Json> | (RectangleEntry<Json> & { further?: AnyKey[] });

/** Reads the rows of any tabular format as coordinates, id, group and data. */
export class RowReader implements Iterable<ParsedRow> {
  readonly table: Table;
  readonly format: Format;
  readonly plan: Plan;
  readonly keys: Keys;
  /** How the time of a point or a box is read, if the rows have one. */
  readonly time: { plan: Plan; cursor: Cursor } | undefined;
  readonly idColumn: number | undefined;
  readonly groupColumn: number | undefined;
  /** The column that names the chromosome or other sequence. It is the group, unless an option names another. */
  readonly sequenceColumn: number | undefined;
  /** Whether the ids are the row numbers that an export wrote. */
  readonly isOwnNumbering: boolean;
  /** The counts of the rows read so far. */
  readonly counts = { rows: 0, invalid: 0 };

  readonly #cursor: Cursor;
  readonly #readData: DataReader | undefined;
  readonly #hasIntegerIds: boolean;
  readonly #groups: GroupTypes | undefined;
  #lastGood: Row | undefined;

  /** With a `target`, the rows are read with the settings of that index, to be appended to it or to search it. */
  constructor(
    source: Source,
    private readonly options: TimedOptions,
    target?: Dataset,
    isQuery = false,
  ) {
    const wanted = wantedFor(options, target, isQuery);
    const table = (this.table = source.table(wanted));
    this.format = source.format === 'csv' && table.delimiter === '\t' ? 'tsv' : source.format;
    const timeColumns = timeColumnsOf(table, options, target, isQuery);
    const placeOptions = timeColumns
      ? { key: undefined, unit: undefined, coordinates: 4 }
      : { key: options.key };
    this.plan = planFor(table, { ...options, ...wanted, ...placeOptions }, target);
    const { closed } = this.plan.spelling;
    const timePlan = timeColumns && timePlanFor(table, timeColumns, options, { closed, isQuery }, target);
    this.time = timePlan && {
      plan: timePlan,
      cursor: new Cursor(new Keys(timePlan.spelling), table.isExport),
    };
    this.keys = new Keys(this.plan.spelling);
    this.#cursor = new Cursor(this.keys, table.isExport);

    const columnOf = (given: ReadOptions['id'], earlier: string | undefined): number | undefined => {
      if (given !== undefined) return requireColumn(table, given);
      const column = isQuery || earlier === undefined ? -1 : indexOfName(table.names, earlier);
      return column < 0 ? undefined : column;
    };
    const ownGroup =
      table.isExport && table.names.includes('group') ? table.names.indexOf('group') : undefined;
    this.sequenceColumn = this.plan.sequence;
    this.groupColumn =
      columnOf(options.group, target?.profile?.groupColumn) ?? ownGroup ?? this.sequenceColumn;
    this.isOwnNumbering = !target && options.id === undefined && isNumberedExport(table);
    this.idColumn = columnOf(options.id, target?.profile?.idColumn) ?? (this.isOwnNumbering ? 0 : undefined);
    this.#hasIntegerIds = this.idColumn !== undefined && isNumeric(table.values[this.idColumn]);

    // An export keeps the types of its groups, because a program may have used both 101 and '101'.
    if (!isQuery && (target || !table.isExport || table.delimiter))
      this.#groups = new GroupTypes(target?.groups());

    // A BED row is exported from its data, so the data keeps a name or strand that is also the id or the group.
    const labels = table.positions ? (this.groupColumn === 0 ? [0] : []) : [this.idColumn, this.groupColumn];
    const used = [...this.plan.layout.columns, ...(timePlan?.layout.columns ?? []), ...labels];
    const rest = [...table.names.keys()].filter((column) => !used.includes(column));
    this.#readData = isQuery ? undefined : table.dataReader(rest, this.keys.spelling.decimal ?? 'point');
  }

  *[Symbol.iterator](): Generator<ParsedRow> {
    for (const row of this.table.rows) {
      const number = ++this.counts.rows;
      let parsed: ParsedRow;
      try {
        parsed = this.#parse(row, number);
      } catch (error) {
        rejectRow(atPlace(error, placeOf(this.table, row, this.#cursor.column)), this.options);
        this.counts.invalid++;
        continue;
      }
      this.#lastGood = row;
      yield parsed;
    }
  }

  /** Says which format and columns were chosen. */
  describe(): string {
    const { table, plan, idColumn, groupColumn } = this;
    const kind = plan.coordinates === 2 ? `, as ${KEY_NAMES[plan.spelling.key]}` : '';
    const time = this.time ? `; time ${this.time.plan.layout.description}` : '';
    const id = idColumn === undefined ? '' : `; id ${nameOf(table, idColumn)}`;
    const group = groupColumn === undefined ? '' : `; group ${nameOf(table, groupColumn)}`;
    return `Read ${table.file} as ${table.title}: ${plan.layout.description}${kind}${time}${id}${group}.`;
  }

  /** Everything that the user should know about how the rows so far were read. */
  notes(): Words[] {
    const { table, plan, keys } = this;
    const { decimal } = keys.spelling;
    const timeKeys = this.time?.cursor.keys ?? keys;
    const { key, dateOrder, tz, epochUnit } = timeKeys.spelling;
    const dates = key === 'date' ? timeKeys.dates : undefined;
    const notes: Note[] = [
      this.describe(),
      ...table.notes(),
      this.idColumn === undefined &&
        say`Rows are numbered${table.names.includes('id') ? say`; ${option('id', 'id')} would use the column of that name` : ''}.`,
      this.#groups?.note(),
      this.sequenceColumn !== undefined &&
        this.groupColumn !== this.sequenceColumn &&
        `The column ${nameOf(table, this.sequenceColumn)} is kept in the data. The command search uses it, but join, merge, depth and gaps only keep groups apart.`,
      decimal === 'comma' && 'Numbers have a decimal comma.',
      dateOrder && `Dates have the ${dateOrder === 'dmy' ? 'day' : 'month'} first.`,
      epochUnit && `Numbers are time since 1970, in ${epochUnit}.`,
      dates?.usedZone &&
        say`Dates and times without an offset are in ${tz ?? say`UTC; ${option('tz')} names another zone`}.`,
      dates?.droppedDigits && 'Times are cut to whole milliseconds.',
      ...plan.layout.notes(keys),
      ...plan.notes,
      ...(this.time ? [...this.time.plan.layout.notes(timeKeys), ...this.time.plan.notes] : []),
      ...(table.positions ? [] : unusedGeometryNotes(table)),
      TOTAL.test(this.#lastGood?.cells[0] ?? '') &&
        `The last row, on line ${this.#lastGood?.line}, looks like a total and was read like any other. Remove it if it is one.`,
    ];
    return told(notes);
  }

  #parse(row: Row, number: number): ParsedRow {
    if (row.fault) throw row.fault;
    const cursor = this.#cursor;
    const { names, positions } = this.table;
    cursor.row = row;
    cursor.isWidened = false;
    if (row.cells.length > names.length && !positions) {
      cursor.column = row.cells.findIndex((cell, column) => column >= names.length && cell !== '');
      if (cursor.column >= 0)
        throw invalid(
          `${show(row.cells[cursor.column])} lies past the ${names.length} columns of the table. Quote a field that holds the delimiter.`,
        );
    }
    const id = this.#label(row, this.idColumn, 'id');
    if (id === undefined && this.idColumn !== undefined)
      throw new AdviceError(say`The id is blank. Fill it in, or drop ${option('id')} to number the rows.`);
    const label = this.#label(row, this.groupColumn, 'group');
    const coordinates = this.plan.layout.read(cursor);
    const time = this.#readTime(row);
    const group = this.#groups?.resolve(label) ?? label;
    const data = this.#readData?.(row);
    return {
      row,
      number,
      coordinates,
      time,
      id,
      group,
      data: cursor.isWidened ? { ...(data as object), zeroLength: true } : data,
    };
  }

  #readTime(row: Row): AnyKey[] | undefined {
    if (!this.time) return undefined;
    const { plan, cursor } = this.time;
    cursor.row = row;
    try {
      return plan.layout.read(cursor);
    } finally {
      // An error names this column.
      this.#cursor.column = cursor.column;
    }
  }

  #label(row: Row, column: number | undefined, what: 'id' | 'group'): string | number | undefined {
    if (column === undefined) return undefined;
    this.#cursor.column = column;
    const text = row.cells[column] ?? '';
    if (row.record) {
      const value = memberAt(row.record, this.table.names[column]) ?? null;
      return value === null ? undefined : checkLabel(value, what);
    }
    if (text === '') return undefined;
    const number = what === 'id' && this.#hasIntegerIds ? exactNumber(text) : undefined;
    return checkLabel(
      Number.isInteger(number) ? number : this.table.isExport ? unguardFormula(text) : text,
      what,
    );
  }
}

export function entryOf({ coordinates, time, group, data }: ParsedRow, id: Id): AnyEntry {
  const [a, b, c, d] = coordinates as number[];
  const entry: AnyEntry =
    coordinates.length === 2 ? { id, begin: a, end: b } : { id, x1: a, y1: b, x2: c, y2: d };
  if (time) Object.assign(entry, { further: time });
  if (group !== undefined) entry.group = group;
  if (data !== undefined) entry.data = data;
  return entry;
}

/** Returns what guides the search for columns, for a file that is appended to `target` or used to search it. */
export function wantedFor(options: TimedOptions, target?: Dataset, isQuery = false): Wanted {
  const { profile, coordinates } = target ?? {};
  const hasTime = Boolean(options.time);
  const labels = [profile?.idColumn, profile?.groupColumn];
  return {
    ...options,
    key: hasTime ? undefined : (options.key ?? target?.keys.spelling.key),
    coordinates: coordinates ?? (hasTime ? 4 : undefined),
    earlier: earlierKeys(profile),
    labels,
    isQuery,
  };
}

/** Whether this is an export of numbered rows, whose id column says nothing that numbering would not. */
function isNumberedExport(table: Table): boolean {
  return table.isExport && table.rows.peek(SAMPLE_ROWS).every(({ cells }, i) => cells[0] === String(i + 1));
}
